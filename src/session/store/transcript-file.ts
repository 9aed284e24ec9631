import { readText } from '../../support/files.ts';
import { hasOwnSegments } from '../export/timing.ts';
import { idOf, transcriptFile } from '../layout.ts';
import type { Take, Transcript } from '../types.ts';
import { withEditedText } from './edit.ts';
import { isTranscript } from './validate.ts';

/** A take's files. Where only the Markdown one is readable, as in omega-13's sessions, there are no segments. */
export async function readTranscript(
  dir: string,
  take: Pick<Take, 'filename'>,
): Promise<Transcript | undefined> {
  const timed = await readTimed(dir, take);
  if (timed) return timed;
  const text = (await readText(transcriptFile(dir, take, 'md')))?.trim();
  return text === undefined ? undefined : { text, new_text: text, segments: [] };
}

export async function readTimed(dir: string, take: Pick<Take, 'filename'>): Promise<Transcript | undefined> {
  const timed = await readText(transcriptFile(dir, take, 'json'))
    .then((json) => JSON.parse(json ?? ''))
    .catch(() => undefined);
  return isTranscript(timed) ? timed : undefined;
}

/** The take's text as its row has it, with what times its files can give. */
export async function transcriptOf(dir: string, take: Take): Promise<Transcript | undefined> {
  const { text, new_text = text ?? '', edited } = take;
  const read = await readTranscript(dir, take).catch(() => undefined);
  const own = read?.id === undefined || read.id === idOf(take) ? read : undefined;
  if (text === undefined) return own;
  if (own?.text === text && (!own.edited || hasOwnSegments(own))) return { ...own, new_text };
  return { ...withEditedText(own, text), new_text, edited: own?.text === text || edited };
}
