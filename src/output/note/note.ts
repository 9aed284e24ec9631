import { join } from 'node:path';
import type { Settings } from '../../config/schema.ts';
import { fileSafe, RECORDS } from '../../session/layout.ts';
import type { SessionData } from '../../session/types.ts';
import { EarshotError, messageOf, reasonOf } from '../../support/errors.ts';
import { exists, makeSubfolder, readText } from '../../support/files.ts';
import { findVault } from '../obsidian/vault.ts';
import { type Digest, digestOf } from './digest.ts';
import { keysOf, readNote, withoutWords } from './earlier.ts';
import { renderNote } from './render.ts';
import { firstWords } from './replies.ts';
import { storeNote, untouchedNote } from './store.ts';
import { spokenTakes } from './turns.ts';

interface NoteRequest {
  /** The session's folder. */
  readonly dir: string;
  readonly session: SessionData;
  readonly settings: Settings;
  /** The user has removed words. They leave the summary and the vault too, and no model is asked. */
  readonly scrub?: boolean;
  /** Stops waiting for the model. The note is still written. */
  readonly signal?: AbortSignal;
}

export interface WrittenNote {
  /** The path of the note in the session. */
  readonly note: string;
  readonly title: string;
  /** What the model or the vault failed at. The note was written without it. */
  readonly problem?: string;
}

/** Writes the session's note. It changes no other file of the session. Calls for one session must take turns. */
export async function writeNote({
  dir,
  session,
  settings,
  scrub,
  signal,
}: NoteRequest): Promise<WrittenNote> {
  const takes = spokenTakes(session);
  const turns = takes.flatMap((take) => take.turns);
  // A note that is there is written again even with no text, so that deleted words leave it.
  if (turns.length === 0 && !(await exists(join(dir, 'note.md')))) {
    throw new EarshotError('The session has no text yet. Record a take, then ask again.');
  }
  const lines = turns.map(({ speaker, text }) => (speaker ? `[${speaker}] ${text}` : text));
  const place = { folder: dir, prefix: 'note', name: 'note', id: session.session_id };
  const earlier = readNote(
    (await readText(join(dir, (await untouchedNote(place)) ?? 'note.md')).catch(() => '')) ?? '',
  );
  const words = keysOf(turns.map(({ text }) => text).join(' '));
  const present = new Set([...words, ...keysOf(session.title ?? '')]);
  const removed = new Set(
    scrub || turns.length === 0 ? earlier?.words.filter((word) => !present.has(word)) : [],
  );
  const { digest: fresh, problems } = await digestOf(
    lines.join('\n'),
    turns.length > 0 && !scrub ? settings : { ...settings, 'note.model': '' },
    signal,
  );
  // What the model fails at now, an earlier note may have.
  const old = earlier && turns.length > 0 ? withoutWords(earlier.digest, removed) : {};
  const isReused = (!fresh.summary && old.summary) || (!fresh.actions && old.actions);
  const digest: Digest = {
    title: fresh.title ?? old.title,
    tags: fresh.tags ?? old.tags,
    summary: fresh.summary ?? old.summary,
    actions: fresh.actions ?? old.actions,
    outdated: Boolean(isReused && (old.outdated || earlier?.words.join() !== words.join())),
  };
  const title =
    session.title ||
    digest.title ||
    firstWords(
      turns
        .slice(0, 10)
        .map(({ text }) => text)
        .join(' '),
    );
  const markdown = renderNote({ session, takes, title, digest });
  const note = await storeNote(markdown, place);
  if (settings['note.write_to_vault'] || (scrub && (await exists(join(dir, RECORDS, 'vault'))))) {
    await copyToVault(markdown, title, { dir, session, settings, scrub }, removed).catch((error) => {
      problems.push(
        `The note is not in the vault. ${error instanceof EarshotError ? messageOf(error) : reasonOf(error)}`,
      );
    });
  }
  return { note, title, ...(problems.length > 0 && { problem: problems.join(' ') }) };
}

async function copyToVault(
  markdown: string,
  title: string,
  { dir, session, settings, scrub }: NoteRequest,
  removed: ReadonlySet<string>,
) {
  const folder = join(await findVault(settings), settings['note.vault_folder']);
  const prefix = session.created_at
    .slice(0, 16)
    .replace(/\D/g, '-')
    .replace(/^(.{10})-/, '$1 ');
  const name = `${prefix} ${fileSafe(title).replaceAll('_', ' ')}`.trim();
  const records = `${RECORDS}/vault/${fileSafe(session.session_id)}`;
  const place = { folder, records: join(dir, records), prefix, name, id: session.session_id };
  if (scrub && !(await untouchedNote(place))) return;
  await makeSubfolder(dir, records);
  await storeNote(
    markdown,
    place,
    (old) => !keysOf(old.slice(prefix.length, -3)).some((word) => removed.has(word)),
  );
}
