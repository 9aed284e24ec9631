import type { CommandRow } from '../command.ts';

export const speech: readonly CommandRow[] = [
  {
    usage: 'transcribe <path...>',
    summary: 'turn audio files and folders into text; needs no engine',
    options: (command) =>
      command
        .option('--format <format>', 'txt, md, json, srt or vtt (default: txt)')
        .option('--speakers', 'label each channel as its own speaker, with `meeting.names`')
        .option(
          '--track <number>',
          'one audio track of a file, counted from 1 (default: all that hold speech)',
        )
        .option('--to <dir>', 'write one file for each input into this folder'),
    load: () => import('../transcribe.ts'),
  },
  {
    usage: 'models [action] [name]',
    summary: 'speech models: `list`, `pull [NAME]` or `remove NAME`',
    load: () => import('../models.ts'),
  },
];
