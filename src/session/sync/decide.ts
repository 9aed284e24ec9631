/** Hashes of one file's content. */
export interface Versions {
  /** Undefined to remove the file. */
  readonly wanted: string | undefined;
  /** What Earshot last wrote there, on any machine. Empty if it never has. */
  readonly written: readonly string[];
  /** Undefined when nothing is there. */
  readonly found: string | undefined;
}

/**
 * - `write`: put the wanted content there, or remove the file.
 * - `adopt`: it is as wanted already.
 * - `leave`: the user changed or deleted it, and we have nothing new.
 * - `keep both`: the user changed it, and so have we.
 */
export type Verdict = 'write' | 'adopt' | 'leave' | 'keep both';

/** The one rule for every write and removal: Earshot replaces only bytes that it can prove it wrote. */
export function decide({ wanted, written, found }: Versions): Verdict {
  if (found === wanted) return 'adopt';
  if (found !== undefined && written.includes(found)) return 'write';
  if (wanted === undefined || written.includes(wanted)) return 'leave';
  return found === undefined ? 'write' : 'keep both';
}
