import * as z from 'zod/mini';
import type { Settings } from '../../config/schema.ts';
import { listImportedFiles } from '../../ingest/imported.ts';
import { openCatalogue } from '../../session/search/catalogue.ts';
import { search } from '../../session/search/search.ts';
import { sendClip } from '../clip.ts';
import { amount, optional, seconds, words } from '../fields.ts';
import { HttpError } from '../http-error.ts';
import { libraryTakes, locate, named } from '../library.ts';
import { route } from './route.ts';
import { IMPORTED_FILE, LISTED_TAKE, listOf } from './shapes.ts';

const PIECE_SECONDS = 10;
const limit = optional(amount, 'At most this many, newest first.');
const name = words.check(z.describe('A `name` or `file` from a listing or an event.'));

const MATCH = z.object({
  name: z.string(),
  file: z.string(),
  session: z.string(),
  take: z.number(),
  timestamp: z.string(),
  seconds: z.number(),
  before: z.string(),
  match: z.string(),
  after: z.string(),
  near: z.boolean(),
});

export const libraryRoutes = [
  route({
    method: 'GET',
    path: '/captures',
    id: 'listCaptures',
    summary: 'Takes that were recorded live.',
    fields: { limit },
    reply: z.object({ captures: listOf(LISTED_TAKE) }),
    handle: async ({ settings, fields }) => ({ captures: await captures(settings(), fields.limit) }),
  }),
  route({
    method: 'GET',
    path: '/recordings',
    id: 'listRecordings',
    summary: 'Files that were imported.',
    fields: { limit },
    reply: z.object({ recordings: listOf(IMPORTED_FILE) }),
    handle: async ({ fields }) => ({ recordings: await recordings(fields.limit) }),
  }),
  route({
    method: 'GET',
    path: '/search',
    id: 'search',
    summary: 'Search every transcript.',
    fields: {
      q: words.check(
        z.describe(
          'Words, or a phrase in double quotes, and the filters since:DAY, until:DAY and speaker:NAME.',
        ),
      ),
      limit,
    },
    reply: z.object({ matches: listOf(MATCH), more: z.boolean() }),
    async handle({ settings, fields }) {
      const { matches, more } = await search(await openCatalogue(settings()), fields.q, {
        limit: fields.limit,
      });
      return {
        matches: matches.map(({ audio, dir, ...match }) => ({ ...named(match.session, audio), ...match })),
        more,
      };
    },
  }),
  route({
    method: 'GET',
    path: '/stream/{name}',
    id: 'stream',
    summary: `A piece of ${PIECE_SECONDS} s.`,
    fields: { name, offset: optional(seconds, 'Where it begins. The default is 0.') },
    reply: 'audio/wav',
    async handle({ settings, response, fields: { name, offset = 0 } }) {
      await sendClip(response, await locate(name, settings()), {
        start: offset,
        end: offset + PIECE_SECONDS,
      });
    },
  }),
  route({
    method: 'GET',
    path: '/clip/{name}',
    id: 'clip',
    summary: 'A span.',
    fields: {
      name,
      start: optional(seconds, 'The default is 0.'),
      end: optional(seconds, 'The default is the end of the file.'),
    },
    reply: 'audio/wav',
    async handle({ settings, response, fields: { name, start = 0, end = Infinity } }) {
      if (end <= start)
        throw new HttpError(400, `end must be after start, but they are ${end} and ${start}.`);
      await sendClip(response, await locate(name, settings()), { start, end });
    },
  }),
];

async function captures(settings: Settings, limit: number | undefined) {
  const takes = (await libraryTakes(settings)).filter(({ take }) => take.kind !== 'import');
  return takes.slice(0, limit).map(({ name, file, session, take }) => ({
    name,
    file,
    session: session.id,
    title: session.title,
    take: take.take,
    timestamp: take.timestamp,
    duration: take.duration_seconds,
    sample_rate: take.samplerate,
    channels: take.channels,
    status: take.status,
    text: take.text ?? null,
  }));
}

async function recordings(limit: number | undefined) {
  return (await listImportedFiles()).slice(0, limit).map((file) => ({
    name: file.name,
    file: file.path,
    session: file.session,
    timestamp: file.recorded_at,
    duration: file.duration_seconds,
    sample_rate: file.samplerate,
    channels: file.channels,
    bytes: file.bytes,
    transmitter: file.transmitter,
    variant: file.variant,
  }));
}
