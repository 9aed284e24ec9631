import { lettersOf, soundHashesOf, type Vocabulary, WORD, wordAt } from './vocabulary.ts';

/** The text of many takes as numbers, so that ten million words are gone through in a few milliseconds. */
export interface WordIndex extends Vocabulary {
  /** The id of each word as it was said, take after take. */
  readonly tokens: Uint32Array;
  /** Where each take begins in `tokens`, and where one more would. */
  readonly takes: Uint32Array;
  /** When each take began, in seconds since 1970. */
  readonly times: Uint32Array;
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
    const starts = new Uint32Array(this.words.length + 1);
    const letters = new Uint32Array(this.words.length);
    this.words.forEach((word, id) => {
      starts[id + 1] = (starts[id] as number) + word.length + 1;
      letters[id] = lettersOf(word);
    });
    return {
      text: this.words.length > 0 ? `${this.words.join('\n')}\n` : '',
      starts,
      letters,
      sounds: new Uint32Array(this.sounds),
      tokens: this.tokens.slice(0, this.length),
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
