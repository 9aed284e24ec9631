import { expect, test } from 'vitest';
import { parseHotkey } from '../../../src/desktop/setup/hotkey.ts';

test.each([
  ['<ctrl>+<alt>+space', ['ctrl', 'alt'], 'space', 0x20],
  ['Alt + Control + <Space>', ['ctrl', 'alt'], 'space', 0x20],
  ['<cmd>+<shift_l>+R', ['shift', 'super'], 'r', 0x52],
  ['<Super>period', ['super'], 'period', 0x2e],
  ['<f9>', [], 'F9', 0x1000038],
  ['<page_up>', [], 'Prior', 0x1000016],
])('%s is read', (text, modifiers, keysym, qt) => {
  expect(parseHotkey(text, 'key')).toEqual({ modifiers, keysym, qt });
});

test.each(['', '<ctrl>', 'a+b', '<ctrl>+f99', 'space; exec reboot'])('%j is refused', (text) => {
  expect(() => parseHotkey(text, 'global_hotkey')).toThrow(/^global_hotkey: expected/);
});
