import type { Settings } from '../../config/schema.ts';
import { EarshotError, reasonOf } from '../../support/errors.ts';
import { keepChannels } from './channels.ts';
import {
  type Backend,
  type Device,
  type OpenRequest,
  type Source,
  type SourceListener,
  UnknownDeviceError,
} from './source.ts';

const BACKENDS: Readonly<Record<string, () => Promise<Backend>>> = {
  pulse: async () => (await import('./pulse.ts')).pulse,
  pipewire: async () => (await import('./pipewire.ts')).pipewire,
  jack: async () => (await import('./jack.ts')).jack,
  alsa: async () => (await import('./alsa.ts')).alsa,
  portaudio: async () => (await import('./portaudio.ts')).portaudio,
  ffmpeg: async () => (await import('./ffmpeg.ts')).ffmpeg,
  file: async () => (await import('./file.ts')).file,
  stdin: async () => (await import('./stdin.ts')).stdin,
  websocket: async () => (await import('./websocket.ts')).websocket,
};

/** The backends that `default` and `system` try, in order. */
const NATIVE = process.platform === 'linux' ? ['pulse', 'pipewire', 'jack', 'alsa'] : ['portaudio', 'ffmpeg'];

const ADVICE =
  process.platform === 'linux'
    ? 'Start PipeWire or PulseAudio and install pulseaudio-utils (for JACK: jack-capture; for ALSA: alsa-utils).'
    : `Install ffmpeg (${process.platform === 'win32' ? 'winget' : 'brew'} install ffmpeg), and check that the terminal may use the microphone.`;

export interface OpenOptions {
  /** Which channels to keep, counted from 1. Empty keeps the first two, or every JACK port named. */
  readonly channels?: readonly (string | number)[];
  /** For `default` and `system`: try this backend alone. */
  readonly backend?: string;
}

export async function openSource(
  spec: string,
  listener: SourceListener,
  options: OpenOptions = {},
): Promise<Source & { readonly backend: string }> {
  const picks = (options.channels ?? []).map((channel) => Number(channel) - 1);
  const minChannels = Math.max(0, ...picks) + 1;
  const open = async (backend: string, target: OpenRequest['target']) => {
    const picking = picks.length > 0 || backend !== 'jack' ? keepChannels(picks, listener) : listener;
    return { ...(await (await load(backend)).open({ target, minChannels }, picking)), backend };
  };
  const { backend, target } = parseSpec(spec.toLowerCase() === 'dji' ? await findReceiver() : spec);
  if (backend) {
    return open(backend, target).catch((error) => {
      if (error instanceof EarshotError) throw error;
      throw new EarshotError(
        `Cannot open ${spec}: ${reasonOf(error)}.\n\`earshot devices\` lists the inputs.`,
      );
    });
  }
  const reasons: string[] = [];
  for (const one of options.backend ? [options.backend] : NATIVE) {
    try {
      return await open(one, target);
    } catch (error) {
      reasons.push(`  ${one}: ${reasonOf(error)}`);
    }
  }
  const what =
    target === 'system' ? 'Cannot listen to what the speakers play.' : 'No microphone can be opened.';
  throw new EarshotError([what, ...reasons, ADVICE, 'To try Earshot without one: earshot --demo'].join('\n'));
}

/** Every input, and for each backend that could not list its own, why. */
export async function listDevices({ all = false } = {}): Promise<{ devices: Device[]; problems: string[] }> {
  const names = all ? [...new Set([...NATIVE, 'portaudio', 'ffmpeg'])] : NATIVE;
  const lists = await Promise.allSettled(names.map(async (name) => (await load(name)).list()));
  const devices = lists.flatMap((list) => (list.status === 'fulfilled' ? list.value : []));
  // PipeWire's nodes are the same devices again when its Pulse server runs.
  const twice = !all && devices.some(({ spec }) => spec.startsWith('pulse:'));
  return {
    devices: devices
      .filter(({ spec }) => !(twice && spec.startsWith('pipewire:')))
      .map(({ spec, name, kind, channels, isDefault }) => ({ spec, name, kind, channels, isDefault })),
    problems: lists.flatMap((list, at) =>
      list.status === 'rejected' ? `${names[at]}: ${reasonOf(list.reason)}` : [],
    ),
  };
}

/** Refuses a spec whose backend is running and has no such device. */
export async function checkSpec(spec: string): Promise<void> {
  const { backend, target } = parseSpec(spec);
  if (!backend) return;
  await (await load(backend)).find?.(target).catch((error) => {
    if (error instanceof UnknownDeviceError) throw error;
  });
}

/** The input that the settings ask for. */
export function inputSpec({ input, input_ports }: Settings): string {
  return input.toLowerCase() === 'default' && input_ports.length > 0
    ? `jack:${input_ports.join(',')}`
    : input;
}

export function isDjiReceiver({ name, spec, kind }: Device): boolean {
  return kind === 'microphone' && /wireless[ _]mic(rophone)?[ _]rx|\bdji[ _]mic/i.test(`${name} ${spec}`);
}

async function findReceiver(): Promise<string> {
  const receiver = (await listDevices()).devices.find(isDjiReceiver);
  if (receiver) return receiver.spec;
  throw new EarshotError('Waiting for the DJI receiver (Wireless Mic Rx). Plug it in and switch it on.');
}

function parseSpec(spec: string): { backend?: string; target: string } {
  if (spec === '-') return { backend: 'stdin', target: spec };
  if (/^wss?:\/\//i.test(spec)) return { backend: 'websocket', target: spec };
  const [prefix = '', target] = spec.split(/:(.*)/s, 2);
  return target === undefined ? { target: spec.toLowerCase() } : { backend: prefix.toLowerCase(), target };
}

function load(backend: string): Promise<Backend> {
  const row = Object.hasOwn(BACKENDS, backend) && BACKENDS[backend];
  if (!row)
    throw new UnknownDeviceError(
      `There is no input backend "${backend}". \`earshot devices\` lists the inputs.`,
    );
  return row();
}
