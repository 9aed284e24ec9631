import { readdir, stat } from 'node:fs/promises';
import { basename, extname, join } from 'node:path';
import { probe } from '../audio/probe.ts';
import { reasonOf } from '../support/errors.ts';
import { findTool } from '../support/tools.ts';

export interface Input {
  readonly path: string;
  /** Its path below the folder that was named, or its own name. */
  readonly name: string;
  /** Why it cannot be transcribed, where that is known already. */
  readonly problem?: string;
  /** Why this entry of a folder is passed over. */
  readonly skipped?: string;
}

/** One of these that cannot be read is an error, and is not passed over. */
const AUDIO =
  /\.(wave?|bwf|rf64|w64|flac|mp[23]|m4[ab]|aac|e?ac3|og[ga]|opus|spx|weba|mka|aif[fc]?|caf|au|wma|amr|3ga|wv|ape)$/i;
const VIDEO = /\.(mp4|m4v|mkv|webm|mov|avi|3g[p2]|wmv|asf|flv|mpe?g|m2ts|ogv|vob|mxf)$/i;
/** Asking ffprobe about each of a thousand photos would take a minute. */
const NEITHER =
  /\.(jpe?g|png|gif|heic|webp|svg|tiff?|dng|cr[23]|nef|arw|txt|md|json|xml|html?|csv|log|srt|vtt|pdf|docx?|xlsx?|pptx?|od[tsp]|zip)$/i;

/** A file stands for itself, and a folder for the files under it, in order. Hidden ones are left out. */
export async function audioFilesAt(path: string): Promise<Input[]> {
  const found = await stat(path).catch(() => undefined);
  if (!found?.isDirectory()) return [{ path, name: basename(path) }];
  const inputs = await under(path, '');
  const none = { path, name: '', problem: `There are no audio files in ${path}.` };
  return inputs.some(({ skipped }) => !skipped) ? inputs : [...inputs, none];
}

/** One line for each reason, with the first few names. */
export function skippedNotes(inputs: readonly Input[]): string[] {
  return [...new Set(inputs.flatMap(({ skipped }) => skipped ?? []))].map((reason) => {
    const paths = inputs.filter(({ skipped }) => skipped === reason).map(({ path }) => path);
    const kinds = [...new Set(paths.slice(10).map((path) => extname(path).toLowerCase()))].join(' ');
    const more = paths.length > 10 ? ` and ${paths.length - 10} more (${kinds.trim().slice(0, 60)})` : '';
    return `Passed over, ${reason}: ${paths.slice(0, 10).join(', ')}${more}`;
  });
}

async function under(root: string, folder: string): Promise<Input[]> {
  const path = join(root, folder);
  try {
    const entries = await readdir(path, { withFileTypes: true });
    const found: Input[][] = [];
    for (const entry of entries.sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }))) {
      const name = join(folder, entry.name);
      if (entry.name.startsWith('.')) continue;
      if (entry.isDirectory()) found.push(await under(root, name));
      else found.push([{ path: join(root, name), name, skipped: await whySkipped(join(root, name)) }]);
    }
    return found.flat();
  } catch (error) {
    return [{ path, name: folder, problem: `Cannot read ${path}: ${reasonOf(error)}.` }];
  }
}

/** Where the name does not tell, as with `.ts`, the content does. */
async function whySkipped(path: string): Promise<string | undefined> {
  if (AUDIO.test(path)) return undefined;
  const found = await stat(path).catch(() => undefined);
  if (found?.isDirectory()) return 'a link to a folder';
  const media = found?.isFile() && !NEITHER.test(path) ? await probe(path) : undefined;
  if (media) return media.audioTracks > 0 ? undefined : 'no audio track';
  if (VIDEO.test(path)) return undefined;
  return NEITHER.test(path) || findTool('ffprobe') ? 'not audio or video' : 'unknown without ffmpeg';
}
