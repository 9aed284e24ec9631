// Transcribing a whole session again, from the library.
import type { EngineEvent } from '../../engine/events.ts';
import type { LibrarySession } from '../../session/library/library.ts';
import { count } from '../../support/text.ts';
import type { App } from '../state/app.ts';
import { titleOf } from '../state/library-view.ts';
import { attempt, notify } from '../state/notices.ts';
import { confirm } from './dialogs.ts';
import { loadLibrary } from './library.ts';

export function repeatSession(app: App, session: LibrarySession): void {
  const { name, model } = app.state.status.provider;
  const text = `${model ?? name} hears its takes again. Your corrections stay, and nothing goes to the outputs.`;
  confirm(app, `Transcribe “${titleOf(session)}” again?`, text, 'Yes, transcribe it', async () => {
    const { takes, corrected } = await app.request('retranscribe_session', { dir: session.dir });
    if (corrected.length > 0)
      notify(app, 'info', `Left ${count(corrected.length, 'corrected take')} as it is.`);
    if (takes.length > 0)
      app.set({ repeat: { session: session.id, total: takes.length, waiting: takes, failed: 0 } });
    else if (corrected.length === 0) notify(app, 'info', 'It has no audio to transcribe.');
  });
}

export function followRepeat(app: App, event: EngineEvent): void {
  const { repeat } = app.state;
  if (event.type !== 'transcript' && event.type !== 'transcript_failed') return;
  if (event.session !== repeat?.session) return;
  const waiting = repeat.waiting.filter((take) => take !== event.take);
  const failed = repeat.failed + Number(event.type === 'transcript_failed');
  app.set({ repeat: waiting.length > 0 ? { ...repeat, waiting, failed } : undefined });
  if (waiting.length > 0) return;
  const done = `Transcribed ${count(repeat.total - failed, 'take')} again.`;
  notify(
    app,
    failed > 0 ? 'warning' : 'info',
    failed > 0 ? `${done} ${failed} failed, and kept their text.` : done,
  );
  void attempt(app, () => loadLibrary(app));
}
