import { rm } from 'node:fs/promises';
import { basename } from 'node:path';
import { inTurn } from '../support/coalesce.ts';
import { reasonOf } from '../support/errors.ts';
import { makeFolder } from '../support/files.ts';
import { isoTime } from '../support/time.ts';
import type { Ledger, LedgerEntry } from './ledger.ts';
import { copyToDraft, type Draft, draftsFolder, settleDraft } from './mirror.ts';
import type { Plan } from './plan.ts';
import { filesOf, type Recording } from './recordings.ts';
import type { ImportedRecording, ImportReport, Progress } from './report.ts';
import { createImportedSession, importedSessionId, lengthOf, titleOf } from './session.ts';
import type { SourceFile } from './sources.ts';

interface Work extends Progress {
  readonly ledger: Ledger;
  readonly saved: string;
  /** The ids of the library's sessions. New ones are added. */
  readonly library: Set<string>;
  readonly report: ImportReport;
}

/**
 * Copies the files and makes the sessions. The card is read one file at a time, which is what flash is
 * quickest at, while earlier files are verified and joined. A failure costs only its own recording.
 */
export async function copyAndJoin(plan: Plan, work: Work): Promise<void> {
  const { ledger, report, signal } = work;
  const { copies, sessions, space } = plan;
  let label = 'Joining';
  let done = 0;
  const onBytes = (bytes: number) => {
    done += bytes;
    work.onProgress(label, done / (2 * space.copies + space.joined));
  };
  const reading = { signal, onBytes };
  const failed = (what: string) => (error: unknown) => {
    if (!signal.aborted) report.problems.push(`Cannot ${what}: ${reasonOf(error)}.`);
  };
  const keep = async (file: SourceFile, entry: LedgerEntry, session: string | undefined) => {
    await ledger.record({ ...entry, session });
    copies.set(file, entry);
  };
  const settle = async (draft: Draft) => {
    const { file } = draft;
    const entry = await settleDraft(draft, ledger, reading);
    const lasting = entry.session && work.library.has(entry.session) ? entry.session : undefined;
    await keep(file, entry, sessions.get(file) ?? lasting);
    report.copied++;
    report.copied_bytes += file.bytes;
  };
  const finish = async (recording: Recording) => {
    const files = filesOf(recording);
    if (signal.aborted || !files.every((file) => copies.has(file))) return;
    const pieces = recording.map(({ file }) => copies.get(file) as LedgerEntry);
    const id = importedSessionId(recording, pieces[0] as LedgerEntry);
    if (!work.library.has(id)) {
      const place = {
        id,
        saved: work.saved,
        firstSha256: (pieces[0] as LedgerEntry).sha256,
        copies: pieces.map((entry) => ledger.pathOf(entry)),
      };
      const dir = await createImportedSession(recording, place, reading);
      work.library.add(id);
      report.recordings.push({ ...describeRecording(recording), session: id, dir });
    }
    // In one write, so that a kill cannot leave some pieces of a recording without their session.
    await ledger.record(...files.map((file) => ({ ...(copies.get(file) as LedgerEntry), session: id })));
    for (const file of files) sessions.set(file, id);
  };

  await makeFolder(draftsFolder(ledger.raw));
  for (const [file, entry] of copies) await keep(file, entry, sessions.get(file));
  const [verifying, joining] = [inTurn(), inTurn()];
  const waiting = new Set(plan.toCopy);
  const pending: Promise<unknown>[] = [];
  const copy = async (file: SourceFile) => {
    if (!waiting.delete(file) || signal.aborted) return;
    label = `Copying ${basename(file.path)}`;
    const fail = failed(`copy ${file.path}`);
    const draft = await copyToDraft(file, ledger.raw, reading).catch(fail);
    if (draft) pending.push(verifying(() => settle(draft)).catch(fail));
  };
  for (const recording of plan.fresh) {
    for (const file of filesOf(recording)) await copy(file);
    const verified = verifying(async () => {});
    const joined = joining(() => verified.then(() => finish(recording)));
    pending.push(joined.catch(failed(`make a session of ${recording[0].file.path} in ${work.saved}`)));
  }
  for (const file of plan.toCopy) await copy(file);
  label = 'Verifying and joining';
  await Promise.all(pending);
  await rm(draftsFolder(ledger.raw), { recursive: true, force: true });
}

export function describeRecording(recording: Recording): ImportedRecording {
  return {
    session: null,
    dir: null,
    title: titleOf(recording),
    recorded_at: isoTime(recording[0].file.recordedAt),
    duration_seconds: lengthOf(recording),
    pieces: recording.map(({ file }) => file.path),
    paired: recording.flatMap(({ twins }) => twins.map(({ path }) => path)),
  };
}
