import type { CommandRow } from '../command.ts';

const TARGET_HELP = `
A target is a session, or a take as SESSION:NUMBER. A session is \`last\`, its id, its folder,
or a part of its title or date. The default is \`last\`.`;

const BACKUP_HELP = `
  earshot backup [send SESSION...]      sends what is new or changed
  earshot backup list                   the sessions in the store
  earshot backup verify [SESSION...]    reads each object and checks it
  earshot backup restore [SESSION...]   into the save folder; it replaces no file
  earshot backup link SESSION[:TAKE]    an address of the transcript, or of a take's audio
  earshot backup remove SESSION         deletes it from the store, for good`;

export const library: readonly CommandRow[] = [
  {
    usage: 'list',
    summary: 'list the sessions, scratch and saved',
    options: (command) =>
      command
        .option('--sort <key>', 'date, title, length or takes', 'date')
        .option('--reverse', 'turn the order round')
        .option('--limit <count>', 'show only the first so many'),
    load: () => import('../list.ts'),
  },
  {
    usage: 'search <words...>',
    summary: 'find words in all transcripts: exact matches first, then near ones',
    options: (command) =>
      command
        .option('--limit <count>', 'the most matches to show', '50')
        .option('--since <day>', 'from this day on: 2026-01-15, 2026-01, today, yesterday or 7d')
        .option('--until <day>', 'up to and including this day')
        .option('--speaker <name>', 'only what this speaker of a meeting said'),
    load: () => import('../search.ts'),
  },
  {
    usage: 'play [target]',
    summary: 'play a session, a take or an audio file',
    options: (command) =>
      command.option('--from <time>', 'where to begin, such as 90 or 1:30').addHelpText('after', TARGET_HELP),
    load: () => import('../play.ts'),
  },
  {
    usage: 'info [target]',
    summary: 'describe a session, a take or an audio file, with peak, RMS and loudness',
    options: (command) => command.addHelpText('after', TARGET_HELP),
    load: () => import('../info.ts'),
  },
  {
    usage: 'export [target]',
    summary: "write a session's or a take's text as Markdown, subtitles or JSON",
    options: (command) =>
      command
        .option('--format <format>', "md, txt, srt, vtt or json (default: by the output's name, or md)")
        .option('--output <file>', 'write here instead of to stdout')
        .option('--force', 'replace the output file if it exists')
        .addHelpText('after', TARGET_HELP),
    load: () => import('../export.ts'),
  },
  {
    usage: 'delete <session>',
    summary: 'move a session to the trash; your own files in its folder stay',
    load: () => import('../delete.ts'),
  },
  {
    usage: 'trash [action] [session]',
    summary: 'deleted and pruned sessions, kept for 30 days: `list`, `restore SESSION` or `empty`',
    load: () => import('../trash.ts'),
  },
  {
    usage: 'backup [action] [sessions...]',
    summary: 'back the saved sessions up to S3; or `list`, `verify`, `restore`, `link` or `remove`',
    options: (command) =>
      command
        .option('--dry-run', 'say what would be sent, restored or removed, and change nothing')
        .option('--all', 'with restore: also deleted takes and earlier versions')
        .option('--expires <time>', 'with link: how long it works, such as 90, 30m, 12h or 7d', '1h')
        .addHelpText('after', BACKUP_HELP),
    load: () => import('../backup/backup.ts'),
  },
  {
    usage: 'import [volumes...]',
    summary: "copy, verify and transcribe what is on a DJI Mic or a recorder's card",
    options: (command) =>
      command
        .option('--variant <variant>', 'which DJI files to copy: original, edited or all', 'all')
        .option('--transcribe', 'transcribe even if transcription.auto_transcribe is off')
        .option('--no-transcribe', 'only copy')
        .option('--dry-run', 'say what would be done, and write nothing')
        .option('--eject', 'unmount the volumes once everything is verified'),
    load: () => import('../import.ts'),
  },
];
