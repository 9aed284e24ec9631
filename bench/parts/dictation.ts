import { playCall } from '../../test/support/call.ts';
import { Home } from '../../test/support/home.ts';
import { PipeWire } from '../../test/support/pipewire.ts';
import { CLIPS, ensureModel, speechSamples } from '../../test/support/speech.ts';
import { atMost, type Bench, median, millisecondsOf } from '../part.ts';

const { garden, train, kitchen, river, meeting, winter } = CLIPS;

/** The wait for three dictations and a grab: by themselves, and then inside a meeting's take whose far side talks on. */
export async function run({ scope, report }: Bench): Promise<void> {
  await ensureModel('whisper-base');
  const rig = await PipeWire.start(scope);
  const engine = await new Home(scope, rig.env).daemon('--system', 'system');
  await engine.status(({ input, system }) => input.ok && system?.ok);
  const far = speechSamples(river, meeting, winter);
  const waits = async () => {
    const times: number[] = [];
    for (const clip of [garden, train, kitchen]) {
      await engine.request('talk', { action: 'start' });
      await playCall(scope, rig, { near: speechSamples(far.length / 16_000 - 3, clip), far });
      times.push(await millisecondsOf(() => engine.request('talk', { action: 'stop', wait: true })));
    }
    await playCall(scope, rig, { near: speechSamples(garden), far });
    return [...times, await millisecondsOf(() => engine.request('grab', { seconds: 12, wait: true }))];
  };
  const usual = await waits();
  await engine.request('start', { preroll: 0 });
  const inside = await waits();
  for (const [name, from, to] of [
    ['A dictation', 0, 3],
    ['A grab', 3, 4],
  ] as const) {
    const alone = median(usual.slice(from, to));
    report({ name: `${name} by itself`, value: `${alone.toFixed(0)} ms` });
    // A window's pass is taken to be half the grab's wait, which has one for each side.
    const limit = Math.round(1.5 * alone + (usual[3] as number) / 2);
    report(atMost(`${name} inside the meeting, slowest`, Math.max(...inside.slice(from, to)), limit, ' ms'));
  }
}
