import { once } from 'node:events';
import { tmpdir } from 'node:os';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { mainScript, spawnBound } from '../../support/tools.ts';
import { captureFrom } from './capture-process.ts';
import { chooseDevice } from './choose.ts';
import type { Backend, Device } from './source.ts';

export interface PortAudioDevice extends Device {
  readonly id: number;
  readonly sampleRate: number;
}

/** For macOS and Windows. The addon runs in a child: it prints on stdout and stderr, and may crash. */
export const portaudio: Backend = {
  list,
  find: async (target) => chooseDevice('portaudio', target, await list()),
  async open({ target, minChannels }, listener) {
    const device = chooseDevice('portaudio', target, await list());
    // A virtual device claims dozens of channels.
    const format = {
      sampleRate: device.sampleRate,
      channels: Math.min(device.channels, Math.max(2, minChannels)),
    };
    const { child, output } = startChild(device.id, format.sampleRate, format.channels);
    const { close } = await captureFrom({ name: 'PortAudio', child, audio: output, format }, listener);
    return { name: device.name, close };
  },
};

async function list(): Promise<PortAudioDevice[]> {
  const { child, output } = startChild();
  const patience = setTimeout(() => child.kill('SIGKILL'), 10_000);
  const [json] = await Promise.all([text(output), once(child, 'exit')]).finally(() => clearTimeout(patience));
  if (json) return JSON.parse(json);
  throw new Error('naudiodon2 is not built (it needs a C++ compiler when Earshot is installed)');
}

function startChild(...numbers: number[]) {
  const child = spawnBound(process.execPath, [mainScript(), '__portaudio', ...numbers.map(String)], {
    stdio: ['ignore', 'ignore', 'ignore', 'pipe'],
    // On a crash the addon writes a log into its working folder.
    cwd: tmpdir(),
  });
  return { child, output: child.stdio[3] as Readable };
}
