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
    usage: 'retranscribe [target]',
    summary: 'transcribe a session or a take again with the current model; sends nothing to outputs',
    options: (command) =>
      command
        .option('--force', 'also takes that you have corrected')
        .option('--undo', 'bring back the text from before'),
    load: () => import('../retranscribe.ts'),
  },
  {
    usage: 'models [action] [name]',
    summary: 'speech models: `list`, `choose` the best for this machine, `pull [NAME]` or `remove NAME`',
    options: (command) =>
      command
        .option('--yes', 'with `choose`: take the proposed model without asking')
        .option('--dry-run', 'with `choose`: only say which it would be'),
    load: () => import('../models.ts'),
  },
];
