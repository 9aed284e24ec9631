import { openAudio } from '../../audio/file.ts';
import type { Span } from '../../audio/format.ts';
import { monoOf } from '../../audio/ring.ts';
import type { Timeline } from '../../audio/timeline.ts';
import { EarshotError } from '../../support/errors.ts';
import { isoTime } from '../../support/time.ts';
import type { Parts } from '../parts.ts';
import type { Track } from '../player.ts';
import type { Waveform } from '../protocol.ts';
import type { FrozenView } from '../recall/frozen-view.ts';
import type { Peer } from '../socket/peer.ts';
import type { Handlers } from '../socket/request.ts';
import { replyWhenKept } from './take-reply.ts';

type Names =
  | 'waveform'
  | 'recall'
  | 'play'
  | 'toggle_playback'
  | 'stop_playback'
  | `rewind${'' | '_utterances' | '_read' | '_play' | '_keep' | '_close'}`;

/** The ring is searched for speech in pieces, so that a long one costs no more memory. */
const SEARCH_SECONDS = 30;
const JOIN_SECONDS = 0.3;
/** Heard before what is recalled, so that its first word is whole. */
const LEAD_SECONDS = 2;

/** Looking back and listening: the ring's waveform, a frozen view of the past with its words, and playback. */
export function rewindHandlers(parts: Parts): Handlers<Names> {
  const { core, recorder, capture, player, bus, peers, speech, recall } = parts;
  const views = new Map<Peer, FrozenView>();
  const close = (peer: Peer) => {
    if (views.has(peer) && player.status?.file === null) void player.stop();
    views.get(peer)?.close();
    views.delete(peer);
  };
  const viewOf = (peer: Peer) => {
    const view = views.get(peer);
    if (!view) throw new EarshotError('The rewind view is closed. Open it again.');
    return view;
  };
  peers.onLeave(close);
  bus.listen((event) => {
    if (event.type !== 'state' || !capture.paused) return;
    for (const peer of views.keys()) close(peer);
    recall.wipe();
  });

  return {
    waveform: () =>
      capture.timeline
        ? waveformOf(parts, capture.timeline, capture.timeline.ring.start)
        : { start: 0, end: 0, step_seconds: 0.1, levels_db: [], kept: [] },
    rewind(_args, peer) {
      const timeline = recorder.timeline();
      close(peer);
      views.set(peer, recall.open(timeline));
      return waveformOf(parts, timeline, timeline.start);
    },
    rewind_read: ({ spans }, peer) => viewOf(peer).read(spans),
    async recall({ seconds = core.settings().buffer_seconds, by }, peer) {
      const view = recall.open(recorder.timeline(), seconds + LEAD_SECONDS);
      const leave = () => view.close();
      peer.socket.once('close', leave);
      try {
        const span = { start: Math.max(view.span.start, view.span.end - seconds), end: view.span.end };
        const started_at = isoTime(view.timeline.timeAt(view.timeline.frames(span.start)));
        while ((await view.read([span])).unread_seconds > 0);
        const { text, segments, unclear, language } = view.text.transcriptOf(span);
        const length = Math.round((span.end - span.start) * 1000) / 1000;
        if (by !== undefined) core.emit('recalled', { by, seconds: length });
        return { text, segments, unclear, language, started_at, seconds: length };
      } finally {
        peer.socket.off('close', leave);
        view.close();
      }
    },
    async rewind_utterances(_args, peer) {
      const { timeline, clip } = viewOf(peer);
      const { sampleRate } = timeline.format;
      const utterances: Span[] = [];
      for (
        let start = timeline.seconds(Math.max(clip.start, clip.end - timeline.ring.capacityFrames));
        start < timeline.seconds(clip.end);
        start += SEARCH_SECONDS
      ) {
        const mono = monoOf(viewOf(peer).cut({ start, end: start + SEARCH_SECONDS }), timeline.format);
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
        const clip = view.cut({ start: from, end });
        async function* chunks() {
          for (const piece of clip.pieces()) yield piece.slice();
        }
        return { format: view.timeline.format, chunks: chunks(), close: clip.release };
      };
      return player.play({ file: null, open }, start);
    },
    rewind_keep(span, peer) {
      const view = viewOf(peer);
      const { timeline, text } = view;
      const textOf = (from: number, to: number) => {
        const own = { start: timeline.seconds(from), end: timeline.seconds(to) };
        return text.gapsIn(own).length === 0 ? text.transcriptOf(own) : undefined;
      };
      return replyWhenKept(parts, recorder.keep('rewind', view.cut(span), timeline, textOf));
    },
    rewind_close: (_args, peer) => close(peer),
    play: ({ file, offset = 0 }) => player.play({ file, open: (from) => openAudio(file, from) }, offset),
    toggle_playback: () => player.toggle(),
    stop_playback: () => player.stop(),
  };
}

function waveformOf({ sessions }: Parts, timeline: Timeline, from: number): Waveform {
  const { ring, stepFrames } = timeline;
  const first = Math.ceil(from / stepFrames);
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
