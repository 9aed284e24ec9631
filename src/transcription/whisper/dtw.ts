/** For each token, its attention to each position of the audio. */
export type Attention = readonly Float32Array[];

/** In positions of the encoder. */
export interface TokenSpan {
  readonly start: number;
  readonly end: number;
}

export interface AlignedToken extends TokenSpan {
  /** The share of its attention that lies there. A token that repeats earlier speech looks elsewhere. */
  readonly focus: number;
}

/** This share of a token's attention, at each end, is too thin to count as the token. */
const TAIL = 0.1;
/** In positions. */
const NEAR = 15;

/**
 * Dynamic time warping: shares the positions out among the tokens, in order, so that they get the most
 * attention. Each token is then narrowed to where its attention lies, which leaves skipped speech to none.
 */
export function alignTokens(attention: Attention): AlignedToken[] {
  const positions = attention[0]?.length ?? 0;
  let above = new Float64Array(positions);
  // Whether the best path reaches this cell from the token before.
  const entered = attention.map((row, token) => {
    const totals = new Float64Array(positions);
    const enters = new Uint8Array(positions);
    for (let at = 0; at < positions; at++) {
      const staying = at > 0 ? (totals[at - 1] as number) : Number.NEGATIVE_INFINITY;
      const entering = token > 0 || at === 0 ? (above[at - 1] ?? 0) : Number.NEGATIVE_INFINITY;
      enters[at] = Number(entering > staying);
      totals[at] = Math.max(entering, staying) + Math.sqrt(row[at] as number);
    }
    above = totals;
    return enters;
  });
  const spans: AlignedToken[] = [];
  let end = positions;
  for (let token = attention.length - 1; token >= 0; token--) {
    const start = end > 0 ? Math.max(0, (entered[token] as Uint8Array).lastIndexOf(1, end - 1)) : 0;
    spans.push(narrowed(attention[token] as Float32Array, start, end));
    end = start;
  }
  return spans.reverse();
}

function narrowed(row: Float32Array, from: number, to: number): AlignedToken {
  const mass = (start: number, end: number) =>
    row.subarray(Math.max(0, start), end).reduce((sum, weight) => sum + weight, 0);
  const tail = TAIL * mass(from, to);
  let [start, end] = [from, to];
  for (let cut = row[start] as number; start < end - 1 && cut < tail; cut += row[start] as number) start++;
  for (let cut = row[end - 1] as number; start < end - 1 && cut < tail; cut += row[end - 1] as number) end--;
  return { start, end, focus: mass(from - NEAR, to + NEAR) };
}
