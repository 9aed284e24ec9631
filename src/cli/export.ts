import { lstat, writeFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { expandPath } from '../config/places.ts';
import { readDocument } from '../session/export/document.ts';
import { FORMATS, type Format, formatSession, formatTranscript } from '../session/export/formats.ts';
import { shortId, type Target } from '../session/library/resolve.ts';
import { transcriptOf } from '../session/store/transcript-file.ts';
import { EarshotError, reasonOf } from '../support/errors.ts';
import { writeAtomic } from '../support/files.ts';
import { count } from '../support/text.ts';
import { parseChoice } from './arguments.ts';
import { type Call, print, warn } from './command.ts';
import { targetOf } from './library.ts';

export async function run(call: Call<{ format?: string; output?: string; force?: boolean }>): Promise<void> {
  const { format: asked, output: typed, force = false } = call.options;
  const output = typed === undefined || typed === '-' ? undefined : expandPath(typed);
  const implied = output
    ? FORMATS.find((one) => `.${one}` === extname(output).toLowerCase())
    : call.json && 'json';
  const format = asked === undefined ? implied || 'md' : parseChoice(asked, FORMATS, '--format');
  const content = await contentOf(await targetOf(call), format);
  if (output) {
    await writeOutput(output, content, force);
    print(call, { format, output }, `Wrote ${output}.`);
  } else if (call.json) print(call, format === 'json' ? JSON.parse(content) : { format, content }, '');
  else process.stdout.write(content);
}

async function contentOf({ session, take, file }: Target, format: Format): Promise<string> {
  if (!session)
    throw new EarshotError(`${file} is not a take of any session. \`earshot transcribe\` gives its text.`);
  if (!take) {
    const document = await readDocument(session);
    const without = document.takes.filter(({ transcript }) => !transcript).length;
    if (without > 0) warn(`This leaves out ${count(without, 'take')} with no text yet.`);
    return formatSession(document, format);
  }
  const transcript = await transcriptOf(session.dir, take);
  if (!transcript) {
    throw new EarshotError(
      `Take ${take.take} of ${shortId(session.id)} has no text yet. \`earshot transcribe\` gives it, from the file that \`earshot info\` names.`,
    );
  }
  const title = [session.title, `Take ${take.take}`].filter(Boolean).join(': ');
  return formatTranscript(transcript, format, { title, seconds: take.duration_seconds });
}

async function writeOutput(path: string, content: string, force: boolean): Promise<void> {
  const present = await lstat(path).catch(() => undefined);
  if (present && !present.isDirectory() && !force) {
    throw new EarshotError(`${path} exists already. Add --force to replace it.`);
  }
  // A rename would put a plain file in the place of a link, a pipe or a device.
  await (present && !present.isFile() ? writeFile(path, content) : writeAtomic(path, content)).catch(
    (error) => {
      throw new EarshotError(
        `Cannot write ${path}: ${reasonOf(error)}. Give --output a file in a folder that exists.`,
      );
    },
  );
}
