import type { AudioFormat } from '../../audio/format.ts';
import { CLIP_DB, isFlat, measureLevels } from '../../audio/levels.ts';
import { silenceAdvice } from '../../audio/silence.ts';
import { inputSpec, openSource } from '../../audio/sources/sources.ts';
import type { InputStatus } from '../../engine/status.ts';
import { count } from '../../support/text.ts';
import { type Finding, failed, off, ok, type Patient, warning } from './check.ts';

const LISTEN_SECONDS = 1;
const PATIENCE_MS = 10_000;
const CHOOSE = '`earshot devices` lists the inputs for the setting `input`.';

/** Listens for a second, and keeps nothing. An input that the engine holds is judged by the engine. */
export async function checkAudio({ settings, status }: Patient): Promise<Finding> {
  const spec = inputSpec(settings);
  if (status?.state === 'paused') return off('Earshot is paused. `earshot resume` opens the input.');
  if (status?.input.spec === spec && !status.input.opening) return fromEngine(status.input);
  if (spec === '-') return off('The input is stdin, which only the engine can read.');
  const { name, samples, format, soundOn } = await listen(spec, settings.input_channels);
  if (soundOn.length > 0 || isFlat(samples, format.channels)) return silent(name, soundOn);
  const peak = Math.max(...measureLevels(samples, format.channels).map((level) => level.peak_db));
  if (peak >= CLIP_DB) return warning(`${name} is clipping. Turn its gain down.`);
  return ok(
    `${name}, ${count(format.channels, 'channel')} at ${format.sampleRate} Hz, peak ${peak.toFixed(0)} dB`,
  );
}

function fromEngine(input: InputStatus): Finding {
  const name = input.name ?? input.spec;
  if (!input.ok) return failed(input.error ?? `${name} is not open. ${CHOOSE}`);
  return input.silent
    ? silent(name, input.sound_on)
    : ok(`${name}, ${count(input.channels, 'channel')} at ${input.sample_rate} Hz`);
}

function silent(name: string, soundOn: readonly number[] = []): Finding {
  if (soundOn.length > 0) return warning(silenceAdvice(name, soundOn));
  return warning(`${name} gives only silence. Unmute it, or choose another: ${CHOOSE}`);
}

async function listen(spec: string, channels: readonly string[]) {
  const blocks: number[][] = [];
  let format: AudioFormat | undefined;
  let frames = 0;
  let finish: (why: string) => void = () => {};
  const finished = new Promise<string>((resolve) => {
    finish = resolve;
  });
  const onAudio = (samples: Float32Array, given: AudioFormat) => {
    format = given;
    blocks.push([...samples]);
    frames += samples.length / given.channels;
    if (frames >= LISTEN_SECONDS * given.sampleRate) finish('');
  };
  let soundOn: readonly number[] = [];
  const onSoundElsewhere = (others: readonly number[]) => {
    soundOn = others;
  };
  const source = await openSource(
    spec,
    { onAudio, onSoundElsewhere, onEnd: (reason) => finish(reason) },
    { channels },
  );
  const impatient = setTimeout(finish, PATIENCE_MS, 'it gives no audio');
  const fault = await finished;
  clearTimeout(impatient);
  source.close();
  if (fault || !format) throw new Error(`${source.name} opened, but ${fault.replace(/\.$/, '')}. ${CHOOSE}`);
  return { name: source.name, samples: Float32Array.from(blocks.flat()), format, soundOn };
}
