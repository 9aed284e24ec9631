import { pickChannels } from '../format.ts';
import { isFlat, measureLevels } from '../levels.ts';
import type { SourceListener } from './source.ts';

/** An input with nothing plugged in hisses below the first level. A voice passes the second. */
const [HISS_DB, VOICE_DB] = [-70, -50];

/** Keeps the channels in `wanted`, counted from 0, or else the first two. One that the device lacks is left out. */
export function keepChannels(wanted: readonly number[], listener: SourceListener): SourceListener {
  let hasSounded = false;
  let elsewhere: number[] = [];
  return {
    onEnd: (reason) => listener.onEnd(reason),
    ready: () => listener.ready?.(),
    onAudio(samples, format) {
      const present = wanted.filter((channel) => channel < format.channels);
      if (present.length === 0 && format.channels <= 2) return listener.onAudio(samples, format);
      const picks = present.length > 0 ? present : [0, 1];
      const kept = pickChannels(samples, format.channels, picks);
      hasSounded ||= measureLevels(kept, picks.length).some(({ rms_db }) => rms_db > HISS_DB);
      const isSilent = !hasSounded || isFlat(kept, picks.length);
      const sounding = (isSilent ? measureLevels(samples, format.channels) : []).flatMap(
        ({ rms_db }, channel) => (rms_db > VOICE_DB || elsewhere.includes(channel + 1) ? channel + 1 : []),
      );
      if (sounding.length !== elsewhere.length) listener.onSoundElsewhere?.(sounding);
      elsewhere = sounding;
      listener.onAudio(kept, { ...format, channels: picks.length });
    },
  };
}
