import { stringify } from 'yaml';
import { escapeMarkdown } from '../../session/export/formats.ts';
import type { SessionData } from '../../session/types.ts';
import { printable } from '../../support/text.ts';
import { formatDuration } from '../../support/time.ts';
import type { Digest } from './digest.ts';
import type { SpokenTake } from './turns.ts';

interface Contents {
  readonly session: SessionData;
  readonly takes: readonly SpokenTake[];
  readonly title: string;
  readonly digest: Digest;
}

/** Speech and the model's words are escaped alike, so neither can add a link, an image or a heading. */
export function renderNote({ session, takes, title, digest }: Contents): string {
  const properties = {
    title: printable(title),
    date: session.created_at,
    duration: formatDuration(session.recordings.reduce((sum, take) => sum + take.duration_seconds, 0)),
    tags: digest.tags ?? [],
    earshot_session: session.session_id,
  };
  // Quotes keep `no` and `12:30` text for readers of YAML 1.1 too.
  const yaml = stringify(properties, {
    defaultStringType: 'QUOTE_DOUBLE',
    defaultKeyType: 'PLAIN',
    lineWidth: 0,
  });
  const { summary, actions, outdated } = digest;
  const blocks = [
    `---\n${yaml}---`,
    `# ${escapeMarkdown(title)}`,
    outdated && '*The summary and the action items may not cover the end of the transcript.*',
    summary && `## Summary\n\n${summary.split('\n').map(summaryLine).join('\n')}`,
    actions &&
      `## Action items\n\n${actions.map((item) => `- [ ] ${escapeMarkdown(item)}`).join('\n') || 'None.'}`,
    '## Transcript',
    ...takes.flatMap(({ time, turns }) => [
      takes.length > 1 && time && `### ${time}`,
      ...turns.map(paragraph),
    ]),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}

function summaryLine(line: string): string {
  return line.startsWith('- ') ? `- ${escapeMarkdown(line.slice(2))}` : escapeMarkdown(line);
}

function paragraph({ speaker, text }: SpokenTake['turns'][number]): string {
  return `${speaker ? `**${escapeMarkdown(speaker)}:** ` : ''}${escapeMarkdown(text)}`;
}
