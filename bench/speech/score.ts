import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export interface Score {
  readonly words: number;
  /** Substitutions, insertions and deletions. */
  readonly errors: number;
  readonly deletions: number;
}

interface Reference {
  readonly text: string;
  /** English by default. */
  readonly language?: string;
}

/** Both sides pass through whisper-normalizer. Each digit, and each Chinese or Japanese character, is a word. */
export function scoreEach(references: readonly Reference[], hypotheses: readonly string[]): Score[] {
  const input = JSON.stringify(
    references.flatMap(({ text, language = 'en' }, at) =>
      [text, hypotheses[at] ?? ''].map((one) => [language, one]),
    ),
  );
  const script = fileURLToPath(new URL('normalize.py', import.meta.url));
  const texts: string[] = JSON.parse(
    execFileSync(process.env.FASTER_WHISPER_PYTHON ?? 'python3', [script], { input, encoding: 'utf8' }),
  );
  const words = texts.map(
    (text) =>
      text
        .replace(/[\d\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]/gu, ' $& ')
        .match(/[\p{L}\p{N}][\p{L}\p{N}\p{M}']*/gu) ?? [],
  );
  return references.map((_, at) => align(words[2 * at] ?? [], words[2 * at + 1] ?? []));
}

export function percentOf(scores: readonly Score[], kind: 'errors' | 'deletions'): number {
  const sum = (key: keyof Score) => scores.reduce((total, score) => total + score[key], 0);
  return (100 * sum(kind)) / sum('words');
}

function align(reference: readonly string[], hypothesis: readonly string[]): Score {
  type Cell = Omit<Score, 'words'>;
  const plus = (cell: Cell | undefined, errors: number, deletions: number) => ({
    errors: (cell as Cell).errors + errors,
    deletions: (cell as Cell).deletions + deletions,
  });
  let row = Array.from({ length: hypothesis.length + 1 }, (_, errors) => ({ errors, deletions: 0 }));
  for (const word of reference) {
    const next = [plus(row[0], 1, 1)];
    for (const [at, other] of hypothesis.entries()) {
      const ways = [plus(row[at], word === other ? 0 : 1, 0), plus(row[at + 1], 1, 1), plus(next[at], 1, 0)];
      next.push(ways.reduce((best, way) => (way.errors < best.errors ? way : best)));
    }
    row = next;
  }
  return { words: reference.length, ...(row.at(-1) as Cell) };
}
