import type { Metadata } from '../models/gguf.ts';
import { Tokenizer } from './tokenizer.ts';

/** The tokens of a multilingual Whisper. Text comes first, then `end`, the control tokens and the times. */
export interface Vocabulary {
  readonly tokenizer: Tokenizer;
  readonly end: number;
  readonly start: number;
  readonly previous: number;
  readonly transcribe: number;
  readonly noSpeech: number;
  /** Stands for 0 s. Each one after it is one position of the encoder later. */
  readonly firstTimestamp: number;
  /** By ISO 639-1 code. */
  readonly languages: ReadonlyMap<string, number>;
  /** Symbols that nobody speaks. */
  readonly suppressed: ReadonlySet<number>;
}

export function vocabularyOf(metadata: Metadata): Vocabulary {
  const entry = (key: string) => {
    if (!(key in metadata)) throw new Error(`it has no ${key}`);
    return metadata[key];
  };
  const tokens = entry('tokenizer.ggml.tokens') as string[];
  const id = (name: string) => entry(`stt.whisper.${name}_token_id`) as number;
  const end = entry('tokenizer.ggml.eos_token_id') as number;
  const codes = entry('general.languages') as string[];
  return {
    tokenizer: new Tokenizer(tokens.slice(0, end)),
    end,
    start: id('decoder_start'),
    previous: id('prev_sot'),
    transcribe: id('transcribe'),
    noSpeech: id('no_timestamps') - 1,
    firstTimestamp: id('no_timestamps') + 1,
    languages: new Map(codes.map((code) => [code, tokens.indexOf(`<|${code}|>`, end)])),
    suppressed: new Set(entry('stt.whisper.suppress_tokens') as number[]),
  };
}
