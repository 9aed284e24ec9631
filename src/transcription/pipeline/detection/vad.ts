import { energyOf, FRAME_SAMPLES, type Frame, framesIn, joinSamples, peakOf } from './frames.ts';
import { CONTEXT_SAMPLES, freshState, type Silero } from './silero.ts';

/** Speech begins after this many frames above one probability, and ends after this many below the other. */
const [ONSET, ONSET_FRAMES] = [0.35, 2];
const [OFFSET, OFFSET_FRAMES] = [0.2, 4];

/** Silero misses a voice far below the one before it, so each sound is brought to this peak. */
const PEAK = 0.3;
const MOST_GAIN = 300;
/** The level is forgotten at 44 dB a second in a pause, and at 5 in speech, where a breath would else be raised. */
const [DECAY_IN_PAUSE, DECAY_IN_SPEECH] = [0.85, 0.98];
/** Silero's state leans against a new voice after a louder one, and against any after noise. So a pause resets it. */
const [RESET_AFTER, RESET_EVERY] = [framesIn(0.3), framesIn(1)];

/** 25 dB below the speech. */
const IN_WORD = 0.003;

/** Voice activity detection: cuts a stream of one channel into frames, and says which hold speech. */
export class Vad {
  private readonly state = freshState();
  private readonly heard = new Float32Array(CONTEXT_SAMPLES + FRAME_SAMPLES);
  private rest: Float32Array = new Float32Array();
  private index = 0;
  private peak = 0;
  private speech = false;
  /** Frames in a row above `ONSET`, and below `OFFSET`. */
  private above = 0;
  private below = 0;
  /** Of the latest two frames, and its running mean over speech. */
  private energies = [0, 0];
  private speechEnergy = 0;

  constructor(private readonly silero: Silero) {}

  /** Whether the audio so far ends in a word: the detector stays on for a while after one, when little sound is left. */
  get isInWord(): boolean {
    return this.speech && Math.max(...this.energies) > this.speechEnergy * IN_WORD;
  }

  /** With `last`, what is left over is filled up with silence. */
  push(samples: Float32Array, last = false): Frame[] {
    const odd = (this.rest.length + samples.length) % FRAME_SAMPLES;
    const all = joinSamples([this.rest, samples, new Float32Array(last && odd ? FRAME_SAMPLES - odd : 0)]);
    const frames = Array.from({ length: Math.floor(all.length / FRAME_SAMPLES) }, (_, at) =>
      this.judge(all.slice(at * FRAME_SAMPLES, (at + 1) * FRAME_SAMPLES)),
    );
    this.rest = all.slice(frames.length * FRAME_SAMPLES);
    return frames;
  }

  private judge(samples: Float32Array): Frame {
    this.heard.copyWithin(0, FRAME_SAMPLES).set(samples, CONTEXT_SAMPLES);
    this.peak = Math.max(peakOf(samples), this.peak * (this.speech ? DECAY_IN_SPEECH : DECAY_IN_PAUSE));
    const gain = this.peak > 1 ? 1 / this.peak : Math.max(1, Math.min(MOST_GAIN, PEAK / this.peak));
    const probability = this.silero(
      this.heard.map((sample) => sample * gain),
      this.state,
    );
    this.above = probability >= ONSET ? this.above + 1 : 0;
    this.below = probability < OFFSET ? this.below + 1 : 0;
    if (this.below % RESET_EVERY === RESET_AFTER) this.state.fill(0);
    this.speech = this.speech ? this.below < OFFSET_FRAMES : this.above >= ONSET_FRAMES;
    const frame = { index: this.index++, samples, probability, speech: this.speech };
    const energy = energyOf([frame]);
    this.energies = [this.energies[1] as number, energy];
    if (frame.speech) this.speechEnergy += (energy - this.speechEnergy) / framesIn(1);
    return frame;
  }
}
