import { join } from 'node:path';
import { checksumOf, isSealedNote } from '../../session/store/expected.ts';
import { Folder } from '../../session/store/folder.ts';
import { EarshotError, reasonOf } from '../../support/errors.ts';
import { makeFolder, namesIn } from '../../support/files.ts';

export interface Place {
  readonly folder: string;
  /** Where its manifest is, if not in the folder: a vault gets no files but notes. */
  readonly records?: string;
  /** How every name that this session's note has had begins. */
  readonly prefix: string;
  /** For a new file, without `.md`. */
  readonly name: string;
  /** The session's id. */
  readonly id: string;
}

/**
 * Replaces the session's earlier note under its old name, so that links to it hold, unless `keepsName` refuses that
 * name. A note that the user has changed stays, and the new one goes beside it.
 */
export async function storeNote(
  markdown: string,
  place: Place,
  keepsName = (_name: string) => true,
): Promise<string> {
  const { id, records } = place;
  try {
    // Only in a vault. A session's folder may have moved, and must not be made afresh.
    if (records) await makeFolder(place.folder);
    const folder = new Folder(place.folder, {
      records,
      isAsExpected: (name) => isSealedNote(join(place.folder, name), id),
    });
    await folder.manifest.load();
    const old = await untouchedNote(place);
    if (old) await folder.adopt(old);
    const name = old && keepsName(old) ? old : `${place.name}.md`;
    const sealed = markdown.replace('\n---\n', `\nearshot_checksum: "${checksumOf(id, markdown)}"\n---\n`);
    const path = await folder.putBeside(name, sealed, { isNew: true });
    if (old && old !== path) await folder.remove(old);
    await folder.manifest.flush();
    return folder.pathOf(path);
  } catch (error) {
    throw new EarshotError(`Cannot write a note in ${place.folder}: ${reasonOf(error)}.`);
  }
}

/** The name of the session's note that is still as Earshot wrote it. */
export async function untouchedNote({ folder, prefix, id }: Place): Promise<string | undefined> {
  for (const name of await namesIn(folder))
    if (name.startsWith(prefix) && name.endsWith('.md') && (await isSealedNote(join(folder, name), id)))
      return name;
  return undefined;
}
