import { copyText } from '../../output/clipboard/copy.ts';
import { transcriptFile } from '../../session/layout.ts';
import { readQuickly } from '../../session/library/read-quickly.ts';
import { isTranscript } from '../../session/store/validate.ts';
import type { Take } from '../../session/types.ts';
import { count } from '../../support/text.ts';
import { transcriptWindow } from '../draw/transcript.ts';
import { browserLayout } from '../layout.ts';
import type { App } from '../state/app.ts';
import { notify } from '../state/notices.ts';
import { browserName, browserOf, clamp } from '../state/selectors.ts';
import { confirm } from './dialogs.ts';
import { editText } from './editor.ts';

export function selectTake(app: App, step: number): void {
  const { takes, selected } = browserOf(app.state);
  app.patch(browserName(app.state), { selected: clamp(selected + step, 0, takes.length - 1), scroll: 0 });
}

export function scrollText(app: App, pages: number): void {
  const browser = browserOf(app.state);
  const { textWidth, textHeight } = browserLayout(app.state);
  const wanted = { ...browser, scroll: browser.scroll + pages * Math.max(1, textHeight - 2) };
  const state = { ...app.state, [browserName(app.state)]: wanted };
  app.patch(browserName(state), { scroll: transcriptWindow(state, wanted, textWidth, textHeight).scroll });
}

export function copy(app: App, text: string): Promise<void> {
  const copyThroughTui = (copied: string) => {
    app.host.copy(copied);
    return true;
  };
  return copyText(text, { copyThroughTui });
}

export async function copyTake(app: App, { take, text = '' }: Take): Promise<void> {
  await copy(app, text);
  notify(app, 'info', `Copied take ${take}.`);
}

export async function sendAgain(app: App, { take }: Take): Promise<void> {
  await app.request('redeliver', { take });
  notify(app, 'info', `Tried the outputs again for take ${take}.`);
}

export async function transcribeAgain(app: App, row: Take): Promise<void> {
  const { take } = row;
  // An older take's row does not say.
  const isCorrected =
    row.edited ||
    (!row.revision && readQuickly(transcriptFile(app.state.live.dir, row, 'json'), isTranscript)?.edited);
  if (!isCorrected) return void (await app.request('retranscribe', { take }));
  const text = 'You have corrected its text. u brings that back, while this session is live.';
  confirm(app, `Replace your text of take ${take}?`, text, 'Yes, transcribe it', () =>
    app.request('retranscribe', { take, force: true }),
  );
}

export async function editTake(app: App, { take, text: before = '' }: Take): Promise<void> {
  const { dir } = app.state.live;
  await editText(app.host, before, async (text) => {
    if (app.state.live.dir !== dir) throw new Error('Another session is live now.');
    await app.request('edit', { take, text, base: before });
    notify(app, 'info', `Changed the text of take ${take}.`);
  });
}

export async function deleteTake(app: App, { take }: Take): Promise<void> {
  await app.request('delete', { take });
  notify(app, 'info', `Deleted take ${take}. Press u to bring it back.`);
}

export async function undoDelete(app: App): Promise<void> {
  const { take } = await app.request('undo');
  const index = app.state.live.takes.findIndex((one) => one.take === take);
  if (index >= 0) app.patch('live', { selected: index, scroll: 0 });
  notify(app, 'info', `Take ${take} is back.`);
}

export async function retry(app: App): Promise<void> {
  const { requeued } = await app.request('retry');
  notify(app, 'info', requeued > 0 ? `Trying ${count(requeued, 'take')} again.` : 'Trying the provider now.');
}
