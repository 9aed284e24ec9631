// Uploads with no way to look at the store. An object is never replaced: a changed file goes under a new name.
import { createReadStream } from 'node:fs';
import { StoreError } from '../errors.ts';
import type { Ledger } from '../ledger.ts';
import type { SavedFolder } from '../local.ts';
import { conflictPath, LATER } from '../names.ts';
import {
  bareEtag,
  checkUnchanged,
  digestOf,
  inBase64,
  md5Of,
  type Outgoing,
  type Sender,
  type Uplink,
} from '../outgoing.ts';
import { sendParts } from '../parts.ts';
import type { Answer } from './request.ts';
import { type Multipart, multipartIn, type PresignService } from './service.ts';

const MOST_PLANS = 4;

/** The store will not take this address any more. */
class Expired extends Error {}
/** An object of that name is there already. */
class Taken extends Error {}

export function presignUplink(service: PresignService): Uplink {
  return {
    sessionIds: async () => undefined,
    senderFor: async (folder, ledger) => senderFor(service, folder, ledger),
    abort: (_id, ledger, path) => abort(service, ledger, path),
    close: () => service.requester.close(),
  };
}

function senderFor(service: PresignService, { id, writer }: SavedFolder, ledger: Ledger): Sender {
  const later = (at: string) => `${LATER}${new Date().toISOString().replace(/\W/g, '')}/${at}`;
  return {
    async send(file, onBytes) {
      // Such a service takes no empty file.
      if (file.size === 0) return { at: '', etag: '', wasThere: true };
      const [sent, resumed] = [ledger.tables.sent.get(file.path), ledger.tables.uploads.get(file.path)];
      const own = sent?.at.replace(new RegExp(`^${LATER}[^/]+/`), '');
      let at = resumed?.sha256 === file.sha256 ? resumed.at : own ? later(own) : file.path;
      for (;;) {
        try {
          return { at, etag: await upload(service, ledger, file, { id, at }, onBytes) };
        } catch (error) {
          if (!(error instanceof Taken) || at.startsWith(LATER)) throw error;
          await ledger.note('flags', 'shared', true);
          at = at === file.path ? conflictPath(at, writer) : later(at);
        }
      }
    },
  };
}

async function upload(
  service: PresignService,
  ledger: Ledger,
  file: Outgoing,
  { id, at }: { id: string; at: string },
  onBytes: (bytes: number) => void,
): Promise<string> {
  const noted = ledger.tables.uploads.get(file.path);
  let multipart = noted?.sha256 === file.sha256 && noted.at === at ? multipartIn(noted.plan) : undefined;
  let mode: 'auto' | 'off' = 'auto';
  for (let plans = 0; plans < MOST_PLANS; plans++) {
    try {
      if (!multipart) {
        const plan = await service.plan(`${id}/${at}`, file.size, mode);
        // A service that gives the same upload new addresses keeps its parts.
        if (ledger.tables.uploads.get(file.path)?.id !== plan.multipart?.upload_id)
          await abort(service, ledger, file.path);
        if (plan.single) {
          const md5 = file.bytes ? md5Of(file.bytes) : await digestOf(file, 'md5');
          if (!file.bytes) await checkUnchanged(file);
          const body = file.bytes ?? {
            size: file.size,
            open: () => createReadStream(file.file, { end: file.size - 1, highWaterMark: 1 << 20 }),
          };
          const etag = etagOf(
            await service.requester.send(plan.single, body, { 'content-md5': inBase64(md5) }),
          );
          onBytes(file.size);
          return etag;
        }
        multipart = plan.multipart as Multipart;
        await ledger.note('uploads', file.path, {
          at,
          sha256: file.sha256,
          id: multipart.upload_id,
          plan: multipart,
        });
      }
      // Completing is not conditional. Where another writer is known, its object may have this name.
      if (at === file.path && ledger.tables.flags.has('shared'))
        throw new Taken('an object of its name may be there');
      // mediaflow signs at most 100 parts.
      if (multipart.parts.length * multipart.part_size < file.size) mode = 'off';
      else return await sendMultipart(service, ledger, file, multipart, onBytes);
    } catch (error) {
      if (!(error instanceof Expired)) throw error;
    }
    multipart = undefined;
  }
  throw new StoreError(
    `The store refuses the addresses from ${service.destination.name}, or they expire before ${file.path} is sent. Check that service's key, and how long its addresses last.`,
    'setup',
  );
}

async function sendMultipart(
  service: PresignService,
  ledger: Ledger,
  file: Outgoing,
  plan: Multipart,
  onBytes: (bytes: number) => void,
): Promise<string> {
  const put = async (number: number, bytes: Buffer, md5: string) => {
    const step = plan.parts.find(({ part_number }) => part_number === number);
    if (!step) throw new Expired();
    return etagOf(await service.requester.send(step, bytes, { 'content-md5': inBase64(md5) }));
  };
  const etags = await sendParts(
    file,
    { id: plan.upload_id, partBytes: plan.part_size, put },
    ledger,
    onBytes,
  );
  const parts = etags.map((etag, at) => ({ part_number: at + 1, etag: `"${etag}"` }));
  const answer = await service.send(plan.complete, { parts }).catch(async (error) => {
    // mediaflow answers 500 for an upload that is gone, which no later try would mend.
    if (/answered 500/.test(error.message))
      await abort(service, ledger, file.path).catch(() => ledger.endUpload(file.path));
    throw error;
  });
  etagOf(answer);
  await ledger.endUpload(file.path);
  return '';
}

async function abort(service: PresignService, ledger: Ledger, path: string): Promise<void> {
  const plan = multipartIn(ledger.tables.uploads.get(path)?.plan);
  if (plan)
    await service
      .send(plan.abort)
      .catch((error) => (/answered 500/.test(error.message) ? undefined : Promise.reject(error)));
  await ledger.endUpload(path);
}

function etagOf({ status, etag, body }: Answer): string {
  if (status < 300) return bareEtag(etag);
  if (status === 412 || status === 409) throw new Taken('an object of its name is there already');
  if ([401, 403, 404, 410].includes(status) || /expired/i.test(body)) throw new Expired();
  throw new Error(`the store answered ${status} ${/<Code>(\w+)/.exec(body)?.[1] ?? ''}`.trim());
}
