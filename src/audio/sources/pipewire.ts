import { runTool, spawnBound } from '../../support/tools.ts';
import { captureFrom } from './capture-process.ts';
import { chooseDevice, whyNotStill } from './choose.ts';
import { type Backend, BLOCK_MS, CAPTURE_RATE, type Device } from './source.ts';
import { watchDevices } from './watch.ts';

interface PipeWireDevice extends Device {
  readonly node: string;
  readonly positions: readonly string[];
}

interface Dumped {
  readonly info?: { readonly props?: Readonly<Record<string, string | number | undefined>> };
  readonly metadata?: readonly { readonly key: string; readonly value?: { readonly name?: string } }[];
}

export const pipewire: Backend = {
  list,
  find: async (target) => chooseDevice('pipewire', target, await list()),
  async open({ target }, listener) {
    const device = chooseDevice('pipewire', target, await list());
    const format = { sampleRate: CAPTURE_RATE, channels: device.channels };
    const { positions } = device;
    // From 1.4 it writes a header unless told not to. Earlier versions do not know the flag.
    const raw = (await runTool('pw-record', ['--help'])).includes('--raw') ? ['--raw'] : [];
    const child = spawnBound('pw-record', [
      ...raw,
      `--target=${device.node}`,
      '--format=f32',
      `--rate=${format.sampleRate}`,
      `--channels=${format.channels}`,
      ...(device.channels > 2 && positions.length === format.channels ? [`--channel-map=${positions}`] : []),
      `--latency=${BLOCK_MS}ms`,
      '-P',
      `{ application.name=Earshot node.dont-reconnect=true stream.capture.sink=${device.kind === 'system'} }`,
      '-',
    ]);
    const capture = await captureFrom({ name: 'pw-record', child, audio: child.stdout, format }, listener);
    watchDevices(capture, {
      command: ['pw-metadata', '--monitor'],
      pattern: /default\.audio\./,
      check: async () => whyNotStill(device, target, await list()),
    });
    return { name: device.name, close: capture.close };
  },
};

async function list(): Promise<PipeWireDevice[]> {
  // When the graph changes during a dump, the changes follow as further arrays.
  const objects: Dumped[] = JSON.parse((await runTool('pw-dump', ['--no-colors'])).replace(/^\]$.*/ms, ']'));
  const defaults = new Map(
    objects.flatMap(({ metadata = [] }) => metadata).map(({ key, value }) => [key, value?.name]),
  );
  return objects.flatMap(({ info }) => {
    const props = info?.props ?? {};
    const side = /^Audio\/(Source|Sink)/
      .exec(String(props['media.class']).replace('Duplex', 'Source'))?.[1]
      ?.toLowerCase();
    if (!side) return [];
    const node = String(props['node.name']);
    const name = String(props['node.description'] ?? node);
    const positions = String(props['audio.position'] ?? '').match(/\w+/g) ?? [];
    return {
      node,
      positions,
      spec: `pipewire:${node}`,
      name: side === 'sink' ? `Monitor of ${name}` : name,
      kind: side === 'sink' ? 'system' : 'microphone',
      channels: positions.length || Number(props['audio.channels']) || 2,
      isDefault: defaults.get(`default.audio.${side}`) === node,
    };
  });
}
