import { mkdir, readdir, rename, rmdir } from 'node:fs/promises';
import { expect, test } from 'vitest';
import { places } from '../../../src/config/places.ts';
import { counterSamples, readCounter } from '../../support/counter.ts';
import { fedDaemon, MONO, NO_TEXT, STEREO, tone } from '../../support/feed.ts';
import { Home, readSessionFile } from '../../support/home.ts';
import { testScope } from '../../support/test-scope.ts';
import { describeWith, exec } from '../../support/tools.ts';

// A limit on file size makes writes fail as a full disk does, and needs no root. bench/ fills a real one.
describeWith(['prlimit'], 'a disk that takes no more', () => {
  test.each([300_001, 0])(
    'past %i bytes, the files stay valid and the take is whole once there is room',
    async (bytes) => {
      const engine = await fedDaemon(new Home(testScope()), STEREO, ...NO_TEXT);
      const { pid, session_dir } = await engine.status();
      const limit = (size: number | string) => exec('prlimit', ['--pid', String(pid), `--fsize=${size}:`]);
      await engine.feed(counterSamples(1, 48_000));
      await limit(bytes);
      await engine.request('start');
      await engine.feed(counterSamples(48_001, 144_000));
      await engine.event('notice', ({ message }) => message.includes('held in memory'));
      await expect(engine.request('stop')).rejects.toThrow('make room');
      await expect(engine.request('save')).rejects.toThrow('only in memory');
      await expect(engine.request('quit')).rejects.toThrow('quit --force');
      const { audio } = await engine.event('take_started');
      if (bytes > 0) expect(await readCounter(audio)).toMatchObject({ first: 1, breaks: 0 });
      await readSessionFile(session_dir);

      await limit('unlimited');
      await engine.event('take_saved');
      expect(await readCounter(audio)).toEqual({ first: 1, last: 192_000, frames: 192_000, breaks: 0 });
      expect((await readSessionFile(session_dir)).recordings).toMatchObject([{ duration_seconds: 4 }]);
      await engine.status(({ notices }) => notices.length === 0);
    },
  );
});

test('while the save folder is unmounted the user is told, and sync catches up when it is back', async () => {
  const home = new Home(testScope());
  const engine = await fedDaemon(home, MONO, ...NO_TEXT);
  await engine.feed(tone(1, -20));
  const { save_location } = await engine.request('save');
  const { saved } = places(home.env);
  await rename(saved, `${saved}-away`);
  await mkdir(saved);
  await engine.request('grab');
  await engine.status(({ session }) => session.sync_error?.includes('is gone'));
  expect(await readdir(saved)).toEqual([]);

  await rmdir(saved);
  await rename(`${saved}-away`, saved);
  await engine.event('notice', ({ message }) => message.includes('caught up'));
  expect((await readSessionFile(save_location)).recordings).toHaveLength(1);
});
