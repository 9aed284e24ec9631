import { silenceAdvice } from '../../audio/silence.ts';
import type { Notice, NoticeLevel, Status } from '../../engine/status.ts';
import { messageOf } from '../../support/errors.ts';
import { formatBytes } from '../../support/text.ts';
import type { App } from './app.ts';
import type { Message, State } from './state.ts';

const RANK: Readonly<Record<NoticeLevel, number>> = { error: 0, warning: 1, info: 2 };
/** An error stays until Esc dismisses it. */
const LIFE_MS: Readonly<Partial<Record<NoticeLevel, number>>> = { info: 5000, warning: 12_000 };
const MAX_KEPT = 200;
const MAX_HELD = 20;

export function notify(app: App, level: NoticeLevel, text: string, life = LIFE_MS[level]): void {
  const message: Message = { level, message: text, at: new Date(), showing: true };
  const earlier = app.state.messages.filter((one) => one.message !== text).slice(-MAX_KEPT);
  app.set({ messages: [...earlier, message] });
  if (life) setTimeout(() => dismiss(app, (one) => one === message), life).unref();
}

export function dismiss(app: App, which: (message: Message) => boolean = () => true): void {
  const messages = app.state.messages.map((one) => (which(one) ? { ...one, showing: false } : one));
  app.set({ messages });
}

/** Runs an action, and shows its failure as a notice. */
export async function attempt(app: App, action: () => unknown): Promise<void> {
  try {
    await action();
  } catch (error) {
    notify(app, 'error', messageOf(error));
  }
}

/** The gravest notice, then the newest, which answers the last key. `hidden` counts other warnings and errors. */
export function noticesOf({ status, messages }: State): { shown: Notice[]; hidden: number } {
  const passing = messages.filter((one) => one.showing).reverse();
  const all = [...passing, ...conditionsOf(status)].sort((a, b) => RANK[a.level] - RANK[b.level]);
  const [first] = all;
  const second = passing[0] && passing[0] !== first ? passing[0] : all.slice(1).find(isGrave);
  const shown = [first, second].filter((one) => one !== undefined);
  return { shown, hidden: all.filter((one) => isGrave(one) && !shown.includes(one)).length };
}

/** What is wrong for as long as the status says so. A lost input has the signal panel to itself. */
export function conditionsOf({ input, system, provider, ...status }: Status): Notice[] {
  const low = status.low_disk_bytes;
  const isDevice = !/^(file:|-$)/.test(input.spec);
  const found: [NoticeLevel, string | false | null | undefined][] = [
    [provider.state === 'stopped' ? 'error' : 'warning', provider.error],
    ['warning', low !== null && `Only ${formatBytes(low)} is free for recordings. Make room soon.`],
    ['warning', system?.error && `The far side of the call is not being heard. ${system.error}`],
    [
      'warning',
      input.ok && input.silent && isDevice && silenceAdvice(input.name ?? input.spec, input.sound_on),
    ],
  ];
  return [...status.notices, ...found.flatMap(([level, message]) => (message ? [{ level, message }] : []))];
}

/** The engine also announces what its status holds. Such a notice must not show twice, or outlast its cause. */
export function dismissEchoes(app: App): void {
  const { status, messages } = app.state;
  const now = [
    status.input.error,
    status.system?.error,
    ...conditionsOf(status).map(({ message }) => message),
  ];
  const held = [...new Set([...now.flatMap((text) => text || []), ...app.state.held])].slice(0, MAX_HELD);
  const isEcho = ({ message, showing }: Message) => showing && held.some((text) => message.includes(text));
  app.set({ held: now.some(Boolean) ? held : [] });
  if (messages.some(isEcho)) dismiss(app, isEcho);
}

function isGrave(notice: Notice): boolean {
  return notice.level !== 'info';
}
