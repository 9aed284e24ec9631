/** Makes control characters and direction overrides visible, so that text cannot drive a terminal. */
export function printable(text: string, { multiline = false } = {}): string {
  return text.replace(/\r\n|[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (found) => {
    if (found.endsWith('\n')) return multiline ? '\n' : ' ';
    if (found === '\t') return ' ';
    const code = found.charCodeAt(0);
    return code < 0x20 ? `^${String.fromCharCode(code + 0x40)}` : `\\u${code.toString(16).padStart(4, '0')}`;
  });
}

export type TextEncoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252';

/** Decodes a text file as editors save it: UTF-8 or UTF-16, with or without a BOM, else Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(encodingOf(bytes)).decode(bytes);
}

export function encodingOf(bytes: Uint8Array): TextEncoding {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return process.getBuiltinModule('node:buffer').isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

/** `1 take`, `2 takes`. */
export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}

/** `82 MB`, `1.4 GB`. */
export function formatBytes(bytes: number): string {
  if (bytes >= 1e9) return `${(bytes / 1e9).toFixed(1)} GB`;
  return bytes >= 1e6 ? `${Math.round(bytes / 1e6)} MB` : `${Math.round(bytes / 1e3)} kB`;
}

/** Another program's words, which may repeat what the user said. `redacted` takes them out again. */
export function quoted(words: string): string {
  return words && `“${words.replace(/[“”]/g, '"')}”`;
}

/** A message without what it has `quoted`, and without the password in an address. */
export function redacted(message: string): string {
  return withoutPasswords(message.replace(/“[^”]*”?/g, '“…”'));
}

export function withoutPasswords(text: string): string {
  return text.replace(/([^\s"/]*:\/\/)?[^\s"/:]*:(?!\/\/)[^\s"]*@/g, '$1…@');
}
