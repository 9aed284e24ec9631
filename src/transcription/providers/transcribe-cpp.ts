import {
  getAvailableBackends,
  type Session,
  setLogHandler,
  TranscribeModel,
  type TranscribeOptions,
} from 'transcribe-cpp';
import { splitWords } from '../../session/words.ts';
import { type LoadedModel, type Piece, type Recognition, SPEECH_RATE } from './provider.ts';
import { threadChooser } from './threads.ts';

/** A doubtful pass is tried again this much hotter. */
const TEMPERATURE_STEP = 0.4;

/** Whether the library has a graphics card to run on, other than one built into the processor. */
export function hasGpu(): boolean {
  setLogHandler(() => {});
  return getAvailableBackends().some(({ deviceType }) => deviceType === 'gpu');
}

const spanOf = ({ t0Ms, t1Ms }: { t0Ms: number; t1Ms: number }) => ({ start: t0Ms / 1000, end: t1Ms / 1000 });

/** Any model that transcribe.cpp loads. */
export class TranscribeCpp implements LoadedModel {
  private readonly chooseThreads = threadChooser();
  private session?: { readonly threads: number; readonly native: Session };

  private constructor(private readonly model: TranscribeModel) {}

  static async load(path: string): Promise<TranscribeCpp> {
    setLogHandler(() => {});
    return new TranscribeCpp(await TranscribeModel.load(path));
  }

  get languages(): string[] {
    return this.model.capabilities.languages;
  }

  async recognize(piece: Piece): Promise<Recognition> {
    const threads = this.chooseThreads();
    if (this.session?.threads !== threads) {
      this.session?.native.dispose();
      this.session = { threads, native: this.model.createSession({ nThreads: threads }) };
    }
    const result = await this.session.native.run(piece.samples, this.optionsFor(piece));
    const whole = { start: 0, end: piece.samples.length / SPEECH_RATE, text: result.text };
    const timed = result.segments.map((segment) => {
      const texts = splitWords(segment.text);
      const own = result.words.slice(segment.firstWord, segment.firstWord + segment.nWords);
      const words =
        own.length === texts.length
          ? own.map((word, at) => ({ ...spanOf(word), text: texts[at] as string }))
          : undefined;
      return { ...spanOf(segment), text: segment.text, words };
    });
    return {
      segments: result.timestampKind === 'none' || timed.length === 0 ? [whole] : timed,
      language: result.language || piece.language,
    };
  }

  close(): void {
    this.model.dispose();
  }

  private optionsFor({ language, prompt, endsInSpeech, signal }: Piece): TranscribeOptions {
    const common = { language: this.languages.length > 1 ? language : undefined, signal };
    if (!this.model.accepts({ kind: 'whisper' })) return common;
    // The library refuses a prompt that spells one of the model's control tokens.
    const initialPrompt = prompt?.replace(/<\||\0/g, ' ');
    const family = { kind: 'whisper', initialPrompt, temperatureInc: TEMPERATURE_STEP, seed: 1 } as const;
    // With times Whisper skips less, but where the audio ends inside speech they cost more words than they save.
    return { ...common, timestamps: endsInSpeech ? 'none' : 'segment', family };
  }
}
