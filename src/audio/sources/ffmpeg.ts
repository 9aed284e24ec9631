import { execFile } from 'node:child_process';
import { findTool, spawnBound } from '../../support/tools.ts';
import { captureFrom } from './capture-process.ts';
import { chooseDevice } from './choose.ts';
import { type Backend, BLOCK_MS, CAPTURE_RATE, type Device } from './source.ts';

/** How ffmpeg reaches the microphones of one system. */
interface Driver {
  readonly listing: readonly string[];
  /** From all that the listing prints. The first is the default, unless one says so. */
  parse(listed: string): { id: string; name: string; isDefault?: boolean }[];
  input(id: string): string[];
}

export const FFMPEG_DRIVERS: Readonly<Record<'darwin' | 'win32' | 'linux', Driver>> = {
  darwin: {
    listing: ['-f', 'avfoundation', '-list_devices', 'true', '-i', ''],
    parse(listed) {
      const names = [...(listed.split('audio devices:')[1] ?? '').matchAll(/\] \[\d+\] (.+)/g)].map(
        ([, name = '']) => name.trim(),
      );
      return (names.length > 0 ? ['default', ...names] : []).map((name) => ({ id: name, name }));
    },
    input: (id) => ['-f', 'avfoundation', '-i', `:${id}`],
  },
  win32: {
    listing: ['-f', 'dshow', '-list_devices', 'true', '-i', 'dummy'],
    parse(listed) {
      // Before version 5 the kinds came under headings.
      const old = listed.split('DirectShow audio devices')[1]?.matchAll(/\] +"(.+)"/g);
      return [...(old ?? listed.matchAll(/"(.+)" \([^)]*audio[^)]*\)/g))].map(([, name = '']) => ({
        id: name,
        name,
      }));
    },
    input: (id) => ['-f', 'dshow', '-audio_buffer_size', String(BLOCK_MS), '-i', `audio=${id}`],
  },
  linux: {
    listing: ['-sources', 'pulse'],
    parse: (listed) =>
      [...listed.matchAll(/^([* ]) (\S+) \[(.*)\]/gm)].map(([, mark, id = '', name = '']) => ({
        id,
        name,
        isDefault: mark === '*',
      })),
    input: (id) => ['-f', 'pulse', '-fragment_size', String((CAPTURE_RATE * BLOCK_MS * 4) / 1000), '-i', id],
  },
};

const driver = FFMPEG_DRIVERS[process.platform as 'linux'] ?? FFMPEG_DRIVERS.linux;

/** For macOS and Windows, where naudiodon2 was not built. It needs no compiler and no install script. */
export const ffmpeg: Backend = {
  list,
  find: async (target) => chooseDevice('ffmpeg', target, await list()),
  async open({ target, minChannels }, listener) {
    const device = chooseDevice('ffmpeg', target, await list());
    const format = { sampleRate: CAPTURE_RATE, channels: Math.max(2, minChannels) };
    const quick = ['-nostdin', '-loglevel', 'error', '-probesize', '32', '-analyzeduration', '0'];
    const output = [
      '-ar',
      format.sampleRate,
      '-ac',
      format.channels,
      '-flush_packets',
      1,
      '-f',
      'f32le',
      'pipe:1',
    ];
    const child = spawnBound('ffmpeg', [...quick, ...driver.input(device.id), ...output.map(String)]);
    const { close } = await captureFrom({ name: 'ffmpeg', child, audio: child.stdout, format }, listener);
    return { name: device.name, close };
  },
};

async function list(): Promise<(Device & { id: string })[]> {
  if (!findTool('ffmpeg')) throw new Error('ffmpeg is not installed');
  // A listing ends as a failure, and prints on stderr.
  const listed = await new Promise<string>((resolve) =>
    execFile(
      'ffmpeg',
      ['-hide_banner', ...driver.listing],
      { timeout: 10_000, windowsHide: true },
      (_, out, err) => resolve(out + err),
    ),
  );
  const found = driver.parse(listed);
  const usual = found.find(({ isDefault }) => isDefault) ?? found[0];
  return found.map(({ id, name }) => ({
    id,
    name,
    spec: `ffmpeg:${id}`,
    kind: /\.monitor$|blackhole|stereo mix/i.test(id) ? 'system' : 'microphone',
    channels: 2,
    isDefault: id === usual?.id,
  }));
}
