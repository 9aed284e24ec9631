import { dirname } from 'node:path';
import { expandPath } from '../../config/places.ts';
import { sessionFolders } from '../../config/schema.ts';
import { EarshotError } from '../../support/errors.ts';
import { count } from '../../support/text.ts';
import type { App } from '../state/app.ts';
import type { Choice } from '../state/dialog.ts';
import { notify } from '../state/notices.ts';
import { hasUnsavedTakes } from '../state/selectors.ts';
import { entryOf } from '../text/entry.ts';
import { confirm, openForm, openMenu } from './dialogs.ts';

interface Saveable {
  readonly title: string | null;
  readonly save_location: string | null;
}

/** Asks for a title and a folder. */
export function askWhereToSave(
  app: App,
  { title, save_location }: Saveable,
  save: (title: string, to: string | undefined) => Promise<unknown>,
): void {
  const folder = save_location ? dirname(save_location) : sessionFolders(app.state.settings).saved;
  openForm(app, {
    title: 'Save the session',
    questions: [
      { label: 'Title', entry: entryOf(title ?? '') },
      { label: 'Folder', entry: entryOf(folder) },
    ],
    submit: (typed = '', to = '') => save(typed.trim(), to.trim() ? expandPath(to.trim()) : undefined),
  });
}

export function askForTitle(
  app: App,
  title: string | null,
  rename: (title: string) => Promise<unknown>,
): void {
  const questions = [{ label: 'Title', entry: entryOf(title ?? '') }];
  openForm(app, { title: 'Rename the session', questions, submit: (typed = '') => rename(typed.trim()) });
}

export function saveLive(app: App, then?: () => unknown): void {
  askWhereToSave(app, app.state.status.session, async (title, to) => {
    const { save_location } = await app.request('save', { title, to });
    notify(app, 'info', `Saved to ${save_location}`);
    await then?.();
  });
}

export function renameLive(app: App, then?: () => unknown): void {
  askForTitle(app, app.state.status.session.title, async (title) => {
    await app.request('rename', { title });
    await then?.();
  });
}

export function newSession(app: App): unknown {
  return leaveSession(app, 'Start a new session', async (discard) => {
    await app.request('new', { discard });
    notify(app, 'info', 'Started a new session.');
  });
}

/** An engine that was there before goes on, with its session, so there is nothing to decide. */
export function quit(app: App): unknown {
  if (!app.host.ownsEngine || app.state.demo) return app.host.quit();
  return leaveSession(app, 'Quit', (discard) => app.host.quit({ discard }));
}

export async function writeNote(app: App): Promise<void> {
  notify(app, 'info', 'Writing the note…');
  const { note } = await app.request('note');
  notify(app, 'info', `Wrote the note to ${note}`);
}

/** Offers to save, keep or discard unsaved takes. A save that fails leaves nothing. */
function leaveSession(app: App, title: string, leave: (discard: boolean) => Promise<void>): unknown {
  const { status, settings, live } = app.state;
  if (!hasUnsavedTakes(status)) return leave(false);
  const takes = count(Math.max(1, live.takes.length), 'take');
  const days = settings['sessions.auto_cleanup_days'];
  const kept = `stays in the library${days > 0 ? ` for ${count(days, 'day')}` : ''}`;
  const save = async () => {
    if (app.state.status.take) await app.request('stop');
    saveLive(app, () => leave(false));
  };
  const discard = () => confirmDiscard(app, () => leave(true));
  const choices: Choice[] = [
    { key: 's', label: 'Save', detail: 'under a title, for good', run: save },
    { key: 'k', label: 'Keep for later', detail: kept, run: () => leave(false) },
    { key: 'd', label: 'Discard', detail: 'moves it to the trash', run: discard },
  ];
  const problem = status.session.sync_error ? 'The saved copy is behind.' : `${takes} not saved.`;
  return openMenu(app, { title, text: problem, choices });
}

/** A hotkey, the voice or `earshot new` may change what there is to lose while the question is open. */
function confirmDiscard(app: App, discard: () => Promise<void>): void {
  const contents = () => String([app.state.status.session.id, app.state.live.takes.map(({ take }) => take)]);
  const asked = contents();
  const title = `Discard ${count(Math.max(1, app.state.live.takes.length), 'take')}?`;
  confirm(app, title, 'The trash keeps them for 30 days.', 'Yes, discard', () => {
    if (contents() === asked) return discard();
    throw new EarshotError(
      'The takes changed while this was open, so none was discarded. Press Esc to look.',
    );
  });
}
