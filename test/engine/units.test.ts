import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { lineSplitter } from '../../src/engine/lines.ts';
import { KeyOrder } from '../../src/engine/recording/key-order.ts';
import { createLog } from '../../src/support/log.ts';
import { testScope } from '../support/test-scope.ts';

test('lines come out whole wherever the stream is cut', () => {
  const lines = fc.array(fc.stringMatching(/^[a-z{}"]{1,20}$/));
  fc.assert(
    fc.property(lines, fc.integer({ min: 1, max: 30 }), (sent, size) => {
      const got: string[] = [];
      const split = lineSplitter((line) => got.push(line), 20);
      const text = sent.map((line) => `${line}\n`).join('');
      for (let at = 0; at < text.length; at += size) expect(split(text.slice(at, at + size))).toBe(true);
      expect(got).toEqual(sent);
    }),
  );
});

test('the log stays under its cap, keeps the newest lines, and holds no escape sequence', async () => {
  const path = join(testScope().folder(), 'logs', 'a.log');
  const log = createLog(path, 2000);
  for (let line = 1; line <= 200; line++) {
    log.write(`line ${line} \x1b[2J`);
    await log.flush();
  }
  for (const file of [path, `${path}.1`]) expect((await stat(file)).size).toBeLessThanOrEqual(2000);
  expect(await readFile(path, 'utf8')).toMatch(/line 200 \^\[\[2J\n$/);
});

describe('push-to-talk', () => {
  test('a press that arrives after its release is a tap', () => {
    const keys = new KeyOrder();
    keys.stop(1010, false, 1060);
    expect(keys.start(1000, false, 1070)).toBe('tap');
  });

  test('a press after a needless stop starts', () => {
    const keys = new KeyOrder();
    keys.stop(1000, false, 1050);
    expect(keys.start(1060, false, 1110)).toBe('start');
  });

  test("a held key's repeat that arrives after the release starts nothing", () => {
    const keys = new KeyOrder();
    keys.stop(2000, true, 2050);
    expect(keys.start(1990, false, 2060)).toBe('ignore');
  });

  test('a release that arrives after the next press does not end the take', () => {
    const keys = new KeyOrder();
    keys.start(2100, true, 2150);
    expect([keys.stop(2000, true, 2160), keys.stop(3000, true, 3050)]).toEqual(['ignore', 'stop']);
  });

  test('a clock that is set back blocks no start', () => {
    const keys = new KeyOrder();
    keys.stop(9_000_000, true, 9_000_050);
    expect(keys.start(1000, false, 1050)).toBe('start');
  });
});
