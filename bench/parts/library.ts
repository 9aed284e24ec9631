import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DEFAULTS } from '../../src/config/schema.ts';
import { sessionFile, takeStem, transcriptFile } from '../../src/session/layout.ts';
import { openLibrary } from '../../src/session/library/library.ts';
import { prepareSearch, search } from '../../src/session/library/search.ts';
import { Session } from '../../src/session/store/session.ts';
import type { Take } from '../../src/session/types.ts';
import { isoTime } from '../../src/support/time.ts';
import { Home } from '../../test/support/home.ts';
import { atMost, type Bench, median, millisecondsOf } from '../part.ts';

const TAKES_A_SESSION = 20;
const WORDS_A_TAKE = 50;
/** Seven sessions in ten are English. The others cost more to fold. */
const ALPHABETS = [
  ...Array(7).fill('etaoinshrdlucmfw'),
  'eaisnrtéèàçulodô',
  'оеаинтсрвлкмдпуя',
  '的一是不了人我在有他这中大来上国',
];
const TYPED = ['needle in a haystack', 'ÉTÉ ou', 'Нет', '中国', 'zzz'];

export async function run({ scope, quick, report }: Bench): Promise<void> {
  const home = new Home(scope);
  const sessions = quick ? 200 : 1000;
  for (let index = 0; index < sessions; index++) writeSession(home.dir, index);
  const size = `${sessions} sessions, ${sessions * TAKES_A_SESSION} takes`;

  // Each in a new process, so that nothing is remembered or compiled.
  const rounds: Awaited<ReturnType<typeof measure>>[] = [];
  const script = `import(${JSON.stringify(import.meta.url)}).then((part) => part.measure()).then(JSON.stringify).then(console.log)`;
  for (let round = 0; round < 5; round++) {
    const cwd = fileURLToPath(new URL('../..', import.meta.url));
    const child = scope.spawn(process.execPath, ['--import', 'tsx', '-e', script], {
      cwd,
      env: home.env,
      stdio: 'pipe',
    });
    rounds.push(JSON.parse((await child.stdout?.toArray())?.join('') ?? ''));
  }
  const typical = (key: keyof (typeof rounds)[0]) => median(rounds.map((round) => round[key]));
  report(atMost(`The library opens (${size})`, typical('open'), 500, ' ms'));
  report({ name: 'It opens again', value: `${typical('again').toFixed(0)} ms` });
  report({ name: 'Search is made ready, in the background', value: `${typical('prepare').toFixed(0)} ms` });
  report(atMost('Search as you type, median key', typical('median'), 100, ' ms', 1));
  report(atMost('Search as you type, slowest key', typical('slowest'), 100, ' ms', 1));
  for (const args of [['list'], ['search', 'needle']]) {
    const times: number[] = [];
    for (let round = 0; round < 5; round++) times.push(await millisecondsOf(() => home.json(...args)));
    report({ name: `\`earshot ${args[0]}\`, the whole process`, value: `${median(times).toFixed(0)} ms` });
  }
}

export async function measure() {
  const open = await millisecondsOf(() => openLibrary(DEFAULTS));
  const again = await millisecondsOf(() => openLibrary(DEFAULTS));
  const { sessions } = await openLibrary(DEFAULTS);
  const prepare = await millisecondsOf(() => prepareSearch(sessions));
  const keys: number[] = [];
  for (const typed of TYPED) {
    for (let length = 1; length <= typed.length; length++) {
      keys.push(await millisecondsOf(() => search(sessions, typed.slice(0, length))));
    }
  }
  if ((await search(sessions, 'needle in a')).matches[0]?.match !== 'Needle in a')
    throw new Error('The search failed.');
  return { open, again, prepare, median: median(keys), slowest: Math.max(...keys) };
}

/** Without audio, which the library never reads. Only the oldest take holds the needle. */
export function writeSession(home: string, index: number, takes = TAKES_A_SESSION): string {
  const createdAt = new Date(2025, 0, 1, index * 8);
  const saved = index % 2 === 0;
  const { dir, data } = Session.blank(join(home, saved ? 'saved' : 'sessions'), {
    title: `Meeting ${index}`,
    createdAt,
    saved,
  });
  mkdirSync(join(dir, 'transcriptions'), { recursive: true });
  const alphabet = ALPHABETS[index % ALPHABETS.length];
  let seed = index + 1;
  const below = (limit: number) => {
    seed = (seed * 48_271) % 0x7fff_ffff;
    return seed % limit;
  };
  const word = () => Array.from({ length: 2 + below(6) }, () => alphabet[below(alphabet.length)]).join('');
  const recordings = Array.from({ length: takes }, (_, at): Take => {
    const segments = [0, 4, 8, 12, 16].map((start) => {
      const words = Array.from({ length: WORDS_A_TAKE / 5 }, word).join(' ');
      return {
        start,
        end: start + 4,
        text: index + at + start === 0 ? 'Needle in a haystack.' : `${words}.`,
      };
    });
    const text = segments.map((segment) => segment.text).join(' ');
    writeFileSync(
      transcriptFile(dir, at + 1, 'json'),
      JSON.stringify({ text, new_text: text, segments }, null, 2),
    );
    return {
      take: at + 1,
      filename: `${takeStem(at + 1)}.wav`,
      timestamp: isoTime(new Date(createdAt.getTime() + at * 60_000)),
      duration_seconds: 20,
      channels: 2,
      samplerate: 48_000,
      kind: 'manual',
      status: 'done',
      timeline: { id: data.session_id, start: at * 60 * 48_000 },
      text,
      new_text: text,
      deliveries: { clipboard: { state: 'sent' } },
    };
  });
  const transcriptions = recordings.map(({ text }) => text);
  writeFileSync(sessionFile(dir), JSON.stringify({ ...data, recordings, transcriptions }, null, 2));
  return dir;
}
