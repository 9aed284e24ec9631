import { takeNumberOf } from '../layout.ts';
import { FORMAT_VERSION, type SessionData, type Take, type Transcript } from '../types.ts';

// Plain checks rather than a schema: the library runs them on tens of thousands of takes as it opens.

const STATUSES: readonly unknown[] = ['recording', 'recorded', 'queued', 'done', 'failed'];

export const isTime = (value: unknown): value is string =>
  typeof value === 'string' && !Number.isNaN(Date.parse(value));
/** It goes into file names. */
export const isTakeId = (value: unknown): value is string =>
  typeof value === 'string' && /^[\w-]{1,40}$/.test(value);
const isTextOrNone = (value: unknown) => value === null || value === undefined || typeof value === 'string';
const isListOf = (value: unknown, test: (item: never) => boolean) =>
  Array.isArray(value) && value.every((item) => test(item as never));

export function isSessionData(value: unknown): value is SessionData {
  const data = (value ?? {}) as SessionData;
  return (
    data.format_version === FORMAT_VERSION &&
    typeof data.session_id === 'string' &&
    isTime(data.created_at) &&
    isTextOrNone(data.title) &&
    isTextOrNone(data.save_location) &&
    isListOf(data.recordings, isTake) &&
    Array.isArray(data.transcriptions) &&
    isListOf(data.deleted_takes ?? [], Number.isInteger)
  );
}

export function isTake(value: unknown): value is Take {
  const take = (value ?? {}) as Take;
  return (
    // This also keeps the name from leading out of the folder.
    typeof take.filename === 'string' &&
    Number.isInteger(take.take) &&
    takeNumberOf(take.filename) === take.take &&
    (take.id === undefined || isTakeId(take.id)) &&
    isTime(take.timestamp) &&
    [take.duration_seconds, take.channels, take.samplerate].every(Number.isFinite) &&
    STATUSES.includes(take.status) &&
    isTextOrNone(take.text) &&
    isTextOrNone(take.new_text)
  );
}

export function isTranscript(value: unknown): value is Transcript {
  const transcript = (value ?? {}) as Transcript;
  return (
    typeof transcript.text === 'string' &&
    typeof transcript.new_text === 'string' &&
    isListOf(
      transcript.segments,
      (segment: Transcript['segments'][0]) =>
        typeof segment?.text === 'string' && Number.isFinite(segment.start) && Number.isFinite(segment.end),
    )
  );
}
