import { realpath, rm } from 'node:fs/promises';
import { expandPath, places } from '../config/places.ts';
import { type Settings, sessionFolders } from '../config/schema.ts';
import { openLibrary } from '../session/library/library.ts';
import { rememberRoots } from '../session/library/roots.ts';
import { Session } from '../session/store/session.ts';
import { applyRetention } from '../session/sync/retention.ts';
import { archiveTakes } from '../session/sync/sync.ts';
import { EarshotError, messageOf, reasonOf } from '../support/errors.ts';
import { makeFolder } from '../support/files.ts';
import { exclusively } from '../support/lock.ts';
import { copyAndJoin, describeRecording } from './copy-and-join.ts';
import { ejectVolumes } from './eject.ts';
import { Ledger } from './ledger.ts';
import { draftsFolder } from './mirror.ts';
import type { Variant } from './names.ts';
import { planImport } from './plan.ts';
import type { ImportReport, Progress } from './report.ts';
import { clearStages } from './session.ts';
import { type SourceFile, scanVolume } from './sources.ts';
import { checkSpace } from './space.ts';
import { transcribeImports } from './transcribe.ts';
import { fillTree, treeFolder } from './tree.ts';
import { DJI_DEPTH, findDjiVolumes } from './volumes.ts';

export interface ImportRequest extends Progress {
  /** With none, the mounted volumes that hold DJI files. */
  readonly paths: readonly string[];
  readonly variant: Variant | 'all';
  readonly transcribe: boolean;
  readonly dryRun: boolean;
  readonly eject: boolean;
  readonly settings: Settings;
}

const MAX_DEPTH = 32;

/** The whole of `earshot import`. With no volume it fills the browsing tree and transcribes earlier imports. */
export async function importVolumes(request: ImportRequest): Promise<ImportReport> {
  const { paths, settings, signal, onNote } = request;
  const volumes = paths.length > 0 ? paths.map(expandPath) : (await findDjiVolumes()).map(({ path }) => path);
  const counts = { copied: 0, copied_bytes: 0, known: 0, skipped: 0, transcribed: 0, linked: 0 };
  const lists = { recordings: [], ejected: [], warnings: [], problems: [] };
  const report: ImportReport = { dry_run: request.dryRun, volumes, ...counts, ...lists };
  const files = await scan(request, report);
  if (request.dryRun) {
    await mirror(files, request, report);
    return report;
  }

  const { raw } = places();
  await makeFolder(raw).catch((error) => {
    throw new EarshotError(`Cannot make ${raw}: ${reasonOf(error)}.`);
  });
  const key = await realpath(raw);
  const waiting = { signal, onWait: () => onNote('Waiting for another import to finish.') };
  const sessions = await exclusively(`copy ${key}`, waiting, () => mirror(files, request, report));
  signal.throwIfAborted();
  if (request.eject) await eject(request, report);
  if (request.transcribe) {
    // A lock of its own, so that a second card is copied while the first is still being transcribed.
    const wanted = volumes.length > 0 ? sessions : undefined;
    await exclusively(`transcribe ${key}`, waiting, () =>
      transcribeImports(wanted, settings, request, report),
    );
  }
  await archiveImports(sessions, request, report);
  await applyRetention(settings);
  return report;
}

async function archiveImports(
  ids: ReadonlySet<string>,
  { settings, signal, onProgress }: ImportRequest,
  report: ImportReport,
): Promise<void> {
  const format = settings['sessions.save_format'];
  const imported =
    format === 'wav' ? [] : (await openLibrary(settings)).sessions.filter(({ id }) => ids.has(id));
  for (const [at, { dir }] of imported.entries()) {
    signal.throwIfAborted();
    onProgress(`Making ${format} files`, at / imported.length);
    report.warnings.push(...(await archiveTakes(await Session.open(dir), format)));
  }
}

async function scan(
  { paths, variant, settings }: ImportRequest,
  report: ImportReport,
): Promise<SourceFile[]> {
  const own = [places().raw, treeFolder(settings), ...Object.values(sessionFolders(settings))];
  const depth = paths.length > 0 ? MAX_DEPTH : DJI_DEPTH;
  const onProblem = (problem: string) => void report.problems.push(problem);
  const found = new Map<string, SourceFile>();
  for (const volume of report.volumes) {
    const files = await scanVolume(volume, { depth, own, onProblem });
    if (files.length === 0) report.warnings.push(`${volume} holds no WAV files.`);
    for (const file of files) found.set(file.path, file);
  }
  const wanted = [...found.values()].filter(({ dji }) => !dji || [dji.variant, 'all'].includes(variant));
  report.skipped = found.size - wanted.length;
  return wanted;
}

/** Gives the sessions that these files belong to. */
async function mirror(
  files: readonly SourceFile[],
  request: ImportRequest,
  report: ImportReport,
): Promise<Set<string>> {
  const { settings } = request;
  const { saved } = sessionFolders(settings);
  const ledger = await Ledger.open(places().raw);
  const library = new Set((await openLibrary(settings)).sessions.map(({ id }) => id));
  const plan = await planImport(files, ledger, { ...request, library, thorough: request.eject });
  report.known = plan.copies.size;
  report.problems.push(...plan.problems);
  for (const { path, fault } of plan.toCopy) {
    if (fault) report.warnings.push(`${path} gets a raw copy but no session: ${fault}.`);
  }
  if (request.dryRun) {
    report.copied = plan.toCopy.length;
    report.copied_bytes = plan.space.copies;
    report.recordings.push(...plan.fresh.map(describeRecording));
    await checkSpace(ledger.raw, saved, plan.space).catch((error) => report.problems.push(messageOf(error)));
    return new Set();
  }
  await rememberRoots(saved).catch(() => {});
  await clearLeftovers(ledger.raw, saved);
  await checkSpace(ledger.raw, saved, plan.space);
  await copyAndJoin(plan, { ...request, ledger, saved, library, report });
  await fillTree(ledger, settings).then(
    (linked) => Object.assign(report, { linked }),
    (error) => report.problems.push(messageOf(error)),
  );
  return new Set(plan.sessions.values());
}

async function eject({ onNote }: ImportRequest, report: ImportReport): Promise<void> {
  if (report.problems.length > 0)
    return void report.warnings.push('Nothing was ejected, since not all went well.');
  const { ejected, problems } = await ejectVolumes(report.volumes);
  for (const path of ejected) onNote(`Ejected ${path}. It is safe to unplug.`);
  report.ejected.push(...ejected);
  report.problems.push(...problems);
}

/** What a killed run left goes first, so that it does not count against the free space. */
async function clearLeftovers(raw: string, saved: string): Promise<void> {
  await rm(draftsFolder(raw), { recursive: true, force: true });
  await clearStages(saved);
}
