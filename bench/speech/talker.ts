import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { encodeSamples } from '../../src/audio/wav/encode.ts';
import { places } from '../../src/config/places.ts';
import { type FedEngine, fedDaemon, MONO } from '../../test/support/feed.ts';
import { Home } from '../../test/support/home.ts';
import type { Scope } from '../../test/support/scope.ts';
import { CLIP_RATE, CLIPS, ensureModel, speechSamples } from '../../test/support/speech.ts';
import { cpuSeconds } from '../processes.ts';
import type { Timed } from './rig.ts';

const STEP = CLIP_RATE / 50;

/** Speaks takes into a real engine, and times `earshot stop --wait`. */
export class Talker {
  private constructor(
    private readonly home: Home,
    readonly engine: FedEngine,
  ) {}

  static async start(scope: Scope, model: string): Promise<Talker> {
    await ensureModel(model);
    const home = new Home(scope);
    await home.configure({ desktop_notifications: false, preroll_seconds: 0, transcription: { model } });
    const talker = new Talker(home, await fedDaemon(home, MONO));
    await talker.engine.feed(speechSamples(1));
    await talker.say(speechSamples(CLIPS.garden, CLIPS.train, 0.3));
    return talker;
  }

  /** The last number that the engine's log has for a pattern. */
  logged(pattern: RegExp): number {
    const log = readFileSync(join(places(this.home.env).logs, 'earshot.log'), 'utf8');
    return Number([...log.matchAll(new RegExp(pattern, 'g'))].at(-1)?.[1]);
  }

  get workerPid(): number {
    return this.logged(/worker started, pid (\d+)/);
  }

  /** Only the last `realSeconds` arrive in real time. The part before is there at once, and is worked off first. */
  async say(samples: Float32Array, realSeconds = Number.POSITIVE_INFINITY): Promise<Timed> {
    const head = Math.max(0, samples.length - realSeconds * CLIP_RATE);
    await this.engine.request('start');
    await this.pour(samples.subarray(0, head), false);
    for (let before = -1; head > 0 && cpuSeconds(this.workerPid) - before > 0.02; await sleep(500))
      before = cpuSeconds(this.workerPid);
    await this.pour(samples.subarray(head), true);
    const stopped = performance.now();
    const reply = this.home
      .json('stop', '--wait')
      .then(({ text }) => ({ text, ms: performance.now() - stopped }));
    // A microphone goes on after the stop.
    await this.pour(speechSamples(0.7), true);
    return reply;
  }

  private async pour(samples: Float32Array, inRealTime: boolean): Promise<void> {
    const began = performance.now();
    for (let at = 0; at < samples.length; at += STEP) {
      if (inRealTime) await sleep(began + ((at + STEP) / CLIP_RATE) * 1000 - performance.now());
      const bytes = encodeSamples(samples.subarray(at, at + STEP), MONO.bitDepth);
      await new Promise((resolve) => (this.engine.process.stdin as Writable).write(bytes, resolve));
    }
  }
}
