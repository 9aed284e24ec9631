/** Accents, Hebrew and Arabic vowel points, and invisible characters. Indic vowel signs are letters, and stay. */
const IGNORED =
  /(?=\p{Diacritic})\p{M}|[\u0300-\u036f]|[\u064b-\u065f]|[\u0640\u0670]|\p{Default_Ignorable_Code_Point}/gu;

/** What Unicode does not take apart, and what people type in its place. */
const PLAIN: Readonly<Record<string, string>> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  þ: 'th',
  ħ: 'h',
  ı: 'i',
  ς: 'σ',
  ي: 'ی',
  ك: 'ک',
  '’': "'",
  '‘': "'",
  '“': '"',
  '”': '"',
};

const BEYOND_ASCII = /[^\0-\x7f]/;
const BLOCK = 128;
/** What each UTF-16 unit folds to, filled as they are met. */
const folded: (readonly number[] | undefined)[] = new Array(0x1_0000);
/** No unit folds to more than these, which U+FDFA does. */
const MAX_GROWTH = 18;
const work = new Uint16Array(4096);
const workBytes = Buffer.from(work.buffer);

/** Text without case or accents. Each character is folded by itself, so positions can be traced back. */
export function fold(text: string): string {
  const lower = text.toLowerCase();
  if (!BEYOND_ASCII.test(lower)) return lower;
  let result = '';
  let length = 0;
  for (let index = 0; index < lower.length; index++) {
    const code = lower.charCodeAt(index);
    const units = folded[code] ?? foldUnit(code);
    for (let at = 0; at < units.length; at++) work[length++] = units[at] as number;
    if (length < work.length - MAX_GROWTH) continue;
    result += workBytes.toString('utf16le', 0, 2 * length);
    length = 0;
  }
  return result + workBytes.toString('utf16le', 0, 2 * length);
}

/** Turns positions in `fold(text)`, which must not go backwards, into positions in `text`. */
export function unfolder(text: string): (position: number) => number {
  let index = 0;
  let passed = 0;
  return (position) => {
    for (const step of [BLOCK, 1]) {
      while (index < text.length) {
        const { length } = fold(text.slice(index, index + step));
        if (passed + length > position) break;
        passed += length;
        index += step;
      }
    }
    return Math.min(index, text.length);
  };
}

function foldUnit(code: number): readonly number[] {
  const bare = String.fromCharCode(code).normalize('NFKD').toLowerCase().replace(IGNORED, '');
  const letters = bare.replace(/./gs, (letter) => PLAIN[letter] ?? letter);
  folded[code] = letters.split('').map((unit) => unit.charCodeAt(0));
  return folded[code];
}
