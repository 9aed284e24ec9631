import type { BackupState } from '../../backup/standing.ts';
import type { LibrarySession } from '../../session/library/library.ts';
import type { Catalogue } from '../../session/search/catalogue.ts';
import type { SearchResult } from '../../session/search/search.ts';
import { type Entry, entryOf } from '../text/entry.ts';

export interface LibraryView {
  /** Undefined until they have been read once. */
  readonly sessions?: readonly LibrarySession[];
  /** Undefined when no store is set. */
  readonly backupOf?: (session: LibrarySession) => BackupState;
  readonly selected: number;
  /** What they take up on disk, in words. */
  readonly space?: string;
  /** Undefined until search has read the library. */
  readonly catalogue?: Catalogue;
  readonly query: Entry;
  /** With the query that it answers. */
  readonly result?: SearchResult & { readonly query: string; readonly problem?: string };
  /** Counts through the matching titles, then the matches. */
  readonly hit: number;
}

export const EMPTY_LIBRARY: LibraryView = { selected: 0, query: entryOf(''), hit: 0 };

export function titleOf(session: Pick<LibrarySession, 'title'>): string {
  return session.title || 'Untitled session';
}

/** `2026-01-15 10:30`. */
export function dateOf(timestamp: string): string {
  return timestamp.slice(0, 16).replace('T', ' ').padEnd(16);
}
