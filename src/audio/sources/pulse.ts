import { runTool, spawnBound } from '../../support/tools.ts';
import { captureFrom } from './capture-process.ts';
import { chooseDevice, whyNotStill } from './choose.ts';
import { type Backend, BLOCK_MS, CAPTURE_RATE, type Device } from './source.ts';
import { TOOL_ENV, watchDevices } from './watch.ts';

interface PulseDevice extends Device {
  readonly id: string;
  readonly positions: readonly string[];
}

/** PulseAudio, and PipeWire through its Pulse server. */
export const pulse: Backend = {
  list,
  find: async (target) => chooseDevice('pulse', target, await list()),
  async open({ target }, listener) {
    const device = chooseDevice('pulse', target, await list());
    const format = { sampleRate: CAPTURE_RATE, channels: device.channels };
    const child = spawnBound('parec', [
      `--device=${device.id}`,
      '--raw',
      '--format=float32le',
      `--rate=${format.sampleRate}`,
      `--channels=${format.channels}`,
      `--channel-map=${device.positions.join(',')}`,
      ...(device.channels > 2 ? ['--no-remix'] : []),
      `--latency-msec=${BLOCK_MS}`,
      '--client-name=Earshot',
      '--property=node.dont-reconnect=true',
    ]);
    const capture = await captureFrom({ name: 'parec', child, audio: child.stdout, format }, listener);
    watchDevices(capture, {
      command: ['pactl', 'subscribe'],
      pattern: /'(new|remove)' on (source|sink) |on server/,
      check: async () => whyNotStill(device, target, await list()),
    });
    return { name: device.name, close: capture.close };
  },
};

/** Reads pactl's text: its JSON needs version 16, which mangles names that are not ASCII. */
async function list(): Promise<PulseDevice[]> {
  const pactl = (...args: string[]) => runTool('pactl', args, { env: TOOL_ENV });
  const [sources, info] = await Promise.all([pactl('list', 'sources'), pactl('info')]);
  const field = (text: string, label: string) =>
    new RegExp(`^\\t?${label}: (.*)$`, 'm').exec(text)?.[1] ?? '';
  const defaults = [field(info, 'Default Source'), `${field(info, 'Default Sink')}.monitor`];
  return sources
    .split(/^Source #\d+$/m)
    .filter((text) => field(text, 'Name'))
    .map((text) => {
      const id = field(text, 'Name');
      const positions = field(text, 'Channel Map').split(',');
      return {
        id,
        positions,
        spec: `pulse:${id}`,
        name: field(text, 'Description') || id,
        kind: id.endsWith('.monitor') ? 'system' : 'microphone',
        channels: positions.length,
        isDefault: id === defaults[id.endsWith('.monitor') ? 1 : 0],
      };
    });
}
