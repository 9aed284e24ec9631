import { open } from 'node:fs/promises';
import type { Span } from '../../audio/format.ts';
import { likeliestOf } from '../language/choice.ts';
import { readGguf } from '../models/gguf-reader.ts';
import {
  type LanguageProbabilities,
  type LoadedModel,
  type Piece,
  type Recognition,
  SPEECH_RATE,
} from '../providers/provider.ts';
import { Aligner, type AlignmentHead } from './aligner.ts';
import { avgLogprob, beamSearch, type Hypothesis } from './beam-search.ts';
import { Decoder } from './decoder.ts';
import { type Encoded, Encoder, POSITION_SAMPLES, POSITIONS_A_SECOND } from './encoder.ts';
import { chain, pathTo } from './kv-cache.ts';
import { segmentsOf } from './segments.ts';
import { candidatesAfter, isLooping } from './token-rules.ts';
import { type Vocabulary, vocabularyOf } from './vocabulary.ts';

interface EncodedPiece {
  readonly samples: Float32Array;
  readonly audio: Encoded;
  /** The log probabilities after the start token, which tell the language and whether there is speech. */
  readonly first: Float32Array;
}

const FULL_WINDOW = 30 * POSITIONS_A_SECOND;
/** The model was trained on full windows. With less than this, or less silence after the speech, it errs more. */
const SHORTEST_WINDOW = 15 * POSITIONS_A_SECOND;
const SILENCE_AFTER = 3 * POSITIONS_A_SECOND;
const BEAM_WIDTH = 3;
/** Scripts that the vocabulary spells byte by byte come near this. */
const MOST_TOKENS_A_SECOND = 24;
/** OpenAI's test for a window without speech: the model says so, and is unsure of its text. */
const [NO_SPEECH, UNSURE] = [0.6, -1];
/** A model is sure of a loop or a stock phrase. In the babble of a crowd it still cannot name a language. */
const NO_LANGUAGE = 0.2;

/** One of OpenAI's multilingual Whisper models, from a GGUF of our converter, on ONNX Runtime. One pass at a time. */
export class Whisper implements LoadedModel {
  private latest: EncodedPiece | undefined;

  private constructor(
    private readonly vocabulary: Vocabulary,
    private readonly encoder: Encoder,
    private readonly decoder: Decoder,
    private readonly aligner: Aligner,
  ) {}

  static async load(
    path: string,
    alignmentHeads: readonly AlignmentHead[],
    threads: number,
  ): Promise<Whisper> {
    const handle = await open(path);
    try {
      const file = await readGguf(handle);
      const size = (key: string) => file.metadata[`stt.whisper.encoder.${key}`] as number;
      const shape = { width: size('d_model'), heads: size('n_heads'), layers: size('n_layers') };
      const vocabulary = vocabularyOf(file.metadata);
      const loading = [
        Encoder.load(file, shape, threads),
        Decoder.load(file, shape, alignmentHeads, threads),
        Aligner.load(alignmentHeads, shape.width / shape.heads),
      ] as const;
      const parts = await Promise.all(loading).catch(async (error) => {
        await Promise.allSettled(loading.map(async (part) => (await part).close()));
        throw error;
      });
      return new Whisper(vocabulary, ...parts);
    } finally {
      await handle.close();
    }
  }

  get languages(): string[] {
    return [...this.vocabulary.languages.keys()];
  }

  async detectLanguages(
    { samples, signal }: Piece,
    spans: readonly Span[],
  ): Promise<LanguageProbabilities[]> {
    const { audio, first } = await this.encode(samples, signal);
    if (spans.length === 0) return [this.languagesIn(first)];
    const rows = await this.decoder.over(audio, signal).predict(
      spans.map(() => chain([this.vocabulary.start])),
      spans.map(({ start, end }) => ({
        start: Math.floor(start * POSITIONS_A_SECOND),
        end: Math.ceil(end * POSITIONS_A_SECOND),
      })),
    );
    return [first, ...rows].map((row) => this.languagesIn(row));
  }

  async recognize({
    samples,
    language: given,
    prompt: context,
    isSpeech,
    signal,
  }: Piece): Promise<Recognition> {
    const { vocabulary, decoder } = this;
    const { audio, first } = await this.encode(samples, signal);
    const positions = Math.min(FULL_WINDOW, Math.ceil(samples.length / POSITION_SAMPLES));
    const [likeliest, certainty] = likeliestOf(this.languagesIn(first));
    const language = given ?? likeliest;
    const noSpeechProbability = Math.exp(first[vocabulary.noSpeech] as number);
    const silent = !isSpeech && noSpeechProbability > NO_SPEECH;
    if (silent && certainty < NO_LANGUAGE) return { segments: [], language, noSpeechProbability };
    const prompt = this.promptFor(language, context);
    const { predict, queriesAfter } = decoder.over(audio, signal);
    const best = await beamSearch(predict, {
      prompt: chain(prompt),
      end: vocabulary.end,
      maxTokens: Math.min(
        decoder.longest - prompt.length,
        Math.ceil((positions / POSITIONS_A_SECOND + 1) * MOST_TOKENS_A_SECOND),
      ),
      width: BEAM_WIDTH,
      isLooping: (tokens) => isLooping(tokens, vocabulary),
      candidates: (tokens, logprobs) =>
        candidatesAfter(tokens, logprobs, vocabulary, { positions, count: BEAM_WIDTH }),
    });
    const scores = { language, noSpeechProbability };
    if (silent && avgLogprob(best) < UNSURE) return { segments: [], ...scores };
    const steps = pathTo(best).slice(prompt.length) as Hypothesis[];
    const texts = steps.filter(({ token }) => token < vocabulary.end);
    const queries = texts.map(({ parent }) => queriesAfter(parent as Hypothesis));
    const spans = await this.aligner.run(queries, audio, positions, signal);
    const tokens = steps.map((step) => ({
      token: step.token,
      logprob: step.logprob - (step.parent as Hypothesis).logprob,
      span: spans[texts.indexOf(step)],
    }));
    return { segments: segmentsOf(tokens, vocabulary, samples.length / SPEECH_RATE), ...scores };
  }

  async close(): Promise<void> {
    await Promise.all([this.encoder.close(), this.decoder.close(), this.aligner.close()]);
  }

  private async encode(samples: Float32Array, signal: AbortSignal): Promise<EncodedPiece> {
    if (this.latest?.samples === samples) return this.latest;
    // The encoder writes over its last result.
    this.latest = undefined;
    const positions = Math.ceil(samples.length / POSITION_SAMPLES);
    const window = Math.min(FULL_WINDOW, Math.max(SHORTEST_WINDOW, positions + SILENCE_AFTER));
    const audio = await this.encoder.run(samples, window, signal);
    const [first] = await this.decoder.over(audio, signal).predict([chain([this.vocabulary.start])]);
    this.latest = { samples, audio, first: first as Float32Array };
    return this.latest;
  }

  /** They leave out the chance of no speech, so they may add up to less than 1. */
  private languagesIn(logprobs: Float32Array): LanguageProbabilities {
    return Object.fromEntries(
      [...this.vocabulary.languages].map(([code, token]) => [code, Math.exp(logprobs[token] as number)]),
    );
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
}
