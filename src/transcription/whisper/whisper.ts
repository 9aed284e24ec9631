import { open } from 'node:fs/promises';
import type { Segment } from '../../session/types.ts';
import { readGguf } from '../models/gguf-reader.ts';
import { type LoadedModel, type Piece, type Recognition, SPEECH_RATE } from '../providers/provider.ts';
import { choicesAfter } from './choices.ts';
import { Decoder } from './decoder.ts';
import { Encoder, POSITION_SAMPLES } from './encoder.ts';
import { guessedEnd } from './guess.ts';
import { meanOdds, search } from './search.ts';
import { chain } from './tree.ts';
import { type Vocabulary, vocabularyOf } from './vocabulary.ts';

const POSITIONS_A_SECOND = SPEECH_RATE / POSITION_SAMPLES;
const FULL_WINDOW = 30 * POSITIONS_A_SECOND;
/** The model was trained on full windows. With less than this, or less silence after the speech, it errs more. */
const SHORTEST_WINDOW = 15 * POSITIONS_A_SECOND;
const SILENCE_AFTER = 3 * POSITIONS_A_SECOND;
const BEAM_WIDTH = 3;
/** Scripts that the vocabulary spells byte by byte come near this. */
const MOST_TOKENS_A_SECOND = 24;
/** OpenAI's test for a window without speech: the model says so, and is unsure of its text. */
const [NO_SPEECH, UNSURE] = [Math.log(0.6), -1];
/** A model is sure of a loop or a stock phrase. In the babble of a crowd it still cannot name a language. */
const NO_LANGUAGE = Math.log(0.2);

/** One of OpenAI's multilingual Whisper models, from a GGUF of our converter, on ONNX Runtime. One pass at a time. */
export class Whisper implements LoadedModel {
  private constructor(
    private readonly vocabulary: Vocabulary,
    private readonly encoder: Encoder,
    private readonly decoder: Decoder,
  ) {}

  static async load(path: string, threads: number): Promise<Whisper> {
    const handle = await open(path);
    try {
      const file = await readGguf(handle);
      const size = (key: string) => file.metadata[`stt.whisper.encoder.${key}`] as number;
      const shape = { width: size('d_model'), heads: size('n_heads'), layers: size('n_layers') };
      const vocabulary = vocabularyOf(file.metadata);
      const loading = [Encoder.load(file, shape, threads), Decoder.load(file, shape, threads)] as const;
      const [encoder, decoder] = await Promise.all(loading).catch(async (error) => {
        await Promise.allSettled(loading.map(async (half) => (await half).close()));
        throw error;
      });
      return new Whisper(vocabulary, encoder, decoder);
    } finally {
      await handle.close();
    }
  }

  get languages(): string[] {
    return [...this.vocabulary.languages.keys()];
  }

  async recognize({ samples, language: given, prompt: context, signal }: Piece): Promise<Recognition> {
    const { vocabulary, decoder } = this;
    const positions = Math.ceil(samples.length / POSITION_SAMPLES);
    const window = Math.min(FULL_WINDOW, Math.max(SHORTEST_WINDOW, positions + SILENCE_AFTER));
    const predict = decoder.over(await this.encoder.run(samples, window, signal), signal);
    const [first = new Float32Array()] = await predict([chain([vocabulary.start])]);
    const oddsOf = (code: string) => first[vocabulary.languages.get(code) as number] as number;
    const likeliest = this.languages.reduce((best, code) => (oddsOf(code) > oddsOf(best) ? code : best));
    const language = given ?? likeliest;
    const silent = (first[vocabulary.noSpeech] as number) > NO_SPEECH;
    if (silent && oddsOf(likeliest) < NO_LANGUAGE) return { segments: [], language };
    const prompt = this.promptFor(language, context);
    const best = await search(predict, {
      prompt: chain(prompt),
      end: vocabulary.end,
      mostTokens: Math.min(
        decoder.longest - prompt.length,
        Math.ceil((positions / POSITIONS_A_SECOND + 1) * MOST_TOKENS_A_SECOND),
      ),
      width: BEAM_WIDTH,
      choices: (tokens, odds) => choicesAfter(tokens, odds, vocabulary, { positions, count: BEAM_WIDTH }),
    });
    if (silent && meanOdds(best) < UNSURE) return { segments: [], language };
    const segments = this.segmentsOf(best.tokens, samples.length / SPEECH_RATE);
    return { segments, language, guessed: guessedEnd(best, vocabulary.tokenizer) };
  }

  async close(): Promise<void> {
    await Promise.all([this.encoder.close(), this.decoder.close()]);
  }

  /** The context may take up half of the decoder's length. Its end is what counts. */
  private promptFor(language: string, context = ''): number[] {
    const { tokenizer, previous, start, languages, transcribe } = this.vocabulary;
    const said = context.trim()
      ? tokenizer.encode(` ${context.trim()}`).slice(1 - this.decoder.longest / 2)
      : [];
    return [
      ...(said.length > 0 ? [previous, ...said] : []),
      start,
      languages.get(language) as number,
      transcribe,
    ];
  }

  private segmentsOf(tokens: readonly number[], seconds: number): Segment[] {
    const { tokenizer, firstTime, end } = this.vocabulary;
    const segments: Segment[] = [];
    let [start, words] = [0, [] as number[]];
    for (const token of [...tokens, end]) {
      if (token < end) words.push(token);
      else {
        const time = token === end ? seconds : Math.min(seconds, (token - firstTime) / POSITIONS_A_SECOND);
        if (words.length > 0) segments.push({ start, end: time, text: tokenizer.decode(words) });
        [start, words] = [time, []];
      }
    }
    return segments;
  }
}
