import type { Settings } from '../config/schema.ts';
import type { Unclear } from '../session/types.ts';
import { unclearNote } from '../session/unclear.ts';
import { printable, redacted, withoutPasswords } from '../support/text.ts';
import { formatDuration } from '../support/time.ts';
import type { Cue } from './cues.ts';
import type { Notification } from './notify.ts';

/** The fields of the engine's events that matter here. Events of other types are ignored. */
export interface AnnouncedEvent {
  readonly type: string;
  readonly take?: number;
  readonly kind?: string;
  readonly state?: string;
  readonly duration_seconds?: number;
  readonly text?: string;
  readonly unclear?: readonly Unclear[];
  readonly silent?: boolean;
  readonly output?: string;
  readonly reason?: string;
  readonly error?: string;
  readonly level?: string;
  readonly message?: string;
  readonly by?: string;
  readonly seconds?: number;
}

export function recalledNote({ by = '', seconds = 0 }: Pick<AnnouncedEvent, 'by' | 'seconds'>): string {
  return `${printable(by).slice(0, 60) || 'A program'} was given the text of the last ${formatDuration(seconds)}.`;
}

interface Announcement extends Notification {
  readonly cue?: Cue;
  /** What was said. It goes under the body, where words may be shown. */
  readonly words?: string;
  /** The same words are not shown again for this long. */
  readonly restMs?: number;
}

const REMEMBERED_TAKES = 1000;
const PROBLEM_REST_MS = 60_000;
/** A microphone with a noise gate draws the warning of a silent input at every pause. */
const WARNING_REST_MS = 3_600_000;

const FAILURE_TITLES: Readonly<Record<string, string>> = {
  journal: 'Not written to the journal',
  clipboard: 'Not copied',
  typing: 'Not typed',
  daily_note: 'Not written to the daily note',
  command: 'The command failed',
};

/** Gives the function that turns each event into a notification and a sound. It never throws or waits. */
export function createAnnouncer(getSettings: () => Settings): (event: AnnouncedEvent) => void {
  const describe = createDescriber();
  const show = inOrder(getSettings);
  const resting = new Set<string>();
  return (event) => {
    const announcement = describe(event);
    if (!announcement) return;
    const { title, body, cue, restMs } = announcement;
    if (restMs) {
      const words = `${title} ${body}`;
      if (resting.has(words)) return;
      resting.add(words);
      setTimeout(() => resting.delete(words), restMs).unref();
    }
    const { desktop_notifications, sound_cues } = getSettings();
    if (sound_cues && cue) import('./cues.ts').then(({ playCue }) => playCue(cue)).catch(() => {});
    if (desktop_notifications) show(announcement);
  };
}

function createDescriber(): (event: AnnouncedEvent) => Announcement | undefined {
  // Automatic takes come all day, and a cue would be heard by the microphone: only their text shows.
  const kinds = new Map<number | undefined, string | undefined>();
  let paused = false;

  return (event) => {
    const take = `Take ${event.take}`;
    const byHand = () => !['auto', 'import'].includes(kinds.get(event.take) ?? '');
    switch (event.type) {
      case 'take_started':
        kinds.set(event.take, event.kind).delete((event.take ?? 0) - REMEMBERED_TAKES);
        if (event.kind === 'dictation') return passing('Dictating', take, 'start');
        return event.kind === 'manual' ? passing('Recording', take, 'start') : undefined;
      case 'take_saved': {
        const length = formatDuration(event.duration_seconds ?? 0);
        return byHand() ? passing(`${take} kept`, length, 'stop') : undefined;
      }
      case 'take_dropped':
        return byHand() ? passing(`${take} dropped`, event.reason, 'problem') : undefined;
      case 'transcript': {
        if (event.silent) return undefined;
        const note = unclearNote(event.unclear);
        if (!event.text) return byHand() ? passing(take, note ?? 'No speech was found.') : undefined;
        return { ...passing(`${take} transcribed`, note), words: event.text };
      }
      case 'transcript_failed':
        return problem(`${take} was not transcribed`, event.error);
      case 'delivered': {
        const title = FAILURE_TITLES[event.output ?? ''] ?? 'Not delivered';
        return event.state === 'failed' ? problem(title, event.reason) : undefined;
      }
      case 'recalled':
        return { title: 'What was said has been read', body: recalledNote(event), topic: 'recalled' };
      case 'notice':
        if (event.level === 'error') return problem('Earshot', event.message);
        return event.level === 'warning' ? warning(event.message) : undefined;
      case 'state':
        if (paused === (event.state === 'paused')) return undefined;
        paused = !paused;
        return paused ? passing('Paused', 'The microphone is closed.') : passing('Listening');
      default:
        return undefined;
    }
  };
}

function passing(title: string, body?: string, cue?: Cue): Announcement {
  return { title, body, cue, topic: 'progress' };
}

function problem(title: string, body?: string): Announcement {
  return { title, body, cue: 'problem', problem: true, topic: 'problem', restMs: PROBLEM_REST_MS };
}

function warning(body?: string): Announcement {
  return { title: 'Earshot', body, problem: true, topic: 'warning', restMs: WARNING_REST_MS };
}

/** One at a time. While the server is slow, only the newest of each topic waits. */
function inOrder(settings: () => Settings): (notification: Announcement) => void {
  const waiting = new Map<string | undefined, Announcement>();
  let busy = false;
  const drain = async () => {
    const [{ notify }, { isScreenLocked }] = await Promise.all([
      import('./notify.ts'),
      import('./screen-lock.ts'),
    ]);
    for (const [topic, notification] of waiting) {
      waiting.delete(topic);
      const { body = '', words } = notification;
      const mayShow =
        (words || redacted(body) !== body) && settings().notification_text && !(await isScreenLocked());
      await notify({
        ...notification,
        body: mayShow ? [withoutPasswords(body), words].filter(Boolean).join('\n') : redacted(body),
      });
    }
    busy = false;
  };
  return (notification) => {
    waiting.set(notification.topic, notification);
    if (busy) return;
    busy = true;
    drain().catch(() => {});
  };
}
