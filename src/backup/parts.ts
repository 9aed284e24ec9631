import { eachAtOnce } from '../support/coalesce.ts';
import type { Ledger } from './ledger.ts';
import { checkUnchanged, md5Of, type Outgoing, PARTS_AT_ONCE, withBytes } from './outgoing.ts';

interface Multipart {
  readonly id: string;
  readonly partBytes: number;
  /** The ETags of the parts that the store has, by number, where it can be asked. */
  readonly listed?: ReadonlyMap<number, string>;
  /** Gives the part's ETag. */
  put(number: number, bytes: Buffer, md5: string): Promise<string>;
}

/** Sends the parts that the store lacks, and gives the ETags of all. */
export async function sendParts(
  file: Outgoing,
  upload: Multipart,
  ledger: Ledger,
  onBytes: (bytes: number) => void,
): Promise<string[]> {
  const { id, partBytes, listed } = upload;
  const etags = Array<string>(Math.ceil(file.size / partBytes)).fill('');
  await eachAtOnce([...etags.keys()], PARTS_AT_ONCE, (index) => {
    const [number, from] = [index + 1, index * partBytes];
    return withBytes(file, from, Math.min(partBytes, file.size - from), async (bytes) => {
      const md5 = md5Of(bytes);
      const noted = ledger.tables.parts.get(`${id}/${number}`);
      const there = listed ? listed.get(number) : noted?.etag;
      // On an encrypted store an ETag is not the MD5.
      if (there && (there === md5 || (noted?.md5 === md5 && noted.etag === there))) etags[index] = there;
      else {
        const etag = await upload.put(number, bytes, md5);
        await ledger.note('parts', `${id}/${number}`, { md5, etag });
        etags[index] = etag;
      }
      onBytes(bytes.length);
    });
  });
  await checkUnchanged(file);
  return etags;
}
