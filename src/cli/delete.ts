import { backupStates, backupStays } from '../backup/standing.ts';
import { expandPath } from '../config/places.ts';
import { openLibrary } from '../session/library/library.ts';
import { deleteSession } from '../session/library/manage.ts';
import { sessionNamed, shortId } from '../session/library/resolve.ts';
import { type Call, print } from './command.ts';
import { liveSession } from './library.ts';
import { settingsFor } from './settings.ts';

export async function run(call: Call): Promise<void> {
  const settings = await settingsFor(call);
  const { sessions } = await openLibrary(settings);
  const [typed = ''] = call.args;
  const session =
    sessions.find(({ dir, saved_dir }) => [dir, saved_dir].includes(expandPath(typed))) ??
    sessionNamed(sessions, typed);
  const left = await deleteSession(session, { settings, live: await liveSession() });
  const isBackedUp = ((await backupStates(settings))?.(session) ?? 'none') !== 'none';
  const lines = [
    `It is in the trash. To bring it back: earshot trash restore ${shortId(session.id)}`,
    ...(isBackedUp ? [backupStays(shortId(session.id))] : []),
    ...left.map((path) => `Left your ${path}`),
  ];
  print(call, { session: session.id, left, backup_stays: isBackedUp }, lines.join('\n'));
}
