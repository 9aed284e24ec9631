import { chmod, readFile, realpath, rm, stat, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { EarshotError, errnoOf, reasonOf } from '../../support/errors.ts';
import { exists, makeFolder, PRIVATE_FILE, replaceFile, writeAtomic } from '../../support/files.ts';
import { runTool } from '../../support/tools.ts';
import type { ActionStep, BlockStep, CommandStep, Plan } from './plan.ts';

/** Carries out a plan. Doing it again changes nothing but what the plan changed. */
export async function install({ steps }: Plan): Promise<void> {
  for (const step of steps) {
    if (step.kind === 'command' || step.kind === 'action') await runStep(step);
    else
      await changing(
        step.path,
        step.kind === 'file' ? writeOwn(step.path, step.text) : setBlock(step, step.text),
      );
  }
}

export async function uninstall({ steps, undo = [] }: Plan): Promise<void> {
  // These fail where nothing was installed, or their tool is absent, and the files still have to go.
  for (const step of undo) await runStep(step).catch(() => {});
  for (const step of steps) {
    if (step.kind === 'command' || step.kind === 'action' || !(await exists(step.path))) continue;
    await changing(step.path, step.kind === 'file' ? rm(step.path) : setBlock(step, undefined));
  }
}

async function runStep(step: CommandStep | ActionStep): Promise<void> {
  if (step.kind === 'action') return void (await step.run());
  const [name, ...args] = step.command;
  await runTool(name, args, { timeoutMs: 30_000 }).catch((error) => {
    throw new EarshotError(`Cannot run \`${name} ${args.join(' ')}\`: ${reasonOf(error)}.`);
  });
}

async function changing(path: string, change: Promise<void>): Promise<void> {
  await change.catch((error) => {
    throw new EarshotError(
      `Cannot change ${path}: ${reasonOf(error)}. Without --install, setup prints what to add by hand.`,
    );
  });
}

async function writeOwn(path: string, text: string): Promise<void> {
  await makeFolder(dirname(path));
  await writeAtomic(path, text);
}

async function setBlock(step: BlockStep, text: string | undefined): Promise<void> {
  const { path, fresh } = step;
  if (fresh !== undefined && !(await exists(path))) await writeOwn(path, fresh);
  // Dotfile managers keep the file behind a link, which a rename would replace.
  const target = await realpath(path).catch((error) => {
    if (errnoOf(error) !== 'ENOENT') throw error;
    throw new Error(
      "it does not exist, and a new one would replace the desktop's defaults. Copy those there first",
    );
  });
  // As Latin-1, every byte survives.
  const before = await readFile(target, 'latin1');
  const after = withBlock(before, step, text && Buffer.from(text).toString('latin1'));
  if (after === before) return;
  const { mode } = await stat(target);
  await replaceFile(target, async (draft) => {
    await writeFile(draft, after, { encoding: 'latin1', mode: PRIVATE_FILE, flush: true });
    await chmod(draft, mode);
  });
}

function withBlock(file: string, { comment, insert }: BlockStep, text: string | undefined): string {
  const [begin, end] = [`${comment} earshot: begin`, `${comment} earshot: end`];
  const newline = file.includes('\r\n') ? '\r\n' : '\n';
  const block = text
    ? `${begin} (\`earshot setup\` rewrites these lines)\n${text}${end}\n`.replaceAll('\n', newline)
    : '';
  const marked = new RegExp(`^${begin}.*?^${end}[^\\n]*\\n?`, 'ms');
  if (marked.test(file)) return file.replace(marked, () => block);
  if (file.includes(begin)) throw new Error(`it has the line "${begin}" but not "${end}". Remove the first`);
  if (block && insert) return insert(file, block);
  return file + (block && /[^\n]$/.test(file.slice(-1)) ? newline : '') + block;
}
