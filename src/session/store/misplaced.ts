import { rm } from 'node:fs/promises';
import { basename, extname } from 'node:path';
import { namesIn } from '../../support/files.ts';
import { idOf, takeNumberOf, takeStem, takesById } from '../layout.ts';
import type { Take } from '../types.ts';
import { isConflictCopy } from './corrections.ts';
import { create, type Folder } from './folder.ts';

/**
 * Two machines may each give a take the same number. The sync tool then renames one file of each pair, and the
 * merge renumbers one take. This puts each file where its take is now, knowing it by its hash. Gives those takes,
 * and the ones that need another number, since a file that is not theirs has the name.
 */
export async function placeFiles(
  folder: Folder,
  rows: readonly Take[],
): Promise<{ placed: Take[]; blocked: Take[] }> {
  const byId = takesById({ recordings: rows });
  const moves: { from: string; to: string; row: Take; sha256: string }[] = [];
  for (const part of ['recordings', 'transcriptions']) {
    const names = await namesIn(folder.pathOf(part));
    const contested = new Set(names.filter(isConflictCopy).map((name) => Number.parseInt(name, 10)));
    for (const name of names) {
      const isCopy = isConflictCopy(name);
      const number = isCopy ? Number.parseInt(name, 10) : takeNumberOf(name);
      if (!number) continue;
      const pathOf = (take: number) => `${part}/${takeStem(take)}${extname(name)}`;
      const from = `${part}/${name}`;
      const entries = [
        ...folder.manifest.at(pathOf(number)),
        ...(isCopy ? folder.manifest.at(from) : []),
      ].filter(({ of = '' }) => byId.has(of));
      if (!isCopy && entries.every(({ of = '' }) => byId.get(of)?.take === number)) continue;
      const { sha256 = '' } = (await folder.look(from, { thorough: true })) ?? {};
      // A take has no hash until it is sealed. Till then it is known by being the only one to claim the name.
      const isUnsealed =
        !contested.has(number) &&
        entries.every((entry) => !entry.sha256 && entry.of === entries[0]?.of) &&
        byId.get(entries[0]?.of ?? '')?.status !== 'recording';
      const owners = entries
        .filter((entry) => isUnsealed || entry.sha256 === sha256)
        .flatMap(({ of = '' }) => byId.get(of) ?? []);
      const row = owners.find(({ take }) => (take === number) !== isCopy) ?? owners[0];
      if (row && pathOf(row.take) !== from) moves.push({ from, to: pathOf(row.take), row, sha256 });
    }
  }
  const placed = moves.map(({ row }) => row);
  const blocked: Take[] = [];
  // One file may stand in the way of another.
  for (let before = -1; moves.length !== before; ) {
    before = moves.length;
    for (const move of [...moves]) {
      const { from, to, row, sha256 } = move;
      if (moves.some((other) => other.from === to)) continue;
      if (await create(folder.pathOf(from), folder.pathOf(to))) {
        if (folder.manifest.ownAt(from).some((entry) => !entry.sha256))
          folder.manifest.add({ path: from, removed: true });
        await folder.adopt(to, idOf(row), sha256);
      } else if (
        from.startsWith('transcriptions/') ||
        (await folder.look(to, { thorough: true }))?.sha256 === sha256
      ) {
        // Its text is in the record, or is kept as one that was overruled.
        await rm(folder.pathOf(from));
      } else if (
        isConflictCopy(basename(from)) ||
        !folder.manifest.at(to).some(({ of, pending }) => of === idOf(row) && !pending)
      )
        blocked.push(row);
      moves.splice(moves.indexOf(move), 1);
    }
  }
  // What is left are takes that have each other's numbers.
  return {
    placed,
    blocked: [...blocked, ...moves.flatMap(({ from, row }) => (from.startsWith('recordings/') ? row : []))],
  };
}
