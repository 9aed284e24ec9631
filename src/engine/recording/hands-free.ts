import type { Span } from '../../audio/format.ts';
import { leadingDeadAir, MIN_TAKE_DB, overallDb, trailingDeadAir } from '../../audio/recorder/room.ts';
import { VoiceGate } from '../../audio/recorder/voice-gate.ts';
import { monoOf } from '../../audio/ring.ts';
import { STEPS_A_SECOND, type Timeline } from '../../audio/timeline.ts';
import { messageOf } from '../../support/errors.ts';
import type { Speech } from '../../transcription/speech.ts';
import type { Core } from '../core.ts';
import type { Recorder } from './recorder.ts';

/** The countdown shows after a pause longer than those between words. */
const COUNTDOWN_AFTER_STEPS = 5;
/** The speakers and the room go on sounding a little after playback has ended. */
const ECHO_STEPS = 5;
const CHECK_PATIENCE_MS = 10_000;

/** Starts takes on voice and ends them on silence. */
export class HandsFree {
  /** The speech check under way. */
  checking: Promise<void> | undefined;
  private watch: { gate: VoiceGate; timeline: Timeline; recording: boolean } | undefined;
  private deafUntil: { timeline: Timeline; step: number } | undefined;

  constructor(
    private readonly core: Core,
    private readonly recorder: Recorder,
    private readonly speech: Pick<Speech, 'findSpeech'>,
  ) {}

  get countdownSeconds(): number | null {
    const { watch } = this;
    if (!watch?.recording || !this.recorder.current || watch.gate.quiet < COUNTDOWN_AFTER_STEPS) return null;
    return Math.max(0, this.silenceSteps() - watch.gate.sinceVoice) / STEPS_A_SECOND;
  }

  /** A step has ended, with this level. While Earshot is `playing`, what it hears starts no take. */
  step(timeline: Timeline, db: number, playing: boolean): void {
    const settings = this.core.settings();
    const recording = Boolean(this.recorder.current);
    if (playing) this.deafUntil = { timeline, step: timeline.steps + ECHO_STEPS };
    const wanted = recording
      ? this.recorder.automatic || settings['recording.stop_on_silence']
      : settings['auto_record.enabled'] &&
        !this.recorder.dictation &&
        timeline.steps > this.earliestStep(timeline);
    if (wanted) this.listen(timeline, db, recording);
    else this.reset();
  }

  private listen(timeline: Timeline, db: number, recording: boolean): void {
    const settings = this.core.settings();
    if (this.watch?.timeline !== timeline || this.watch.recording !== recording) {
      this.watch = { gate: new VoiceGate(timeline.steps - 1), timeline, recording };
    }
    const { gate } = this.watch;
    const thresholdDb =
      settings[recording ? 'auto_record.end_threshold_db' : 'auto_record.begin_threshold_db'];
    gate.step(db, { thresholdDb, speechCheck: settings['auto_record.speech_check'] });
    if (!recording && gate.onset !== undefined) this.begin(timeline, gate.onset);
    else if (recording && gate.quiet >= this.silenceSteps()) this.end();
    else this.checking ??= this.checkIfDue(timeline, gate);
  }

  private checkIfDue(timeline: Timeline, gate: VoiceGate): Promise<void> | undefined {
    const window = gate.nextCheck();
    return window && this.check(timeline, gate, window);
  }

  /** Forgets the sound heard so far, as when the user has just acted. */
  reset(): void {
    this.watch = undefined;
  }

  /** Ends the take in progress. An automatic one is trimmed, or dropped if it is too quiet. */
  end(): void {
    const { recorder } = this;
    const sinceVoice = this.watch?.recording ? this.watch.gate.quiet : 0;
    this.reset();
    if (!recorder.current || !recorder.automatic) return void recorder.stop(recorder.current);
    const { timeline, start, trigger } = recorder.current.plan;
    const first = Math.floor(start / timeline.stepFrames);
    const tail = timeline.levels(Math.max(first, timeline.steps - sinceVoice), timeline.steps);
    const last = timeline.steps - trailingDeadAir(tail, this.core.settings()['auto_record.end_threshold_db']);
    const whole = timeline.levels(first, last);
    // The levels of a take's start are forgotten after an hour, and what follows a roll-over may hold a last word.
    const judged =
      whole.length === last - first && (trigger > start || last - first <= COUNTDOWN_AFTER_STEPS);
    if (judged && overallDb(whole) < MIN_TAKE_DB)
      recorder.drop(recorder.current, `it was quieter than ${MIN_TAKE_DB} dB`);
    else recorder.stop(recorder.current, last * timeline.stepFrames);
  }

  private begin(timeline: Timeline, onsetStep: number): void {
    const { stepFrames } = timeline;
    const settings = this.core.settings();
    const trigger = Math.max(onsetStep * stepFrames, timeline.ring.start);
    const prerollStep = Math.ceil(timeline.before(trigger, settings.preroll_seconds) / stepFrames);
    const first = Math.max(prerollStep, this.earliestStep(timeline));
    const dead = leadingDeadAir(
      timeline.levels(first, Math.floor(onsetStep)),
      settings['auto_record.begin_threshold_db'],
    );
    this.recorder.start('auto', Math.min(trigger, (first + dead) * stepFrames), trigger);
  }

  /** An automatic take reaches back neither into the take before it nor into playback. */
  private earliestStep(timeline: Timeline): number {
    const { lastEnd } = this.recorder;
    return Math.max(
      lastEnd?.timeline.id === timeline.id ? Math.floor(lastEnd.position / timeline.stepFrames) : 0,
      this.deafUntil?.timeline.id === timeline.id ? this.deafUntil.step : 0,
    );
  }

  private async check(timeline: Timeline, gate: VoiceGate, window: Span): Promise<void> {
    const { stepFrames, format } = timeline;
    const clip = timeline.ring.clip(window.start * stepFrames, window.end * stepFrames);
    const stepAt = (seconds: number) => Math.round((clip.start + timeline.frames(seconds)) / stepFrames);
    let patience: NodeJS.Timeout | undefined;
    try {
      const speech = await Promise.race([
        this.speech.findSpeech(monoOf(clip, format), format.sampleRate),
        new Promise<never>((_, reject) => {
          patience = setTimeout(reject, CHECK_PATIENCE_MS, new Error('It did not answer.'));
        }),
      ]);
      gate.checked(speech.map(({ start, end }) => ({ start: stepAt(start), end: stepAt(end) })));
      this.core.notices.clear('speech-check');
    } catch (error) {
      gate.checked(undefined);
      this.core.notices.hold(
        'speech-check',
        'warning',
        `The speech check failed, so any sound starts a take. ${messageOf(error)}`,
      );
    }
    clearTimeout(patience);
    this.checking = undefined;
  }

  private silenceSteps(): number {
    return Math.round(this.core.settings()['auto_record.silence_duration_seconds'] * STEPS_A_SECOND);
  }
}
