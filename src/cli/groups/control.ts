import type { Command } from 'commander';
import { parseSeconds } from '../arguments.ts';
import type { CommandRow } from '../command.ts';

const preroll = (command: Command) =>
  void command.option('--preroll <seconds>', 'how much of the past to put in front', (text) =>
    parseSeconds(text, '--preroll'),
  );
const wait = (command: Command) =>
  void command.option('--wait', 'return when the text is ready, and print it');

export const control: readonly CommandRow[] = [
  { usage: 'daemon', summary: 'run the engine alone, in the foreground', load: () => import('../daemon.ts') },
  {
    usage: 'toggle',
    summary: 'start a take, or stop the one in progress',
    options: preroll,
    load: () => import('../toggle.ts'),
  },
  { usage: 'start', summary: 'start a take', options: preroll, load: () => import('../start.ts') },
  { usage: 'stop', summary: 'stop the take in progress', options: wait, load: () => import('../stop.ts') },
  {
    usage: 'talk <start|stop|toggle|key>',
    summary: 'dictate, even during a recording; `key` is for a hotkey that repeats and has no release',
    options: wait,
    load: () => import('../talk.ts'),
  },
  {
    usage: 'grab [seconds]',
    summary: 'keep the last seconds (default: the pre-roll)',
    options: wait,
    load: () => import('../grab.ts'),
  },
  {
    usage: 'recall [seconds]',
    summary: 'print what was said in the last seconds (default: the ring), and store nothing',
    load: () => import('../recall.ts'),
  },
  { usage: 'cancel', summary: 'drop the take in progress', load: () => import('../cancel.ts') },
  {
    usage: 'auto <on|off|toggle>',
    summary: 'start and end takes by voice',
    load: () => import('../auto.ts'),
  },
  {
    usage: 'calibrate',
    summary: 'listen to the quiet room and propose auto-record thresholds',
    options: (command) => void command.option('--apply', 'also set them'),
    load: () => import('../calibrate.ts'),
  },
  {
    usage: 'meeting <on|off|toggle>',
    summary: 'also record what the speakers play',
    load: () => import('../meeting.ts'),
  },
  {
    usage: 'pause',
    summary: 'close the input and wipe what is in memory',
    load: () => import('../pause.ts'),
  },
  { usage: 'resume', summary: 'open the input again', load: () => import('../resume.ts') },
  {
    usage: 'save',
    summary: 'save the session, and keep its saved copy up to date',
    options: (command) =>
      void command
        .option('--title <title>', "the session's title")
        .option('--to <dir>', 'the folder to save into'),
    load: () => import('../save.ts'),
  },
  {
    usage: 'note',
    summary: "write the session's note: title, summary and transcript",
    load: () => import('../note.ts'),
  },
  {
    usage: 'new',
    summary: 'start a new session; the old one stays in the library',
    load: () => import('../new.ts'),
  },
  {
    usage: 'retry',
    summary: 'queue failed takes again, and try the provider and the backup now',
    load: () => import('../retry.ts'),
  },
  {
    usage: 'status',
    summary: 'show what the engine is doing',
    options: (command) =>
      void command.option('--follow', 'print again at each change').option('--waybar', 'as a Waybar module'),
    load: () => import('../status.ts'),
  },
  {
    usage: 'events',
    summary: 'print one JSON event a line, until interrupted',
    load: () => import('../events.ts'),
  },
  {
    usage: 'quit',
    summary: 'finish the take in progress and end the engine',
    options: (command) =>
      void command.option('--force', 'even if audio that no disk would take is lost by it'),
    load: () => import('../quit.ts'),
  },
];
