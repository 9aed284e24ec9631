import { basename, dirname, join, resolve } from 'node:path';
import { expandPath } from '../config/places.ts';
import { FORMATS, type Format, formatTranscript } from '../session/export/formats.ts';
import type { Transcript } from '../session/types.ts';
import { unclearNote } from '../session/unclear.ts';
import { EarshotError, messageOf, reasonOf } from '../support/errors.ts';
import { makeFolder, writeAtomic } from '../support/files.ts';
import { printable } from '../support/text.ts';
import { ProviderError } from '../transcription/providers/provider.ts';
import { createSpeech } from '../transcription/speech-worker.ts';
import { parseChoice } from './arguments.ts';
import { audioFilesAt, type Input, skippedNotes } from './audio-files.ts';
import { type Call, print, warn } from './command.ts';
import { progressBar } from './progress.ts';
import { settingsFor } from './settings.ts';
import { transcribeFile } from './transcribe-file.ts';

interface Options {
  readonly format?: string;
  readonly speakers?: boolean;
  readonly track?: string;
  readonly to?: string;
}

export async function run(call: Call<Options>): Promise<void> {
  const { to, speakers = false } = call.options;
  const format = parseChoice(call.options.format ?? (call.json ? 'json' : 'txt'), FORMATS, '--format');
  const track = call.options.track === undefined ? undefined : parseTrack(call.options.track);
  const json = call.json || (format === 'json' && !to);
  const settings = await settingsFor(call);
  const found = (await Promise.all(call.args.map(audioFilesAt))).flat();
  skippedNotes(found).forEach(warn);
  const inputs = found.filter(({ skipped }) => !skipped);
  const single = call.args.length === 1 && inputs[0]?.path === call.args[0];
  const speech = createSpeech(() => {});
  const bar = progressBar();
  const written = new Set<string>();
  const results: object[] = [];
  try {
    for (const [index, input] of inputs.entries()) {
      const label = single ? input.name : `${index + 1}/${inputs.length} ${input.name}`;
      try {
        if (input.problem) throw new EarshotError(input.problem);
        const transcript = await transcribeFile(speech, input.path, {
          settings,
          speakers,
          track,
          bar,
          label,
        });
        bar.clear();
        const content = formatTranscript(transcript, format, { title: basename(input.path) });
        const output = to && (await write(outputPath(to, input, format, written), content));
        for (const note of notesOn(transcript)) warn(`${input.path}: ${note}`);
        if (json)
          results.push({ file: input.path, output, ...JSON.parse(formatTranscript(transcript, 'json')) });
        else if (output) print(call, output, output);
        else process.stdout.write(single ? content : `${heading(input, format)}${content}\n`);
      } catch (error) {
        bar.clear();
        if (single) throw error;
        warn(`earshot: ${messageOf(error)}`);
        results.push({ file: input.path, error: messageOf(error) });
        process.exitCode = 1;
        // A fault of the provider would meet every other file too.
        if (error instanceof ProviderError && ['setup', 'offline'].includes(error.kind)) break;
      }
    }
  } finally {
    await speech.close();
  }
  print({ json }, single ? results[0] : results, '');
}

function parseTrack(typed: string): number {
  if (/^[1-9]\d{0,3}$/.test(typed.trim())) return Number(typed);
  throw new EarshotError(
    `--track expects the number of an audio track, counted from 1, but got "${typed}".`,
    'usage',
  );
}

/** What the text leaves out. */
function notesOn({ text, unclear, tracks = [] }: Transcript): string[] {
  const passedOver = tracks
    .filter(({ holds }) => holds !== 'speech')
    .map(
      ({ track, holds }) =>
        `passed over track ${track}, which holds ${holds === 'a copy' ? 'the same words' : holds}`,
    );
  return [...passedOver, unclearNote(unclear) ?? (text ? [] : 'no speech')].flat();
}

/** Inputs that differ only in their ending or their folder get a number, so that none overwrites another. */
function outputPath(folder: string, { name }: Input, format: Format, taken: Set<string>): string {
  const stem = join(expandPath(folder), name.replace(/\.[^./\\]*$/, ''));
  let path = resolve(`${stem}.${format}`);
  for (let copy = 2; taken.has(path.toLowerCase()); copy++) path = resolve(`${stem}-${copy}.${format}`);
  taken.add(path.toLowerCase());
  return path;
}

async function write(path: string, content: string): Promise<string> {
  try {
    await makeFolder(dirname(path));
    await writeAtomic(path, content);
    return path;
  } catch (error) {
    throw new EarshotError(`Cannot write ${path}: ${reasonOf(error)}. Choose another folder with --to.`);
  }
}

/** Markdown has its own. */
function heading({ path }: Input, format: Format): string {
  return format === 'md' ? '' : `==> ${printable(path)} <==\n`;
}
