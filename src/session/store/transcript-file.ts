import { readText } from '../../support/files.ts';
import { transcriptFile } from '../layout.ts';
import type { Transcript } from '../types.ts';
import { isTranscript } from './validate.ts';

/** A take's transcript. Where only the Markdown file is readable, as in omega-13's sessions, it has no segments. */
export async function readTranscript(dir: string, take: number): Promise<Transcript | undefined> {
  const timed = await readText(transcriptFile(dir, take, 'json'))
    .then((json) => JSON.parse(json ?? ''))
    .catch(() => undefined);
  if (isTranscript(timed)) return timed;
  const text = (await readText(transcriptFile(dir, take, 'md')))?.trim();
  return text === undefined ? undefined : { text, new_text: text, segments: [] };
}
