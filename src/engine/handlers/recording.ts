import { setTimeout as sleep } from 'node:timers/promises';
import { proposeThresholds } from '../../audio/recorder/room.ts';
import { STEPS_A_SECOND } from '../../audio/timeline.ts';
import { DEFAULTS } from '../../config/schema.ts';
import { EarshotError } from '../../support/errors.ts';
import type { Parts } from '../parts.ts';
import type { Arguments, TakeReply } from '../protocol.ts';
import { KeyOrder } from '../recording/key-order.ts';
import { KeyRepeats } from '../recording/key-repeats.ts';
import type { OpenTake } from '../recording/open-take.ts';
import type { Handlers } from '../socket/request.ts';
import { replyWhenKept } from './take-reply.ts';

type Names =
  | 'toggle'
  | 'talk'
  | 'start'
  | 'stop'
  | 'grab'
  | 'cancel'
  | 'auto'
  | 'meeting'
  | 'pause'
  | 'resume'
  | 'calibrate';

/** A pre-roll under this is push-to-talk's, and counts back from the key rather than from its arrival here. */
const SHORT_PREROLL_SECONDS = 3;
/** Enough that a word begun with the key press is whole. */
const TALK_PREROLL_SECONDS = 0.5;
/** Above this at a stop, the audio that is still on its way may hold the end of a word. */
const SOUNDING_DB = -55;

export function recordingHandlers(parts: Parts): Handlers<Names> {
  const { core, settings, capture, recorder, handsFree } = parts;
  const [keys, talkKeys, toggles] = [new KeyOrder(), new KeyOrder(), new KeyRepeats()];
  const reply = (take = recorder.growing[0]): TakeReply => ({
    state: recorder.state,
    take: take?.number ?? null,
  });

  const start = async (
    kind: 'manual' | 'dictation',
    { preroll = core.settings().preroll_seconds, duration, issued_at }: Arguments<'start'>,
    tap = false,
  ) => {
    const timeline = recorder.timeline();
    const delay = preroll < SHORT_PREROLL_SECONDS && issued_at ? (Date.now() - issued_at) / 1000 : 0;
    // Counted from the ring's end, a timed take is its pre-roll and its duration to the frame.
    const trigger = duration === undefined ? timeline.now() : timeline.ring.end;
    const back = timeline.isStale ? 0 : preroll + Math.max(0, Math.min(delay, SHORT_PREROLL_SECONDS));
    const from = timeline.before(trigger, back);
    if (!recorder.current) handsFree.reset();
    const take = recorder.start(kind, from, trigger, { seconds: duration });
    if (tap) return replyWhenKept(parts, recorder.stop(take));
    const { silent, ok, error } = capture.input;
    if (silent && !capture.system)
      core.notices.say('warning', 'Recording, but the input is silent. Is it muted?');
    if (!ok && error) core.notices.say('warning', `Recording, and waiting for the input. ${error}`);
    const started = reply(take);
    // Once the user is told, a crash must not cost the pre-roll.
    await Promise.race([take.file.drained(), take.stuck()]);
    return started;
  };

  const stop = (take: OpenTake | undefined, wait = false) => {
    const timeline = take?.plan.timeline;
    const sounding = timeline?.levels(timeline.steps - 2, timeline.steps).some((db) => db > SOUNDING_DB);
    if (take === recorder.current) handsFree.reset();
    return replyWhenKept(
      parts,
      recorder.stop(take, sounding && capture.input.ok ? timeline?.now() : undefined),
      wait,
    );
  };

  const flip = (key: 'auto_record.enabled' | 'meeting.enabled', mode: string, persist: boolean) =>
    settings.set({ [key]: mode === 'toggle' ? !core.settings()[key] : mode === 'on' }, { persist });

  return {
    async toggle(args) {
      // Only a command that a key may have run says when it began.
      if (args.issued_at !== undefined && !(await toggles.isPress(args.issued_at))) return reply();
      return recorder.growing[0] ? stop(recorder.growing[0]) : start('manual', args);
    },
    async talk({ action, wait, issued_at }) {
      const { dictation } = recorder;
      if (action === 'key') await parts.hotkeys.talk.signalled(issued_at ?? Date.now());
      else if (action === 'start' || (action === 'toggle' && !dictation)) {
        const verdict = talkKeys.start(issued_at, Boolean(dictation));
        if (verdict !== 'ignore')
          return start('dictation', { preroll: TALK_PREROLL_SECONDS, issued_at }, verdict === 'tap');
      } else if (talkKeys.stop(issued_at, Boolean(dictation)) === 'stop') return stop(dictation, wait);
      return { state: recorder.state, take: recorder.dictation?.number ?? null };
    },
    start(args) {
      const verdict = keys.start(args.issued_at, Boolean(recorder.current));
      if (verdict !== 'ignore') return start('manual', args, verdict === 'tap');
      recorder.takeOver();
      return reply();
    },
    stop: ({ wait, issued_at }) =>
      keys.stop(issued_at, recorder.growing.length > 0) === 'stop'
        ? stop(recorder.growing[0], wait)
        : reply(),
    grab({ seconds, wait }) {
      const timeline = recorder.timeline();
      const { end } = timeline.ring;
      const from =
        seconds === undefined
          ? timeline.before(end, core.settings().preroll_seconds || DEFAULTS.preroll_seconds)
          : end - timeline.frames(seconds);
      return replyWhenKept(parts, recorder.keep('grab', timeline.clip(from, end)), wait);
    },
    async cancel() {
      handsFree.reset();
      const dropped = recorder.drop(recorder.growing.at(-1), 'it was cancelled');
      await dropped?.done;
      return { state: recorder.state, take: dropped?.take.number ?? null };
    },
    async auto({ mode }) {
      await flip('auto_record.enabled', mode, true);
      return { auto_record: core.settings()['auto_record.enabled'], state: recorder.state };
    },
    // For this run alone: nobody should find tomorrow that the speakers are still being recorded.
    async meeting({ mode }) {
      await flip('meeting.enabled', mode, false);
      return { meeting: core.settings()['meeting.enabled'] };
    },
    async pause() {
      await parts.pause.set(true);
      await recorder.settled();
      return { state: recorder.state };
    },
    async resume() {
      await parts.pause.set(false);
      await capture.tried();
      return { state: recorder.state };
    },
    async calibrate({ seconds = 3 }) {
      const timeline = recorder.timeline();
      // The key that asked for this is still ringing in the room.
      const first = timeline.steps + 2;
      await sleep(seconds * 1000 + 200);
      const levels = timeline.levels(first, Infinity);
      if (levels.length >= (seconds * STEPS_A_SECOND) / 2) return proposeThresholds(levels);
      throw new EarshotError('The input gave too little audio to judge the room. Check it, and try again.');
    },
  };
}
