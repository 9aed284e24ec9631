import type { ChildProcess } from 'node:child_process';
import type { Readable } from 'node:stream';
import { errnoOf, messageOf } from '../../support/errors.ts';
import { lastLine } from '../../support/tools.ts';
import type { AudioFormat } from '../format.ts';
import { FLOAT_32, frameDecoder } from '../wav/decode.ts';
import type { SourceListener } from './source.ts';

export interface Capture {
  /** Ends the stream and tells the listener why. */
  fail(reason: string): void;
  close(): void;
  /** Runs when the capture is over, however it ended. */
  onClose(cleanup: () => void): void;
}

interface CaptureTool {
  readonly name: string;
  readonly child: ChildProcess;
  /** Little-endian floats. */
  readonly audio: Readable | null | undefined;
  readonly format: AudioFormat;
}

/** Bluetooth headsets take seconds to change profile. */
const FIRST_AUDIO_MS = 8000;
/** When its server dies, arecord spins and floods stderr. */
const MAX_COMPLAINT_BYTES = 100_000;

/** Feeds a capture tool's output to the listener. Resolves with the first audio, and rejects if none comes. */
export function captureFrom(
  { name, child, audio, format }: CaptureTool,
  listener: SourceListener,
): Promise<Capture> {
  return new Promise((resolve, reject) => {
    const decode = frameDecoder(FLOAT_32, format.channels);
    const cleanups: (() => void)[] = [];
    let state: 'opening' | 'open' | 'closed' = 'opening';
    let complaint = '';
    let complaintBytes = 0;

    const close = () => {
      if (state === 'closed') return;
      state = 'closed';
      clearTimeout(patience);
      audio?.destroy();
      stop(child);
      for (const cleanup of cleanups) cleanup();
    };
    const fail = (reason: string) => {
      const was = state;
      close();
      if (was === 'open') listener.onEnd(reason);
      else reject(new Error(reason));
    };
    const onClose = (cleanup: () => void) => void (state === 'closed' ? cleanup() : cleanups.push(cleanup));
    const patience = setTimeout(fail, FIRST_AUDIO_MS, `${name} gave no audio`);

    audio?.on('error', (error) => fail(messageOf(error)));
    audio?.on('data', (bytes: Buffer) => {
      const samples = decode(bytes);
      if (state === 'closed' || samples.length === 0) return;
      if (state === 'opening') {
        state = 'open';
        clearTimeout(patience);
        resolve({ fail, close, onClose });
      }
      complaintBytes = 0;
      listener.onAudio(samples, format);
    });
    child.stderr?.on('data', (text: Buffer) => {
      complaint = (complaint + text).slice(-1000);
      complaintBytes += text.length;
      if (complaintBytes > MAX_COMPLAINT_BYTES) fail(`${name} lost its device`);
    });
    child.on('error', (error) =>
      fail(errnoOf(error) === 'ENOENT' ? `${name} is not installed` : messageOf(error)),
    );
    // The exit code says nothing: jack_capture gives 0 when its server dies.
    child.on('close', () => fail(`${name} ended${complaint.trim() && ` (${lastLine(complaint)})`}`));
  });
}

/** A tool whose server is frozen may not get to its signal handler. */
function stop(child: ChildProcess): void {
  if (child.exitCode !== null || child.signalCode !== null) return;
  child.kill();
  const impatient = setTimeout(() => child.kill('SIGKILL'), 1000);
  child.once('exit', () => clearTimeout(impatient));
}
