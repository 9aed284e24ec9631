import { EarshotError } from '../../support/errors.ts';
import type { AudioFormat } from '../format.ts';

export interface Device {
  /** What to give `--input`. */
  readonly spec: string;
  readonly name: string;
  readonly kind: 'microphone' | 'system' | 'port';
  readonly channels: number;
  readonly isDefault: boolean;
}

export interface SourceListener {
  /** Whole frames. The array is the listener's to keep. */
  onAudio(samples: Float32Array, format: AudioFormat): void;
  /** The stream is over, and why. Called at most once, and never after `close`. */
  /** The channels that are kept are silent, and these others, counted from 1, have had sound. None when that ends. */
  onSoundElsewhere?(channels: readonly number[]): void;
  onEnd(reason: string): void;
  /** A source that can wait, as a pipe can, waits for this before it gives more. */
  ready?(): Promise<void> | undefined;
}

export interface Source {
  readonly name: string;
  /** It cannot be opened a second time, as stdin cannot. */
  readonly once?: boolean;
  close(): void;
}

export interface OpenRequest {
  /** The spec without its `backend:` prefix. `default` and `system` ask the backend to choose. */
  readonly target: string;
  /** Open at least this many channels, where a backend cannot tell how many the device really has. */
  readonly minChannels: number;
}

/** A way to capture. Errors name the cause and the fix. */
export interface Backend {
  /** Rejects when the backend's tool or server is missing. */
  list(): Promise<Device[]>;
  open(request: OpenRequest, listener: SourceListener): Promise<Source>;
  /** Rejects with `UnknownDeviceError` if `open` would, without opening anything. */
  find?(target: string): Promise<unknown>;
}

/** The backend works, and has nothing by that name. */
export class UnknownDeviceError extends EarshotError {}

export function unknownDevice(spec: string, devices: readonly Device[]): UnknownDeviceError {
  const rows = devices.map((device) => `\n  ${device.spec}  (${device.name})`).join('');
  return new UnknownDeviceError(
    `There is no input "${spec}". Plug it in${rows ? `, or choose one of:${rows}` : '.'}`,
  );
}

/** The rate asked of a server that converts. */
export const CAPTURE_RATE = 48_000;
/** Each block wakes the engine, so shorter ones cost more when idle. This gives meters about 17 frames a second. */
export const BLOCK_MS = 60;
