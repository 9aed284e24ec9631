import { silenceAdvice } from '../../audio/silence.ts';
import type { Notices } from '../notices.ts';
import type { InputStatus } from '../status.ts';

/** A change of device is over sooner than this, and is no cause for alarm. */
const ALARM_AFTER_MS = 700;
/** A microphone with a noise gate is silent at every pause. The status always shows it. */
const SILENCE_AGAIN_MS = 600_000;

/** Tells the user when an input is lost, back, or dead. Gives the listener for its status, and a way to end. */
export function inputNotices(notices: Notices, { mayBeSilent }: { mayBeSilent: boolean }) {
  let alarm: NodeJS.Timeout | undefined;
  let troubled = false;
  const warnedAtMs = new Map<string, number>();
  return {
    close: () => clearTimeout(alarm),
    onStatus(status: InputStatus, before: InputStatus): void {
      const { ok, error, name, silent, sound_on } = status;
      if (error && !troubled) {
        troubled = true;
        alarm = setTimeout(() => notices.say('error', error), before.opening ? 0 : ALARM_AFTER_MS);
      }
      if (ok && troubled) {
        troubled = false;
        clearTimeout(alarm);
        notices.say('info', `Listening to ${name}.`);
      }
      const advice = silent && name && !mayBeSilent ? silenceAdvice(name, sound_on) : undefined;
      const isNews = !before.silent || sound_on !== before.sound_on;
      if (advice && isNews && performance.now() - (warnedAtMs.get(advice) ?? -Infinity) > SILENCE_AGAIN_MS) {
        warnedAtMs.set(advice, performance.now());
        notices.say('warning', advice);
      }
    },
  };
}
