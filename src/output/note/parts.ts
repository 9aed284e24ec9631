/** From the best place to cut to the worst: a line's end, a sentence's end, a space. */
const BREAKS = [/^.*\n/s, /^.*(?:[.!?…]\s|[。！？])/s, /^.*\s/s];

/**
 * The size of a text to a model, in Latin letters, of which about four make a token. In other scripts a token is
 * one or two characters.
 */
export function weightOf(text: string): number {
  let weight = 0;
  for (let at = 0; at < text.length; at++) weight += weightAt(text, at);
  return weight;
}

function weightAt(text: string, at: number): number {
  const code = text.charCodeAt(at);
  return code < 0x250 ? 1 : code < 0x900 ? 2 : 4;
}

/**
 * Cuts text into parts that weigh at most `limit`, none but the last under half of that length. Adding to the text
 * changes only the last part.
 */
export function splitIntoParts(text: string, limit: number): string[] {
  const parts: string[] = [];
  for (let at = 0; ; ) {
    let end = at;
    for (let weight = 0; end < text.length; end++) {
      weight += weightAt(text, end);
      if (weight > limit) break;
    }
    if (end === text.length) return [...parts, text.slice(at)];
    const window = text.slice(at, end).replace(/[\ud800-\udbff]$/, '') || text.slice(at, at + 2);
    const cut = BREAKS.map((kind) => kind.exec(window)?.[0]).find(
      (part) => part && part.length >= window.length / 2,
    );
    parts.push(cut ?? window);
    at += (cut ?? window).length;
  }
}
