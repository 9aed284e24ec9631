import { open } from 'node:fs/promises';
import type { Span } from '../../audio/format.ts';
import { likeliestOf } from '../language/choice.ts';
import { readGguf } from '../models/gguf-reader.ts';
import { loadPrepared } from '../onnx/prepared.ts';
import {
  type LanguageProbabilities,
  type LoadedModel,
  type Piece,
  type Recognition,
  SPEECH_RATE,
} from '../providers/provider.ts';
import { Aligner, type AlignmentHead } from './aligner.ts';
import { avgLogprob, beamSearch } from './beam-search.ts';
import { Decoder } from './decoder.ts';
import { draftTokens, guesser } from './draft.ts';
import { type Encoded, Encoder, POSITION_SAMPLES, POSITIONS_A_SECOND } from './encoder.ts';
import { Encodings, FULL_WINDOW } from './encodings.ts';
import { chain } from './kv-cache.ts';
import { segmentsOf } from './segments.ts';
import type { Source } from './source.ts';
import { Speculation } from './speculation.ts';
import { candidatesAfter, isLooping } from './token-rules.ts';
import { type Vocabulary, vocabularyOf } from './vocabulary.ts';

/** What differs between the sizes. */
export interface WhisperSize {
  /** The cross-attention heads that give word times, from the weights' `generation_config.json`. */
  readonly alignmentHeads: readonly AlignmentHead[];
  /** The shortest encoder window that costs no words. */
  readonly shortestWindowSeconds: number;
}

interface EncodedPiece {
  readonly audio: Encoded;
  /** The log probabilities after the start token, which tell the language and whether there is speech. */
  readonly first: Float32Array;
}

const BEAM_WIDTH = 3;
/** Raise it when the same graph gets its weights computed in another way, so that prepared ones are not used. */
const WEIGHTS_VERSION = 1;
/** Scripts that the vocabulary spells byte by byte come near this. */
const MOST_TOKENS_A_SECOND = 24;
/** OpenAI's test for a window without speech: the model says so, and is unsure of its text. */
const [NO_SPEECH, UNSURE] = [0.6, -1];
/** A model is sure of a loop or a stock phrase. In the babble of a crowd it still cannot name a language. */
const NO_LANGUAGE = 0.2;

/** One of OpenAI's multilingual Whisper models, from a GGUF of our converter, on ONNX Runtime. One pass at a time. */
export class Whisper implements LoadedModel {
  readonly abilities = { aborts: true, paddedToSeconds: 0 };
  private latest: EncodedPiece | undefined;

  private constructor(
    private readonly vocabulary: Vocabulary,
    private readonly encoder: Encoder,
    private readonly decoder: Decoder,
    private readonly aligner: Aligner,
    private readonly encodings: Encodings,
  ) {}

  static async load(
    path: string,
    { alignmentHeads, shortestWindowSeconds }: WhisperSize,
    { threads, preparedIn }: { readonly threads: number; readonly preparedIn: string },
  ): Promise<Whisper> {
    const handle = await open(path);
    try {
      const file = await readGguf(handle);
      const size = (key: string) => file.metadata[`stt.whisper.encoder.${key}`] as number;
      const shape = { width: size('d_model'), heads: size('n_heads'), layers: size('n_layers') };
      const vocabulary = vocabularyOf(file.metadata);
      const { size: bytes, mtimeMs } = await handle.stat();
      const identity = [WEIGHTS_VERSION, bytes, mtimeMs].join();
      const source: Source = {
        file,
        shape,
        load: (graph) => loadPrepared(graph, preparedIn, identity, threads),
      };
      const loading = [
        Encoder.load(source),
        Decoder.load(source, alignmentHeads),
        Aligner.load(alignmentHeads, shape.width / shape.heads),
      ] as const;
      const parts = await Promise.all(loading).catch(async (error) => {
        await Promise.allSettled(loading.map(async (part) => (await part).close()));
        throw error;
      });
      return new Whisper(vocabulary, ...parts, new Encodings(parts[0], shortestWindowSeconds));
    } finally {
      await handle.close();
    }
  }

  get languages(): string[] {
    return [...this.vocabulary.languages.keys()];
  }

  async detectLanguages(piece: Piece, spans: readonly Span[]): Promise<LanguageProbabilities[]> {
    const { audio, first } = await this.encode(piece);
    if (spans.length === 0) return [this.languagesIn(first)];
    const rows = await this.decoder.over(audio, piece.signal).predict(
      spans.map(() => chain([this.vocabulary.start])),
      {
        spans: spans.map(({ start, end }) => ({
          start: Math.floor(start * POSITIONS_A_SECOND),
          end: Math.ceil(end * POSITIONS_A_SECOND),
        })),
      },
    );
    return [first, ...rows].map((row) => this.languagesIn(row));
  }

  async recognize(piece: Piece): Promise<Recognition> {
    const { samples, language: given, prompt: context, draft = [], isSpeech, signal } = piece;
    const { vocabulary, decoder } = this;
    const { audio, first } = await this.encode(piece);
    const positions = Math.min(FULL_WINDOW, Math.ceil(samples.length / POSITION_SAMPLES));
    const [likeliest, certainty] = likeliestOf(this.languagesIn(first));
    const language = given ?? likeliest;
    const noSpeechProbability = Math.exp(first[vocabulary.noSpeech] as number);
    const silent = !isSpeech && noSpeechProbability > NO_SPEECH;
    if (silent && certainty < NO_LANGUAGE) return { segments: [], language, noSpeechProbability };
    const prompt = this.promptFor(language, context);
    const { predict, queriesAfter } = decoder.over(audio, signal);
    const maxTokens = Math.min(
      decoder.longest - prompt.length,
      Math.ceil((positions / POSITIONS_A_SECOND + 1) * MOST_TOKENS_A_SECOND),
    );
    const speculation = new Speculation(predict, {
      prompt: chain(prompt),
      maxTokens,
      candidatesAfter: (tokens, logprobs) =>
        candidatesAfter(tokens, logprobs, vocabulary, { positions, count: BEAM_WIDTH }),
      guess: guesser(draftTokens(draft, vocabulary), vocabulary.firstTimestamp),
    });
    const best = await beamSearch((texts) => speculation.expand(texts), {
      end: vocabulary.end,
      maxTokens,
      width: BEAM_WIDTH,
      isLooping: (tokens) => isLooping(tokens, vocabulary),
    });
    const scores = { language, noSpeechProbability };
    if (silent && avgLogprob(best) < UNSURE) return { segments: [], ...scores };
    const texts = best.tokens.flatMap((token, at) => (token < vocabulary.end ? at : []));
    const queries = texts.map((at) => queriesAfter(speculation.nodeOf(best.tokens.slice(0, at))));
    const spans = await this.aligner.run(queries, audio, positions, signal);
    const tokens = best.tokens.map((token, at) => ({
      token,
      logprob: best.logprobs[at] as number,
      span: spans[texts.indexOf(at)],
    }));
    return { segments: segmentsOf(tokens, vocabulary, samples.length / SPEECH_RATE), ...scores };
  }

  async close(): Promise<void> {
    await Promise.all([this.encoder.close(), this.decoder.close(), this.aligner.close()]);
  }

  private async encode({ samples, next, signal }: Piece): Promise<EncodedPiece> {
    const audio = await this.encodings.of(samples, signal);
    if (next) this.encodings.begin(next, signal);
    if (this.latest?.audio === audio) return this.latest;
    const [first] = await this.decoder.over(audio, signal).predict([chain([this.vocabulary.start])]);
    this.latest = { audio, first: (first as Float32Array).slice() };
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
