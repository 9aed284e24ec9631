import { choice, flag, list, number, text } from '../fields.ts';

export const DRIVER_NAMES = [
  'mutter',
  'portal',
  'wtype',
  'eitype',
  'dotool',
  'xdotool',
  'ydotool',
  'osascript',
  'powershell',
] as const;

const DRIVER = {
  pattern: new RegExp(`^(${DRIVER_NAMES.join('|')})$`, 'i'),
  expects: `drivers (${DRIVER_NAMES.join(', ')})`,
};

/** The engine's working folder depends on what started it, so a relative path would wander. */
const FULL_PATH = {
  pattern: /^((~|\$HOME|\$\{HOME\}|[a-z]:)?[/\\][^\0]*)?$/i,
  expects: 'a path that starts with / or ~/',
};

export const outputs = {
  'transcription.copy_to_clipboard': flag(false, 'Copy each take to the clipboard.'),
  'transcription.inject_to_active_window': flag(false, 'Type each take into the focused window.'),
  'typing.drivers': list([], 'The ways to press keys, in order. Empty chooses by desktop.', DRIVER),
  'typing.method': choice(
    ['paste', 'keys'],
    '`keys` types key by key and leaves the clipboard alone. Only wtype can; the others paste.',
  ),
  'typing.paste_key': choice(
    ['shift+insert', 'ctrl+v', 'ctrl+shift+v'],
    'The key that pastes on Linux and Windows. The first also works in terminals.',
  ),
  'typing.keep_newlines': flag(false, 'Type line breaks, which can act as Enter. Off makes them spaces.'),
  'typing.press_enter': flag(false, 'Press Enter after each typed take.'),
  'transcription.write_to_daily_note': flag(false, "Append each take to Obsidian's daily note."),
  'obsidian.vault': text('', "The vault's folder or name. Empty finds it in Obsidian's own list."),
  'obsidian.language': text(
    '',
    "Obsidian's language, for month and day names. Empty goes by your daily notes.",
  ),
  'obsidian.heading': text('', 'The heading in the daily note to append under. Empty is the end.'),
  'transcription.filter_command': text(
    '',
    'A shell command that gets a dictation on stdin and prints the text to deliver.',
  ),
  'transcription.filter_timeout_seconds': number(10, [0.1, 600], 'The raw text goes out after this long.'),
  'outputs.journal_file': text(
    '',
    'A file to append each take to. It may hold `{{date}}` or `{{date:YYYY-MM}}`.',
    FULL_PATH,
  ),
  'outputs.command': text('', "A shell command that gets each take's text on stdin."),
  'outputs.command_timeout_seconds': number(30, [0.1, 3600], 'The command is ended after this long.'),
};

export const desktop = {
  desktop_notifications: flag(true, 'Show desktop notifications.'),
  notification_text: flag(true, "Show a take's first words in its notification."),
  pause_when_locked: flag(
    false,
    'Pause while the screen is locked. Off goes on recording, and only shows and types nothing.',
  ),
  sound_cues: flag(false, 'Play a short sound when a take starts, ends or fails.'),
  global_hotkey: text('<ctrl>+<alt>+space', 'The key that `earshot setup` binds to start and stop a take.'),
  push_to_talk_hotkey: text(
    '<f9>',
    'The key that `earshot setup` binds to dictate while held. Empty is none.',
  ),
  'compat.omega13': flag(false, "Also answer omega-13's hotkeys, through its pid file and D-Bus name."),
};
