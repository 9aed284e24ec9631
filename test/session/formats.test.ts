import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  escapeMarkdown,
  FORMATS,
  formatSession,
  formatTranscript,
  type SessionDocument,
} from '../../src/session/export/formats.ts';
import { timedSegments } from '../../src/session/export/timing.ts';
import type { Segment, Take, Transcript } from '../../src/session/types.ts';
import { testScope } from '../support/test-scope.ts';
import { describeWith, exec } from '../support/tools.ts';

function spoken(...segments: Segment[]): Transcript {
  const text = segments.map((one) => (one.speaker ? `[${one.speaker}] ${one.text}` : one.text)).join('\n');
  return { text, new_text: text, segments };
}

const call = spoken(
  { start: 0.5, end: 2, text: 'Hello.', speaker: 'You' },
  { start: 3661.25, end: 3662.9996, text: '[laughs] Hi & bye.', speaker: 'Others' },
);

test('each format names the speakers in its own way', () => {
  expect(formatTranscript(call, 'txt')).toBe('[You] Hello.\n[Others] [laughs] Hi & bye.\n');
  expect(formatTranscript(call, 'md', { title: 'a_b.wav' })).toBe(
    '# a\\_b.wav\n\n**You:** Hello.\n\n**Others:** \\[laughs\\] Hi & bye.\n',
  );
  expect(formatTranscript(call, 'srt')).toBe(
    '1\n00:00:00,500 --> 00:00:02,000\n[You] Hello.\n\n2\n01:01:01,250 --> 01:01:03,000\n[Others] [laughs] Hi & bye.\n\n',
  );
  expect(formatTranscript(call, 'vtt')).toBe(
    'WEBVTT\n\n00:00:00.500 --> 00:00:02.000\n<v You>Hello.\n\n01:01:01.250 --> 01:01:03.000\n<v Others>[laughs] Hi &amp; bye.\n\n',
  );
  expect(JSON.parse(formatTranscript(call, 'json'))).toEqual({ text: call.text, segments: call.segments });
});

test('silence gives an empty file, or an empty list of cues', () => {
  expect(FORMATS.map((format) => formatTranscript(spoken(), format))).toEqual([
    '',
    '',
    '{\n  "text": "",\n  "segments": []\n}\n',
    '',
    'WEBVTT\n\n',
  ]);
});

test.each([
  ['# not a heading', '\\# not a heading'],
  ['- not a list', '\\- not a list'],
  ['1. not a list, 2.5 stays', '1\\. not a list, 2.5 stays'],
  ['![x](y) <img> &lt;', '!\\[x\\](y) \\<img\\> \\&lt;'],
  ['%%hidden%% ==lit== 50%', '\\%%hidden\\%% \\==lit\\== 50%'],
])('Markdown shows %s as text', (text, escaped) => expect(escapeMarkdown(text)).toBe(escaped));

test('no text can add a cue or a control character', () => {
  const piece = fc.constantFrom('\n\n', '-->', '1', '\x1b[2J', '\x9b', '<b>', 'word', '\r', ' ', '\u2028');
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const text = `a${pieces.join('')}`;
      const transcript = spoken({ start: 0, end: 1, text, speaker: text });
      for (const format of FORMATS) {
        expect(formatTranscript(transcript, format).replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
      }
      for (const format of ['srt', 'vtt'] as const) {
        const cues = formatTranscript(transcript, format).replace('WEBVTT\n\n', '').split('\n\n');
        expect(cues.pop()).toBe('');
        for (const cue of cues)
          expect(cue).toMatch(/^(\d+\n)?00:00:0\S+ --> 00:00:0\S+(\n((?!-->).)+){1,2}$/);
      }
      expect(JSON.parse(formatTranscript(transcript, 'json')).text).toBe(transcript.text);
    }),
  );
});

test('edited text is laid over the times of what was heard', () => {
  const heard = spoken({ start: 1, end: 2, text: 'Wun too.' }, { start: 10, end: 12, text: 'Tree for' });
  expect(timedSegments({ ...heard, text: 'One two. Three 4.', edited: true })).toEqual([
    { start: 1, end: 2, text: 'One two.' },
    { start: 10, end: 12, text: 'Three 4.' },
  ]);
});

test('text with no times is spread over its audio', () => {
  expect(timedSegments({ text: '你好。再见。', new_text: '', segments: [] }, 8)).toEqual([
    { start: 0, end: 4, text: '你好。' },
    { start: 4, end: 8, text: '再见。' },
  ]);
});

const take = (number: number) =>
  ({ take: number, timestamp: `2026-01-15T10:3${number}:00.000+01:00`, duration_seconds: 10 }) as Take;
const session: SessionDocument = {
  session_id: 'session_20260115_103000_1a2b3c4d',
  title: 'Plans *2*',
  created_at: '2026-01-15T10:30:00.000+01:00',
  takes: [
    { take: take(1), audio: '/1.wav', transcript: spoken({ start: 1, end: 2, text: 'One two.' }) },
    { take: take(2), audio: '/2.wav', transcript: undefined },
    {
      take: take(3),
      audio: '/3.wav',
      transcript: { ...spoken({ start: 0, end: 3, text: 'two. Three.' }), new_text: 'Three.' },
    },
  ],
};

test('a session reads with each word once', () => {
  expect(formatSession(session, 'txt')).toBe('One two.\n\nThree.\n');
  expect(formatSession(session, 'md').split('\n\n')).toEqual([
    '# Plans \\*2\\*',
    '2026-01-15 10:30',
    '## Take 1 (10:31:00, 0:10)',
    'One two.',
    '## Take 2 (10:32:00, 0:10)',
    '*Not transcribed.*',
    '## Take 3 (10:33:00, 0:10)',
    'Three.\n',
  ]);
  expect(JSON.parse(formatSession(session, 'json'))).toMatchObject({
    text: 'One two.\n\nThree.',
    takes: [{ take: 1, audio: '/1.wav' }, { take: 2 }, { text: 'two. Three.', new_text: 'Three.' }],
  });
});

test("a session's subtitles fit its takes laid end to end", () => {
  expect(formatSession(session, 'srt')).toContain('2\n00:00:20,000 --> 00:00:23,000\ntwo. Three.\n');
});

describeWith(['ffmpeg'], 'subtitles read by ffmpeg', () => {
  test.each(['srt', 'vtt'] as const)('%s keeps markup as text', async (format) => {
    const file = join(testScope().folder(), `cues.${format}`);
    const text = 'a <b>bold</b> --> & b';
    await writeFile(file, formatTranscript(spoken({ start: 1, end: 2.5, text }), format));
    const { stdout } = await exec('ffmpeg', ['-v', 'error', '-i', file, '-f', 'ass', '-']);
    expect(stdout.replaceAll('\u2060', '')).toContain(`0:00:01.00,0:00:02.50,Default,,0,0,0,,${text}`);
  });
});
