import { printable } from '../../support/text.ts';
import { formatDuration } from '../../support/time.ts';
import type { SessionData, Take, Transcript } from '../types.ts';
import { shifted } from '../words.ts';
import { toSrt, toVtt } from './subtitles.ts';
import { timedSegments, turnsOf } from './timing.ts';

export const FORMATS = ['txt', 'md', 'json', 'srt', 'vtt'] as const;
export type Format = (typeof FORMATS)[number];

interface TranscriptOptions {
  /** The Markdown heading. */
  readonly title?: string;
  /** The audio's length, for text that has no times of its own. */
  readonly seconds?: number;
}

/** A session with its text. A take that was never transcribed has no transcript. */
export interface SessionDocument extends Pick<SessionData, 'session_id' | 'title' | 'created_at'> {
  readonly takes: readonly {
    readonly take: Take;
    readonly audio: string;
    readonly transcript: Transcript | undefined;
  }[];
}

/** The whole content of a file in `format`. It holds no control characters, so a terminal can show it. */
export function formatTranscript(
  transcript: Transcript,
  format: Format,
  { title, seconds }: TranscriptOptions = {},
): string {
  if (format === 'json') return toJson(textFields(transcript));
  if (format === 'txt') return blocks([plain(transcript.text)]);
  if (format === 'md') return blocks([title && `# ${escapeMarkdown(title)}`, ...paragraphs(transcript)]);
  return (format === 'srt' ? toSrt : toVtt)(timedSegments(transcript, seconds));
}

/** Text and Markdown hold each word once. Subtitles fit the takes' audio files laid end to end. */
export function formatSession(session: SessionDocument, format: Format): string {
  if (format === 'json') return sessionJson(session);
  if (format === 'md') return sessionMarkdown(session);
  if (format === 'txt') return blocks(session.takes.map((one) => plain(one.transcript?.new_text ?? '')));
  let next = 0;
  const segments = session.takes.flatMap(({ take, transcript }) => {
    const own = transcript ? timedSegments(transcript, take.duration_seconds) : [];
    const at = next;
    next += take.duration_seconds || (own.at(-1)?.end ?? 0);
    return own.map((segment) => shifted(segment, at));
  });
  return (format === 'srt' ? toSrt : toVtt)(segments);
}

/** One line that Markdown, Obsidian's included, shows as it is: no link, tag, list or HTML. */
export function escapeMarkdown(line: string): string {
  return printable(line)
    .trim()
    .replace(/[\\`*_[\]<>|~$#^]|&(?=#?\w+;)|=(?==)|%(?=%)|^[-+=]/g, '\\$&')
    .replace(/^(\d+)([.)])(?=\s|$)/, '$1\\$2');
}

/** The time of day, with the date in a session that spans more than the day it began. */
export function timeOfTake({ timestamp }: Take, createdAt: string, all: readonly Take[]): string {
  const isOneDay = [all[0], all.at(-1), { timestamp }].every((one) =>
    one?.timestamp.startsWith(createdAt.slice(0, 10)),
  );
  return timestamp.slice(isOneDay ? 11 : 0, 19).replace('T', ' ');
}

function sessionMarkdown({ title, created_at, takes }: SessionDocument): string {
  const date = created_at.slice(0, 16).replace('T', ' ');
  const rows = takes.map(({ take }) => take);
  const sections = takes.flatMap(({ take, transcript }) => {
    const length = take.duration_seconds > 0 ? `, ${formatDuration(take.duration_seconds)}` : '';
    const body = transcript
      ? paragraphs({ ...transcript, text: transcript.new_text })
      : ['*Not transcribed.*'];
    const name = `Take ${take.take} (${escapeMarkdown(timeOfTake(take, created_at, rows))}${length})`;
    return body.length > 0 ? [`## ${name}`, ...body] : [];
  });
  return blocks([
    `# ${escapeMarkdown(title ?? `Session of ${date}`)}`,
    title && escapeMarkdown(date),
    ...sections,
  ]);
}

function sessionJson({ takes, ...session }: SessionDocument): string {
  return toJson({
    ...session,
    text: takes.flatMap(({ transcript }) => transcript?.new_text || []).join('\n\n'),
    takes: takes.map(({ take, audio, transcript }) => ({
      take: take.take,
      timestamp: take.timestamp,
      duration_seconds: take.duration_seconds,
      status: take.status,
      audio,
      ...(transcript && { ...textFields(transcript), new_text: transcript.new_text }),
    })),
  });
}

function textFields({ text, language, provider, edited, segments, unclear, tracks }: Transcript) {
  return { text, language, provider, edited, segments, unclear, tracks };
}

function paragraphs(transcript: Transcript): string[] {
  return turnsOf(transcript).map(({ speaker, text }) =>
    speaker ? `**${escapeMarkdown(speaker)}:** ${escapeMarkdown(text)}` : escapeMarkdown(text),
  );
}

const plain = (text: string) => printable(text, { multiline: true }).trim();

function blocks(parts: readonly (string | null | undefined)[]): string {
  const text = parts.filter(Boolean).join('\n\n');
  return text && `${text}\n`;
}

/** JSON leaves DEL and the C1 controls bare, and some terminals obey them. */
function toJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2).replace(/[\u007f-\u009f]/g, (found) => printable(found))}\n`;
}
