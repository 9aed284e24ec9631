// Tell whether a session's folder has changed, without reading it.
import { readdirSync, statSync } from 'node:fs';
import { RECORDS } from '../layout.ts';

/** Changes whenever a file in it, or among its transcripts, is made, replaced or removed. */
export function folderStamp(dir: string): number {
  return changedAt(dir) + changedAt(`${dir}/transcriptions`);
}

/** Also changes when a file is written in place, but costs a look at each. It is the time of the latest change. */
export function fileStamp(dir: string): number {
  const inside = (folder: string, isWanted: (name: string) => boolean) => {
    try {
      return readdirSync(`${dir}/${folder}`)
        .filter(isWanted)
        .map((name) => `${dir}/${folder}/${name}`);
    } catch {
      return [];
    }
  };
  const paths = [
    `${dir}/session.json`,
    ...inside('transcriptions', (name) => name.endsWith('.md')),
    ...inside(RECORDS, (name) => name.startsWith('journal-')),
  ];
  return paths.reduce((latest, path) => Math.max(latest, changedAt(path)), 0);
}

function changedAt(path: string): number {
  try {
    return statSync(path, { throwIfNoEntry: false })?.ctimeMs ?? 0;
  } catch {
    return 0;
  }
}
