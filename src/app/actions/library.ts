import { backupStates, backupStays } from '../../backup/standing.ts';
import type { LibrarySession } from '../../session/library/library.ts';
import { shortId } from '../../session/library/resolve.ts';
import type { Take } from '../../session/types.ts';
import { count } from '../../support/text.ts';
import type { App } from '../state/app.ts';
import { loadTakes } from '../state/follow-engine.ts';
import { dateOf, titleOf } from '../state/library-view.ts';
import { notify } from '../state/notices.ts';
import { clamp, selectedTake } from '../state/selectors.ts';
import type { State } from '../state/state.ts';
import { confirm, openMenu } from './dialogs.ts';
import { stopPlayback } from './playback.ts';
import { askForTitle, askWhereToSave, renameLive, saveLive } from './session.ts';

const loadManage = () => import('../../session/library/manage.ts');
const managing = ({ state }: App) => ({ settings: state.settings, live: state.status.session.id });

export const isLive = (state: State, session: LibrarySession) => session.dir === state.status.session_dir;

export function selectedSession({ library }: State): LibrarySession | undefined {
  return library.sessions?.[library.selected];
}

export async function openLibrary(app: App): Promise<void> {
  app.open('library');
  await loadLibrary(app);
}

export async function loadLibrary(app: App): Promise<void> {
  const library = await import('../../session/library/library.ts');
  const { sessions, problems } = await library.openLibrary(app.state.settings);
  const backupOf = await backupStates(app.state.settings);
  const before = selectedSession(app.state);
  const same = sessions.findIndex(({ id }) => id === before?.id);
  const selected = same >= 0 ? same : clamp(app.state.library.selected, 0, sessions.length - 1);
  app.patch('library', { sessions, selected, backupOf });
  for (const problem of problems) notify(app, 'warning', problem);
  setImmediate(() => loadSpace(app, sessions));
}

async function loadSpace(app: App, sessions: readonly LibrarySession[]): Promise<void> {
  const { describeSpace, spaceInUse } = await import('../../session/library/space.ts');
  if (app.state.screens.at(-1) === 'library')
    app.patch('library', { space: describeSpace(await spaceInUse(sessions, app.state.settings)) });
}

/** Lists what is in the trash, to restore one or empty it. */
export async function openTrash(app: App): Promise<void> {
  const { emptyTrash, listTrash, restoreSession, togetherWith } = await import('../../session/sync/trash.ts');
  const all = await listTrash(app.state.settings);
  const sessions = all.filter((one) => togetherWith(one, all)[0] === one);
  if (sessions.length === 0) return notify(app, 'info', 'The trash is empty.');
  const choices = sessions.map((one) => ({
    label: `${dateOf(one.created_at)}  ${titleOf(one)}`,
    detail: `${count(one.takes, 'take')}, ${one.reason} ${dateOf(one.deleted_at)}`,
    async run() {
      for (const folder of togetherWith(one, all)) await restoreSession(folder);
      notify(app, 'info', `Restored “${titleOf(one)}”.`);
      await loadLibrary(app);
    },
  }));
  const empty = () => emptyTrash(app.state.settings).then(() => loadLibrary(app));
  const askToEmpty = () =>
    confirm(
      app,
      `Remove ${count(sessions.length, 'session')} for good?`,
      'This cannot be undone.',
      'Yes, empty it',
      empty,
    );
  openMenu(app, {
    title: 'Trash',
    text: 'Enter restores a session. Each stays for 30 days.',
    choices: [...choices, { key: 'e', label: 'Empty the trash', run: askToEmpty }],
  });
}

export function selectSession(app: App, step: number): void {
  const { sessions = [], selected } = app.state.library;
  app.patch('library', { selected: clamp(selected + step, 0, sessions.length - 1) });
}

export function enterSession(app: App, session: LibrarySession): void {
  if (isLive(app.state, session)) app.set({ screens: [] });
  else openSession(app, session);
}

export function openSession(app: App, session: LibrarySession, at?: Take): void {
  const { dir, takes, state, problem } = session;
  if (problem) throw new Error(problem);
  const selected = at ? takes.indexOf(at) : 0;
  const readOnly = state === 'omega-13';
  app.set({ session: { dir, takes, selected, scroll: 0, title: titleOf(session), readOnly } });
  app.open('session');
}

export async function closeSession(app: App): Promise<void> {
  app.close('session');
  await stopPlayback(app);
}

/** Only the live session can change, so this makes the opened one live, and then acts on its take. */
export function continueSession(app: App, then?: (app: App, take: Take) => unknown): unknown {
  const { dir } = app.state.session;
  const take = selectedTake(app.state);
  const go = async () => {
    if (dir !== app.state.status.session_dir) await app.request('open', { dir });
    await loadTakes(app);
    app.set({ screens: [] });
    const selected = app.state.live.takes.findIndex((one) => one.take === take?.take);
    if (!then || !take || selected < 0) return;
    app.patch('live', { selected });
    await then(app, take);
  };
  if (!then || dir === app.state.status.session_dir) return go();
  const text = 'To change a session, it must be the live one. The present one stays in the library.';
  return confirm(app, 'Continue this session?', text, 'Yes, continue it', go);
}

export function renameSession(app: App, session: LibrarySession): void {
  const reload = () => loadLibrary(app);
  if (isLive(app.state, session)) renameLive(app, reload);
  else {
    askForTitle(app, session.title, async (title) => {
      await (await loadManage()).renameSession(session, title, managing(app));
      await app.request('back_up');
      await reload();
    });
  }
}

export function saveSession(app: App, session: LibrarySession): void {
  const reload = () => loadLibrary(app);
  if (isLive(app.state, session)) saveLive(app, reload);
  else {
    askWhereToSave(app, { title: session.title, save_location: session.saved_dir }, async (title, to) => {
      const saved = await (await loadManage()).saveFromLibrary(session, { title, to }, managing(app));
      notify(app, 'info', `Saved to ${saved.location}`);
      for (const warning of saved.warnings) notify(app, 'warning', warning);
      await app.request('back_up');
      await reload();
    });
  }
}

export function deleteSession(app: App, session: LibrarySession): void {
  const saved = session.saved_dir ? ' The saved folder goes too.' : '';
  const backup =
    (app.state.library.backupOf?.(session) ?? 'none') === 'none'
      ? ''
      : ` ${backupStays(shortId(session.id))}`;
  const text = `It has ${count(session.takes.length, 'take')}.${saved} The trash keeps it for 30 days.${backup}`;
  confirm(app, `Delete “${titleOf(session)}”?`, text, 'Yes, delete it', async () => {
    const left = await (await loadManage()).deleteSession(session, managing(app));
    if (left.length > 0)
      notify(app, 'info', `Left ${count(left.length, 'file')} of your own in place, such as ${left[0]}`);
    await loadLibrary(app);
  });
}
