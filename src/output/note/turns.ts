import { turnsOf } from '../../session/export/timing.ts';
import type { SessionData } from '../../session/types.ts';

export interface SpokenTake {
  /** `10:30`, where it is known. */
  readonly time?: string;
  readonly turns: ReturnType<typeof turnsOf>;
}

/** The session's text, each word once. Sessions of omega-13 have text that belongs to no take. */
export function spokenTakes({ recordings, transcriptions }: SessionData): SpokenTake[] {
  const takes = recordings.map(({ timestamp, new_text = '', speakers = [] }) => ({
    time: /T(\d\d:\d\d)/.exec(timestamp)?.[1],
    turns: turnsOf({
      text: new_text,
      segments: speakers.map((speaker) => ({ speaker, start: 0, end: 0, text: '' })),
    }),
  }));
  const spoken = takes.filter(({ turns }) => turns.length > 0);
  return spoken.length > 0 ? spoken : [{ turns: turnsOf({ text: transcriptions.join('\n'), segments: [] }) }];
}
