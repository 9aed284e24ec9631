import { timeOfTake } from '../../session/export/formats.ts';
import { turnsOf } from '../../session/export/timing.ts';
import type { SessionData } from '../../session/types.ts';

export interface SpokenTake {
  /** `10:30`, with the date in a session of several days. */
  readonly time?: string;
  readonly turns: ReturnType<typeof turnsOf>;
}

/** The session's text, each word once. Sessions of omega-13 have text that belongs to no take. */
export function spokenTakes({ created_at, recordings, transcriptions }: SessionData): SpokenTake[] {
  const takes = recordings.map((take) => ({
    time: timeOfTake(take, created_at, recordings).slice(0, -3),
    turns: turnsOf({
      text: take.new_text ?? '',
      segments: (take.speakers ?? []).map((speaker) => ({ speaker, start: 0, end: 0, text: '' })),
    }),
  }));
  const spoken = takes.filter(({ turns }) => turns.length > 0);
  return spoken.length > 0 ? spoken : [{ turns: turnsOf({ text: transcriptions.join('\n'), segments: [] }) }];
}
