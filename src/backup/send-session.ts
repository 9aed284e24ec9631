import { audioPath, RECORDS } from '../session/layout.ts';
import { readSession } from '../session/store/read.ts';
import { eachAtOnce } from '../support/coalesce.ts';
import { errnoOf, reasonOf } from '../support/errors.ts';
import { StoreError } from './errors.ts';
import type { Ledger } from './ledger.ts';
import type { LocalFile, SavedFolder } from './local.ts';
import { RECORD } from './names.ts';
import { type Outgoing, outgoing, PART_BYTES, type Sender, type Uplink } from './outgoing.ts';

export interface Listeners {
  onBytes(bytes: number): void;
  onSent(file: LocalFile): void;
  onProblem(message: string): void;
  onNote(message: string): void;
}

/** `busy` means that the session is being written, and `failed` that a file is missing from the store for another reason. */
export type Outcome = 'whole' | 'busy' | 'failed';

const FILES_AT_ONCE = 6;
/** A take that says it is being recorded, and has not grown for this long, was cut off. */
const GROWING_MS = 60_000;

/** These list the takes. */
const isRecord = ({ path }: LocalFile) =>
  /^session.*\.json$/.test(path) || path.startsWith(`${RECORDS}/journal-`);

/**
 * Sends the `changed` files. The records are read first and go last, so they name no take that the store lacks.
 */
export async function sendSession(
  uplink: Uplink,
  folder: SavedFolder,
  ledger: Ledger,
  changed: readonly LocalFile[],
  listeners: Listeners,
): Promise<Outcome> {
  let sender: Promise<Sender> | undefined;
  let [isBusy, hasFailed, lacksTake] = [false, false, false];
  const attempt = <Value>(local: LocalFile, work: Promise<Value>) =>
    work.catch((error) => {
      if (error instanceof StoreError || error.name === 'AbortError') throw error;
      const isInFlux = errnoOf(error) === 'ENOENT' || /changed while/.test(error.message);
      if (isInFlux) isBusy = true;
      else listeners.onProblem(`Cannot back up ${local.file}: ${reasonOf(error)}.`);
      hasFailed ||= !isInFlux;
      lacksTake ||= /^(recordings|transcriptions)\/\d+\.\w+$/.test(local.path) || isRecord(local);
      return undefined;
    });
  const send = async (file: Outgoing) => {
    const before = ledger.tables.sent.get(file.path);
    let counted = 0;
    const onBytes = (bytes: number) => {
      counted += bytes;
      listeners.onBytes(bytes);
    };
    const isSame = before?.sha256 === file.sha256;
    if (!isSame) sender ??= uplink.senderFor(folder, ledger);
    const { at, etag, wasThere } = isSame
      ? { ...before, wasThere: true }
      : await (await (sender as Promise<Sender>)).send(file, onBytes);
    await ledger.note('sent', file.path, { at, etag, sha256: file.sha256, stamp: file.stamp });
    listeners.onBytes(file.size - counted);
    if (!wasThere) listeners.onSent(file);
    if (
      !wasThere &&
      at !== before?.at &&
      /\.conflict-/.test(at) &&
      !/\.conflict-/.test(before?.at || file.path)
    )
      listeners.onNote(
        `The store has another ${file.path} of ${folder.id}, so this one lies beside it as ${at}.`,
      );
  };

  const records: Outgoing[] = [];
  for (const local of changed.filter(isRecord)) {
    const read = await attempt(local, outgoing(local, { inMemory: true }));
    if (read) records.push(read);
  }
  const { data, rebuilt } = await readSession(folder.dir);
  const recording = new Set(data.recordings.filter(({ status }) => status === 'recording').map(audioPath));
  const isGrowing = ({ path, mtimeMs }: LocalFile) =>
    recording.has(path) && Date.now() - mtimeMs < GROWING_MS;
  const rest = changed.filter((file) => !isRecord(file) && !isGrowing(file));
  const sendLocal = (local: LocalFile) => attempt(local, outgoing(local).then(send));
  await eachAtOnce(
    rest.filter(({ size }) => size <= PART_BYTES),
    FILES_AT_ONCE,
    sendLocal,
  );
  // One is hashed while the other is sent.
  await eachAtOnce(
    rest.filter(({ size }) => size > PART_BYTES),
    2,
    sendLocal,
  );

  if (rebuilt)
    listeners.onProblem(
      `The session.json of ${folder.dir} is damaged, and was not sent. Open it in the library and save it, which mends that.`,
    );
  if (changed.some(isGrowing)) return 'busy';
  for (const record of records.sort((a, b) => Number(a.path === RECORD) - Number(b.path === RECORD)))
    if (!lacksTake && !rebuilt) await attempt(record, send(record));
  return hasFailed || rebuilt ? 'failed' : isBusy ? 'busy' : 'whole';
}
