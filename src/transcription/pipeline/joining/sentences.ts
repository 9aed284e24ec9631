import { endsSentence, type Word } from '../../../session/words.ts';

const SEGMENT_PAUSE_SECONDS = 0.5;
const SEGMENT_SECONDS = 7;

/** Begins a segment at each pause, sentence and change of language, and where one grows long, at a comma if it can. */
export function segmented(words: readonly Word[]): Word[] {
  let opened = 0;
  return words.map((word, at) => {
    const before = words[at - 1];
    const long = word.end - opened > SEGMENT_SECONDS * (/[,;，、]$/.test(before?.text ?? '') ? 0.5 : 1);
    const opens =
      !before ||
      word.opens ||
      long ||
      word.language !== before.language ||
      word.start - before.end >= SEGMENT_PAUSE_SECONDS ||
      endsSentence(before.text);
    if (opens) opened = word.start;
    return { ...word, opens };
  });
}

/** A window that begins in lower case goes on with a sentence, so the full stop before it goes. */
export function continued(words: readonly Word[], next: readonly Word[]): Word[] {
  const goesOn = /^\s*\p{Ll}/u.test(next[0]?.text ?? '') && next[0]?.language === words.at(-1)?.language;
  return [...(goesOn ? withoutFullStop(words) : words), ...next];
}

/** A model closes speech that breaks off with a full stop, which would stand in mid-sentence when it goes on. */
export function withoutFullStop(words: readonly Word[]): readonly Word[] {
  const last = words.at(-1);
  return last ? words.with(-1, { ...last, text: last.text.replace(/\.+$/, '') }) : words;
}
