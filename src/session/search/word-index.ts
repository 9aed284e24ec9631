import { lettersOf, soundHashesOf, type Vocabulary, WORD, wordAt } from './vocabulary.ts';

/** The text of many takes as numbers, with an inverted index of it. */
export interface WordIndex extends Vocabulary {
  /** The id of each word as it was said, take after take. */
  readonly tokens: Uint32Array;
  /** Where each take begins in `tokens`, and where one more would. */
  readonly takes: Uint32Array;
  /** When each take began, in seconds since 1970. */
  readonly times: Uint32Array;
  /** The takes that hold each word, word after word, and where each word's begin. */
  readonly postings: Uint32Array;
  readonly postingStarts: Uint32Array;
}

/** A `Map` holds no more than 2^24 entries. Beyond this a word may get a second id, which does no harm. */
const MOST_REMEMBERED = 8_000_000;

export class IndexBuilder {
  private readonly ids = new Map<string, number>();
  private readonly words: string[] = [];
  private readonly sounds: number[] = [];
  private tokens = new Uint32Array(256);
  private length = 0;
  private readonly takes = [0];
  private readonly times: number[] = [];
  /** For each index that takes were copied from: our id for each of its own, plus 1. */
  private readonly copied = new Map<WordIndex, Uint32Array>();

  get takeCount(): number {
    return this.times.length;
  }

  add(folded: string, seconds = 0): this {
    const words = folded.match(WORD) ?? [];
    this.reserve(words.length);
    for (const word of words) this.tokens[this.length++] = this.idOf(word);
    return this.endTake(seconds);
  }

  copy(from: WordIndex, take: number): this {
    const ours = this.copied.get(from) ?? new Uint32Array(from.letters.length);
    this.copied.set(from, ours);
    const tokens = from.tokens.subarray(from.takes[take], from.takes[take + 1]);
    this.reserve(tokens.length);
    for (let at = 0; at < tokens.length; at++) {
      const id = tokens[at] as number;
      ours[id] ||= this.idOf(wordAt(from, id), from.sounds[id]) + 1;
      this.tokens[this.length++] = (ours[id] as number) - 1;
    }
    return this.endTake(from.times[take] as number);
  }

  build(): WordIndex {
    const byLength: number[][] = [];
    this.words.forEach(({ length }, id) => {
      byLength[length] ??= [];
      byLength[length].push(id);
    });
    const order = byLength.flat();
    const words = order.map((id) => this.words[id] as string);
    const [starts, places] = [new Uint32Array(words.length + 1), new Uint32Array(words.length)];
    words.forEach((word, place) => {
      starts[place + 1] = (starts[place] as number) + word.length + 1;
      places[order[place] as number] = place;
    });
    const tokens = new Uint32Array(this.length);
    for (let at = 0; at < tokens.length; at++) tokens[at] = places[this.tokens[at] as number] as number;
    return {
      text: words.length > 0 ? `${words.join('\n')}\n` : '',
      starts,
      letters: new Uint32Array(words.map(lettersOf)),
      sounds: new Uint32Array(order.map((id) => this.sounds[id] as number)),
      tokens,
      ...postingsOf(tokens, this.takes, words.length),
      takes: new Uint32Array(this.takes),
      times: new Uint32Array(this.times),
    };
  }

  private idOf(word: string, sound?: number): number {
    const known = this.ids.get(word);
    if (known !== undefined) return known;
    if (this.ids.size < MOST_REMEMBERED) this.ids.set(word, this.words.length);
    this.sounds.push(sound ?? soundHashesOf(word)[0] ?? 0);
    return this.words.push(word) - 1;
  }

  private reserve(more: number): void {
    if (this.length + more <= this.tokens.length) return;
    const larger = new Uint32Array(2 * (this.length + more));
    larger.set(this.tokens);
    this.tokens = larger;
  }

  private endTake(seconds: number): this {
    this.takes.push(this.length);
    this.times.push(seconds);
    return this;
  }
}

/** For each take, the marks of all its words together. */
export function marksByTake(
  { postings, postingStarts, times }: WordIndex,
  ids: Iterable<number>,
  marks: ArrayLike<number>,
): Int32Array {
  const byTake = new Int32Array(times.length);
  for (const id of ids) {
    const mark = marks[id] as number;
    for (let at = postingStarts[id] as number, end = postingStarts[id + 1] as number; at < end; at++) {
      const take = postings[at] as number;
      byTake[take] = (byTake[take] as number) | mark;
    }
  }
  return byTake;
}

function postingsOf(tokens: Uint32Array, takes: readonly number[], words: number) {
  const eachOnce = (visit: (id: number, take: number) => void) => {
    const lastIn = new Int32Array(words).fill(-1);
    for (let take = 0, at = 0; take + 1 < takes.length; take++)
      for (const end = takes[take + 1] as number; at < end; at++) {
        const id = tokens[at] as number;
        if (lastIn[id] !== take) visit(id, take);
        lastIn[id] = take;
      }
  };
  const postingStarts = new Uint32Array(words + 1);
  eachOnce((id) => (postingStarts[id + 1] as number)++);
  for (let id = 0; id < words; id++)
    postingStarts[id + 1] = (postingStarts[id + 1] as number) + (postingStarts[id] as number);
  const [postings, next] = [new Uint32Array(postingStarts[words] as number), postingStarts.slice()];
  eachOnce((id, take) => {
    postings[(next[id] as number)++] = take;
  });
  return { postings, postingStarts };
}
