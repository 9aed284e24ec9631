import { open } from 'node:fs/promises';
import { audioFile } from '../layout.ts';
import type { Take } from '../types.ts';

const MAX_BOXES = 50;

/** Seconds of audio in these takes. What they share counts once. */
export function lengthOf(takes: readonly Take[]): number {
  const startOf = (take: Take) => (take.timeline ? take.timeline.start / take.samplerate : 0);
  const reached = new Map<unknown, number>();
  let total = 0;
  for (const take of takes.toSorted((a, b) => startOf(a) - startOf(b))) {
    const timeline = take.timeline?.id ?? take;
    const from = Math.max(startOf(take), reached.get(timeline) ?? 0);
    const to = Math.max(from, startOf(take) + take.duration_seconds);
    reached.set(timeline, to);
    total += to - from;
  }
  return Math.round(total * 1000) / 1000;
}

/** Fills in the lengths that omega-13 leaves at 0. */
export async function withLengths(dir: string, takes: readonly Take[]): Promise<Take[]> {
  const measured: Take[] = [];
  for (const take of takes) {
    measured.push({
      ...take,
      duration_seconds: take.duration_seconds || (await mp4Seconds(audioFile(dir, take))),
    });
  }
  return measured;
}

/** The length in an MP4 file's movie header, or 0. */
async function mp4Seconds(path: string): Promise<number> {
  const file = await open(path).catch(() => undefined);
  try {
    for (let offset = 0, seen = 0; file && seen < MAX_BOXES; seen++) {
      const { buffer: box, bytesRead } = await file.read(Buffer.alloc(40), 0, 40, offset);
      if (bytesRead < 8) break;
      const type = box.toString('latin1', 4, 8);
      if (type === 'mvhd') {
        const isLong = box[8] === 1;
        const ticks = isLong ? Number(box.readBigUInt64BE(32)) : box.readUInt32BE(24);
        const ticksASecond = box.readUInt32BE(isLong ? 28 : 20);
        return ticksASecond ? ticks / ticksASecond : 0;
      }
      const size = box.readUInt32BE(0);
      offset += type === 'moov' ? 8 : size === 1 ? Number(box.readBigUInt64BE(8)) : size;
    }
    return 0;
  } catch {
    return 0;
  } finally {
    await file?.close();
  }
}
