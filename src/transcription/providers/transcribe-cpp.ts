import {
  getAvailableBackends,
  OutputTruncated,
  type Session,
  setLogHandler,
  TranscribeModel,
  type TranscribeOptions,
  type Transcript,
} from 'transcribe-cpp';
import { parseLanguage } from '../../config/languages.ts';
import { splitWords } from '../../session/words.ts';
import { type Abilities, type LoadedModel, type Piece, type Recognition, SPEECH_RATE } from './provider.ts';
import { threadChooser } from './threads.ts';

/** A doubtful pass is tried again this much hotter. */
const TEMPERATURE_STEP = 0.4;

/**
 * Whether the library has a graphics card to run on, other than one built into the processor. Metal reports
 * one on every Mac, but only Apple's own are quick. Some systems have no build of the library at all.
 */
export function hasGpu(): boolean {
  if (process.platform === 'darwin' && process.arch !== 'arm64') return false;
  try {
    setLogHandler(() => {});
    return getAvailableBackends().some(({ deviceType }) => deviceType === 'gpu');
  } catch {
    return false;
  }
}

const spanOf = ({ t0Ms, t1Ms }: { t0Ms: number; t1Ms: number }) => ({ start: t0Ms / 1000, end: t1Ms / 1000 });
const codeOf = (tag: string) => parseLanguage(tag)?.code ?? tag;

/** Any model that transcribe.cpp loads. */
export class TranscribeCpp implements LoadedModel {
  readonly languages: string[];
  readonly abilities: Abilities;
  private readonly chooseThreads = threadChooser();
  private session?: { readonly threads: number; readonly native: Session };

  constructor(private readonly model: TranscribeModel) {
    this.languages = [...new Set(model.capabilities.languages.map(codeOf))];
    // No family stops inside its encoder.
    this.abilities = { aborts: false, paddedToSeconds: model.accepts({ kind: 'whisper' }) ? 30 : 0 };
  }

  static async load(path: string): Promise<TranscribeCpp> {
    setLogHandler(() => {});
    return new TranscribeCpp(await TranscribeModel.load(path));
  }

  async recognize(piece: Piece): Promise<Recognition> {
    const threads = this.chooseThreads();
    if (this.session?.threads !== threads) {
      this.session?.native.dispose();
      this.session = { threads, native: this.model.createSession({ nThreads: threads }) };
    }
    // Such a model would take anything for English.
    const mustBeTold = !this.model.capabilities.supportsLanguageDetect;
    const language = piece.language ?? (mustBeTold ? piece.expectedLanguage : undefined);
    const result = await this.session.native
      .run(piece.samples, this.optionsFor({ ...piece, language }))
      .catch((error) => {
        // The speech that the text does not reach is heard again.
        if (error instanceof OutputTruncated && error.partialResult) return error.partialResult;
        throw error;
      });
    const sole = this.languages.length === 1 ? this.languages[0] : undefined;
    return {
      segments: segmentsOf(result, piece.samples.length / SPEECH_RATE),
      language: result.language ? codeOf(result.language) : (language ?? sole),
    };
  }

  close(): void {
    this.model.dispose();
  }

  private optionsFor({ language, prompt, endsInSpeech, signal }: Piece): TranscribeOptions {
    // Some models want their own spelling, such as `en-US`.
    const tag = this.model.capabilities.languages.find((own) => codeOf(own) === language);
    const common = { language: this.languages.length > 1 ? tag : undefined, signal };
    if (!this.model.accepts({ kind: 'whisper' })) return common;
    // The library refuses a prompt that spells one of the model's control tokens.
    const initialPrompt = prompt?.replace(/<\||\0/g, ' ');
    const family = { kind: 'whisper', initialPrompt, temperatureInc: TEMPERATURE_STEP, seed: 1 } as const;
    // With times Whisper skips less, but where the audio ends inside speech they cost more words than they save.
    return { ...common, timestamps: endsInSpeech ? 'none' : 'segment', family };
  }
}

function segmentsOf(result: Transcript, seconds: number): Recognition['segments'] {
  if (result.timestampKind === 'none' || result.segments.length === 0)
    return [{ start: 0, end: seconds, text: result.text }];
  return result.segments.map((segment) => {
    const texts = splitWords(segment.text);
    const own = result.words.slice(segment.firstWord, segment.firstWord + segment.nWords);
    const words =
      own.length === texts.length
        ? own.map((word, at) => ({ ...spanOf(word), text: texts[at] as string }))
        : undefined;
    return { ...spanOf(segment), text: segment.text, words };
  });
}
