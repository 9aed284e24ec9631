import { expect, test } from 'vitest';
import { withoutFillers } from '../../../src/transcription/text/fillers.ts';
import { vocabularyMender } from '../../../src/transcription/text/vocabulary.ts';

const TERMS =
  'Kubernetes,PipeWire,Kathryn,Mario,Will,Redis,LinkedIn,C++,Anne-Sophie Mutter,kubectl,GPT-4,Wiesbaden,Mundi,Claude';
const mend = vocabularyMender(TERMS.split(','));

test.each([
  ['We run Cubernetis, daily.', 'We run Kubernetes, daily.'],
  ['It is on Cooper Netties.', 'It is on Kubernetes.'],
  ['The pipe wire server', 'The PipeWire server'],
  ["That is Catherine's desk.", "That is Kathryn's desk."],
  ['I heard Ann Sofie Mutter play.', 'I heard Anne-Sophie Mutter play.'],
  ['Kubectel get pods', 'Kubectl get pods'],
  ['a Kubernetis is', 'a Kubernetes is'],
])('mends "%s"', (heard, mended) => {
  expect(mend(heard, 'en')).toBe(mended);
});

test.each([
  'I will go on Monday, into the cloud.',
  'The red is linked in a chain of radishes.',
  'Maria has plan C and GPT-5.',
  'Fix the pipe. Wire it later.',
])('leaves "%s"', (text) => {
  expect([mend(text, 'en'), mend(text, undefined)]).toEqual([text, text]);
});

test('in another language only a name that is very near is mended', () => {
  expect(mend('Er will in Wisbaden reden, mit Mund und Radis.', 'de')).toBe(
    'Er will in Wiesbaden reden, mit Mund und Radis.',
  );
});

test.each([
  ['en', 'Um, so I think, uh, that it is, um.', 'So I think that it is.'],
  ['en', 'Well, um, uh, yes. Uh... we uh left.', 'Well, yes. We left.'],
  ['en', 'Uh-huh, uh oh, the UM umbrella is 5 um thick, in the ER, sir.', undefined],
  ['en', 'Um.', ''],
  ['de', 'Ähm, er kommt um acht, äh, um neun.', 'Er kommt um acht um neun.'],
  ['pt', 'Quero um café.', undefined],
  [undefined, 'Es geht äh um Geld um acht.', 'Es geht um Geld um acht.'],
  ['fr', 'Euh, je crois.', 'Je crois.'],
])('fillers in %s: %s', (language, text, left) => {
  expect(withoutFillers(text, language)).toBe(left ?? text);
});
