// Makes docs/screenshot.svg and docs/rewind.svg from the running app: `npm run build && npx tsx scripts/screenshot.ts`.
// The test clips are played into a private PipeWire, and the text is what the default model hears.
import { writeFile } from 'node:fs/promises';
import { Scope } from '../test/support/scope.ts';
import { CLIPS, ensureModel } from '../test/support/speech.ts';
import { Terminal } from '../test/support/terminal.ts';
import { homeWithMicrophone } from '../test/support/tui.ts';
import { screenSvg } from './screen-svg.ts';

const scope = new Scope();
try {
  await ensureModel('whisper-base');
  const settings = { buffer_seconds: 45, preroll_seconds: 8, desktop_notifications: false };
  const { home, say } = await homeWithMicrophone(scope, settings);
  const journal = `outputs.journal_file=${home.dir}/journal.md`;
  const terminal = Terminal.earshot(home, ['--set', journal], { columns: 100, rows: 28 });
  await terminal.shows('Which languages');
  terminal.press('escape');
  const engine = await home.attach();
  await engine.request('rename', { title: 'Monday notes' });

  await say(2, CLIPS.meeting, 0.6, CLIPS.thanks);
  terminal.press('g');
  await say(2, CLIPS.winter, 6, CLIPS.kitchen);
  await engine.request('grab', { seconds: 4.5 });
  await say(6, CLIPS.garden, 1);
  await engine.request('start', { preroll: 5 });
  await say(CLIPS.river);
  await terminal.shows(/Take 2.*kitchen.*river/s);
  const said = say(CLIPS.train);
  await terminal.paints(/L ■{36}/);
  await writeFile(new URL('../docs/screenshot.svg', import.meta.url), screenSvg(terminal.emulator));

  await said;
  await engine.request('stop', { wait: true });
  await say(CLIPS.meeting, 0.8, CLIPS.thanks, 0.5);
  terminal.resize(100, 21);
  terminal.press('r');
  await terminal.shows(/\d+ utterances/);
  terminal.press('/');
  await terminal.shows('this line');
  terminal.press('station');
  await terminal.shows('in 1 line');
  terminal.press('enter');
  await terminal.shows('y copy');
  await writeFile(new URL('../docs/rewind.svg', import.meta.url), screenSvg(terminal.emulator));
} finally {
  await scope.close();
}
