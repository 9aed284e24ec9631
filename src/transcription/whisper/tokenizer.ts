/** GPT-2's rule for the stretches of text that no token crosses. */
const STRETCH = /'s|'t|'re|'ve|'m|'ll|'d| ?\p{L}+| ?\p{N}+| ?[^\s\p{L}\p{N}]+|\s+(?!\S)|\s+/gu;

/** A vocabulary spells each byte as one printable character. Those that are not printable count on from 256. */
const LETTERS = (() => {
  let spare = 256;
  const printable = (byte: number) => (byte > 32 && byte < 127) || (byte > 160 && byte !== 173);
  return Array.from({ length: 256 }, (_, byte) => String.fromCharCode(printable(byte) ? byte : spare++));
})();
const BYTES = new Map(LETTERS.map((letter, byte) => [letter, byte]));

/** Byte-pair encoding. It is given the text tokens alone, so no text can spell a control token. */
export class Tokenizer {
  private ids?: Map<string, number>;

  constructor(private readonly tokens: readonly string[]) {}

  encode(text: string): number[] {
    this.ids ??= new Map(this.tokens.map((token, id) => [token, id]));
    const { ids } = this;
    return (text.match(STRETCH) ?? []).flatMap((stretch) => {
      const parts = [...Buffer.from(stretch)].map((byte) => LETTERS[byte] as string);
      for (;;) {
        // Tokens are numbered in the order in which their merges were learnt.
        const ranks = parts.slice(1).map((part, at) => ids.get(parts[at] + part) ?? Number.POSITIVE_INFINITY);
        const first = Math.min(...ranks);
        if (!Number.isFinite(first)) return parts.map((part) => ids.get(part) as number);
        parts.splice(ranks.indexOf(first), 2, this.tokens[first] as string);
      }
    });
  }

  byteLength(id: number): number {
    return this.tokens[id]?.length ?? 0;
  }

  /** Control tokens are left out. */
  decode(ids: readonly number[]): string {
    const letters = ids.map((id) => this.tokens[id] ?? '').join('');
    return Buffer.from(Array.from(letters, (letter) => BYTES.get(letter) ?? 0)).toString();
  }
}
