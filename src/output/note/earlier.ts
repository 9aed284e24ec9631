// What an earlier note said, read back from the note itself, so that no second copy of its words is kept.
import { parse } from 'yaml';
import { bare, splitWords } from '../../session/words.ts';
import type { Digest } from './digest.ts';

export interface EarlierNote {
  readonly digest: Digest;
  /** The words of its transcript. */
  readonly words: readonly string[];
}

export const keysOf = (text: string) =>
  splitWords(text.replace(/[-_/.]/g, ' '))
    .map(bare)
    .filter(Boolean);

export function readNote(markdown: string): EarlierNote | undefined {
  const [, head, body = ''] = /^---\n(.*?)\n---\n(.*)$/s.exec(markdown.replaceAll('\r\n', '\n')) ?? [];
  if (!head) return undefined;
  const section = (name: string) => new RegExp(`^## ${name}\\n(.*?)(?=^## )`, 'ms').exec(body)?.[1]?.trim();
  const plain = (text: string) => text.replace(/\\(.)/g, '$1');
  const [summary, actions] = [section('Summary'), section('Action items')];
  const { title, tags } = propertiesOf(head);
  return {
    digest: {
      // With no summary, the title is only the transcript's first words.
      title: summary && typeof title === 'string' ? title : undefined,
      tags: Array.isArray(tags) && tags.length > 0 ? tags.map(String) : undefined,
      summary: summary && plain(summary),
      actions: actions?.split('\n').flatMap((line) => /^- \[.\] (.*)/.exec(plain(line))?.[1] ?? []),
      outdated: body.includes('may not cover the end'),
    },
    words: keysOf((body.split('\n## Transcript\n')[1] ?? '').replace(/^### .*|^\*\*.*?:\*\*/gm, '')),
  };
}

/** Without each sentence, item and tag that holds one of the words. */
export function withoutWords(
  { title, tags, summary, actions, outdated }: Digest,
  words: ReadonlySet<string>,
): Digest {
  const isClean = (text: string) => !keysOf(text).some((word) => words.has(word));
  const lines = summary?.split('\n').map((line) =>
    line
      .split(/(?<=[.!?。])\s+/)
      .filter(isClean)
      .join(' '),
  );
  return {
    title: title && isClean(title) ? title : undefined,
    tags: tags?.filter(isClean),
    summary: lines?.filter(Boolean).join('\n') || undefined,
    actions: actions?.filter(isClean),
    outdated,
  };
}

function propertiesOf(yaml: string): Record<string, unknown> {
  try {
    return { ...parse(yaml) };
  } catch {
    return {};
  }
}
