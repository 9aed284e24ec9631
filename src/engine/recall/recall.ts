import type { Settings } from '../../config/schema.ts';
import type { Session } from '../../session/store/session.ts';
import { inTurn } from '../../support/coalesce.ts';
import { EarshotError } from '../../support/errors.ts';
import { MODELS } from '../../transcription/models/catalogue.ts';
import { isUsable } from '../../transcription/models/store.ts';
import type { Speech } from '../../transcription/speech.ts';
import type { Capture } from '../capture/capture.ts';
import type { Core } from '../core.ts';
import { FrozenView } from './frozen-view.ts';
import { RecalledText } from './recalled-text.ts';

interface Parts {
  readonly speech: Speech;
  readonly capture: Pick<Capture, 'timeline' | 'speakers'>;
  session(): Session;
}

/** Reads the past without keeping it. Its text lives as long as the audio, and nothing runs until a view asks. */
export class Recall {
  private text: RecalledText | undefined;
  private readonly views = new Set<FrozenView>();
  /** One stretch is heard at a time, so that no two views hear the same. */
  private readonly turn = inTurn();

  constructor(
    private readonly core: Core,
    private readonly parts: Parts,
  ) {}

  /** Freezes the last `seconds` of a timeline. Close the view. */
  open(timeline: FrozenView['timeline'], seconds = Infinity): FrozenView {
    const { speech, capture, session } = this.parts;
    const speakers = timeline.format.channels === 2 ? capture.speakers : undefined;
    if (this.text?.timelineId !== timeline.id || String(this.text.speakers) !== String(speakers))
      this.text = new RecalledText(timeline.id, speakers);
    const clip = timeline.clip(timeline.ring.end - timeline.frames(seconds), Infinity);
    const view: FrozenView = new FrozenView(timeline, clip, this.text, {
      speech,
      session,
      turn: this.turn,
      settings: () => withEmbeddedModel(this.core.settings()),
      onClose: () => this.views.delete(view),
    });
    this.views.add(view);
    return view;
  }

  /** Forgets the words whose audio has gone. */
  age(): void {
    const { timeline } = this.parts.capture;
    if (!this.text || !timeline) return;
    const oldest = Math.min(timeline.start, ...[...this.views].map(({ clip }) => clip.start));
    this.text.forgetBefore(timeline.seconds(oldest));
    const isOfThePast = this.text.timelineId !== timeline.id;
    if (isOfThePast || (this.text.isEmpty && this.views.size === 0)) this.text = undefined;
  }

  wipe(): void {
    for (const view of this.views) view.close();
    this.text = undefined;
  }
}

/** Audio that no take has kept goes to no service, and is no reason to fetch a model. */
async function withEmbeddedModel(settings: Settings): Promise<Settings> {
  const others = MODELS.toSorted(
    (a, b) => Number(b.name === 'whisper-base') - Number(a.name === 'whisper-base'),
  );
  for (const model of [settings['transcription.model'], ...others.map(({ name }) => name)])
    if (await isUsable(model).catch(() => false))
      return { ...settings, 'transcription.provider': 'embedded', 'transcription.model': model };
  throw new EarshotError(
    'Reading the past needs a model on this machine, since that audio goes to no service. Install one: earshot models pull whisper-base',
  );
}
