import { decide } from '../../session/sync/decide.ts';
import type { Ledger } from '../ledger.ts';
import type { SavedFolder } from '../local.ts';
import { conflictPath, EARLIER, isRewritten } from '../names.ts';
import { digestOf, type Outgoing, type Sender, type Uplink } from '../outgoing.ts';
import type { Bucket } from './bucket.ts';
import { statusOf } from './failure.ts';
import { abortUpload, upload } from './upload.ts';

/** Another machine's upload counts as abandoned after this. */
const ABANDONED_MS = 7 * 86_400_000;
/** Each is another writer getting in first, or an answer that was lost. */
const MOST_RACES = 4;

export function s3Uplink(bucket: Bucket): Uplink {
  return {
    sessionIds: async () => new Set((await bucket.list('', { shallow: true })).folders),
    senderFor: (folder, ledger) => senderFor(bucket, folder, ledger),
    abort: (id, ledger, path) => abortUpload(bucket, id, ledger, path),
    async sweep() {
      for (const { key, id, began } of await bucket.uploads('session_'))
        if (began && Date.now() - began.getTime() > ABANDONED_MS) await bucket.abort(key, id);
    },
    close: () => bucket.close(),
  };
}

/** The store is one more folder for `decide`: only an object that this machine sent or restored is replaced. */
async function senderFor(bucket: Bucket, { id, writer }: SavedFolder, ledger: Ledger): Promise<Sender> {
  const listed = new Set((await bucket.list(`${id}/`)).objects.map(({ key }) => key));

  const placeFor = async (file: Outgoing, isListCurrent: boolean) => {
    const sent = ledger.tables.sent.get(file.path);
    for (let attempt = 0; ; attempt++) {
      const at =
        attempt === 0
          ? (sent?.at ?? file.path)
          : conflictPath(file.path, attempt === 1 ? writer : `${writer}${attempt}`);
      const found =
        isListCurrent && !listed.has(`${id}/${at}`) ? undefined : await bucket.describe(`${id}/${at}`);
      const isOurs = sent?.at === at && sent.etag === found?.etag;
      const isDamaged = isOurs && !sent.sha256;
      const isSame =
        found &&
        !isDamaged &&
        (found.sha256 ? found.sha256 === file.sha256 : found.etag === (await digestOf(file, 'md5')));
      const verdict = decide({
        wanted: file.sha256,
        written: isOurs ? [sent.etag] : [],
        found: isSame ? file.sha256 : found?.etag,
      });
      if (verdict !== 'keep both') return { id, at, over: found?.etag, wasThere: verdict === 'adopt' };
    }
  };

  return {
    async send(file, onBytes) {
      for (let races = 0; ; races++) {
        const target = await placeFor(file, races === 0);
        const { at, over, wasThere } = target;
        if (wasThere) return { at, etag: over as string, wasThere };
        try {
          if (over && !isRewritten(at))
            await bucket.copy(`${id}/${at}`, `${id}/${EARLIER}${over.slice(0, 8)}/${at}`);
          return { at, etag: await upload(bucket, ledger, file, target, onBytes) };
        } catch (error) {
          if (![404, 409, 412].includes(statusOf(error) ?? 0) || races === MOST_RACES) throw error;
        }
      }
    },
  };
}
