import { openAudio } from '../../audio/file.ts';
import type { Span } from '../../audio/format.ts';
import { type Clip, monoOf } from '../../audio/ring.ts';
import type { Timeline } from '../../audio/timeline.ts';
import { EarshotError } from '../../support/errors.ts';
import type { Parts } from '../parts.ts';
import type { Track } from '../player.ts';
import type { Waveform } from '../protocol.ts';
import type { Peer } from '../socket/peer.ts';
import type { Handlers } from '../socket/request.ts';
import { replyWhenKept } from './take-reply.ts';

type Names =
  | 'waveform'
  | 'play'
  | 'toggle_playback'
  | 'stop_playback'
  | `rewind${'' | '_utterances' | '_play' | '_keep' | '_close'}`;

interface Frozen {
  readonly timeline: Timeline;
  readonly clip: Clip;
}

/** The ring is searched for speech in pieces, so that a long one costs no more memory. */
const SEARCH_SECONDS = 30;
const JOIN_SECONDS = 0.3;

/** Looking back and listening: the ring's waveform, a frozen view of it, and playback. */
export function rewindHandlers(parts: Parts): Handlers<Names> {
  const { recorder, capture, player, bus, peers, speech } = parts;
  const views = new Map<Peer, Frozen>();
  const close = (peer: Peer) => {
    if (views.has(peer) && player.status?.file === null) void player.stop();
    views.get(peer)?.clip.release();
    views.delete(peer);
  };
  const viewOf = (peer: Peer) => {
    const view = views.get(peer);
    if (!view) throw new EarshotError('The rewind view is closed. Open it again.');
    return view;
  };
  const cut = ({ timeline, clip }: Frozen, { start, end }: Span) =>
    clip.clip(timeline.frames(start), timeline.frames(end));
  peers.onLeave(close);
  bus.listen((event) => void (event.type === 'state' && capture.paused && [...views.keys()].forEach(close)));

  return {
    waveform: () =>
      capture.timeline
        ? waveformOf(parts, capture.timeline)
        : { start: 0, end: 0, step_seconds: 0.1, levels_db: [], kept: [] },
    rewind(_args, peer) {
      const timeline = recorder.timeline();
      close(peer);
      views.set(peer, { timeline, clip: timeline.ring.clip(0, Infinity) });
      return waveformOf(parts, timeline);
    },
    async rewind_utterances(_args, peer) {
      const { timeline, clip } = viewOf(peer);
      const { sampleRate } = timeline.format;
      const utterances: Span[] = [];
      for (
        let start = timeline.seconds(clip.start);
        start < timeline.seconds(clip.end);
        start += SEARCH_SECONDS
      ) {
        const mono = monoOf(cut(viewOf(peer), { start, end: start + SEARCH_SECONDS }), timeline.format);
        for (const span of await speech.findSpeech(mono, sampleRate)) {
          const joins = start + span.start - (utterances.at(-1)?.end ?? -Infinity) < JOIN_SECONDS;
          utterances.push({
            start: joins ? (utterances.pop() as Span).start : start + span.start,
            end: start + span.end,
          });
        }
      }
      return { utterances };
    },
    rewind_play({ start, end }, peer) {
      const open: Track['open'] = async (from) => {
        const view = viewOf(peer);
        const clip = cut(view, { start: from, end });
        async function* chunks() {
          for (const piece of clip.pieces()) yield piece.slice();
        }
        return { format: view.timeline.format, chunks: chunks(), close: clip.release };
      };
      return player.play({ file: null, open }, start);
    },
    rewind_keep: (span, peer) =>
      replyWhenKept(parts, recorder.keep('rewind', cut(viewOf(peer), span), viewOf(peer).timeline)),
    rewind_close: (_args, peer) => close(peer),
    play: ({ file, offset = 0 }) => player.play({ file, open: (from) => openAudio(file, from) }, offset),
    toggle_playback: () => player.toggle(),
    stop_playback: () => player.stop(),
  };
}

function waveformOf({ sessions }: Parts, timeline: Timeline): Waveform {
  const { ring, stepFrames } = timeline;
  const first = Math.ceil(ring.start / stepFrames);
  const start = timeline.seconds(Math.min(ring.end, first * stepFrames));
  const kept = sessions.live.data.recordings.flatMap((take) => {
    if (take.timeline?.id !== timeline.id || take.status === 'recording') return [];
    const from = timeline.seconds(take.timeline.start);
    return from + take.duration_seconds > start ? { start: from, end: from + take.duration_seconds } : [];
  });
  const levels_db = timeline.levels(first, Infinity).map((db) => Math.round(db * 10) / 10);
  return {
    start,
    end: timeline.seconds(ring.end),
    step_seconds: timeline.seconds(stepFrames),
    levels_db,
    kept,
  };
}
