import { flag, HTTP_URL, number, text } from '../fields.ts';

const INSIDE = {
  pattern: /^(?![/\\~]|[a-z]:|(.*[/\\])?\.\.([/\\]|$))[^\0\n]*$/i,
  expects: 'a folder inside the vault, such as Meetings/2026',
};

export const notes = {
  'note.enabled': flag(false, "Write the session's note again whenever a take's text is ready."),
  'note.model': text('', 'The chat model for title, tags, summary and action items. Empty sends nothing.'),
  'note.url': text(
    'http://localhost:11434/v1',
    "The base address of an OpenAI-compatible chat service. The default is Ollama's.",
    HTTP_URL,
  ),
  'note.part_characters': number(
    8000,
    [1000, 1_000_000],
    "A longer transcript is summarised in parts. Keep it within the model's context. A Chinese character counts as four.",
  ),
  // Node's fetch gives up by itself after 300 s.
  'note.timeout_seconds': number(240, [1, 300], 'How long the chat service may take over one request.'),
  'note.write_to_vault': flag(false, 'Also put the note in the Obsidian vault.'),
  'note.vault_folder': text('Earshot', 'The folder for notes in the vault.', INSIDE),
};
