export interface Content {
  /** A MIME type. Undefined is plain text. */
  readonly type?: string;
  readonly data: Buffer;
}

/** Text held out for one paste. */
export interface Offer {
  /** How often a program has asked for it. Undefined when that cannot be seen. */
  fetches(): number | undefined;
  withdraw(): void;
  /** Resolves with true once windows can fetch it, where it can tell. */
  readonly ready?: Promise<boolean>;
  /** From now on only one more fetch gets the text. */
  serveOnce?(): void;
}

/** The clipboard, or the primary selection. Failures are clauses naming the cause. */
export interface Selection {
  /** Undefined when it is empty. */
  read(): Promise<Content | undefined>;
  /** Undefined empties it. The content outlives this process. */
  write(content: Content | undefined): Promise<void>;
  offer?(text: string): Offer;
  /** False when it cannot be written at present. */
  isWritable?(): Promise<boolean>;
}

export type SelectionName = 'clipboard' | 'primary';

export const MAX_CONTENT_BYTES = 64_000_000;

export const asText = (text: string): Content => ({ data: Buffer.from(text) });

/** The tools hold one form of the content: text if there is any, else a picture, else the first. */
export function bestType(types: readonly string[]): { name: string; isText: boolean } | undefined {
  const text = ['text/plain;charset=utf-8', 'UTF8_STRING', 'text/plain', 'STRING'].find((one) =>
    types.includes(one),
  );
  const name = text ?? types.find((one) => one === 'image/png') ?? types.find((one) => one.includes('/'));
  return name === undefined ? undefined : { name, isText: text !== undefined };
}
