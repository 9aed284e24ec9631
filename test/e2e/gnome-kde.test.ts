import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { dictatingOn, HARD_TEXT } from '../support/dictation.ts';
import { type FullDesktop, GNOME_TOOLS, Gnome, KDE_TOOLS, Kde, KEY } from '../support/full-desktops.ts';
import type { Engine, Home } from '../support/home.ts';
import { Scope } from '../support/scope.ts';
import { describeWith } from '../support/tools.ts';
import { until } from '../support/wait.ts';

for (const [name, tools, rig] of [['gnome', GNOME_TOOLS, Gnome] as const, ['kde', KDE_TOOLS, Kde] as const])
  describeWith(tools, name, () => {
    describe.each(['us', 'de'])('with the layout %s', (layout) => {
      const scope = new Scope();
      let [desktop, home, engine] = [] as unknown as [FullDesktop, Home, Engine];

      beforeAll(async () => {
        desktop = await rig.start(scope, layout);
        ({ home, engine } = await dictatingOn(scope, desktop));
        await home.json('setup', name, '--install');
      });
      afterAll(() => scope.close());

      const fresh = async () => {
        desktop.order('clear');
        await until('an empty field', () => desktop.field.text === '');
        engine.events.length = 0;
      };
      const delivered = () => engine.event('delivered', ({ output }) => output === 'typing');
      const sendAgain = () => engine.request('redeliver', { take: 1, outputs: ['typing'] });
      const hold = async (codes: number[], seconds: number) => {
        for (const code of codes) await desktop.key(code, true);
        await engine.status(({ take }) => take && take.seconds >= seconds);
        for (const code of codes.toReversed()) await desktop.key(code, false);
      };

      test('the talk key held for 3 s gives one take, whose text arrives exactly', async () => {
        desktop.order('copy', 'earlier');
        await until('the copy', async () => (await desktop.clipboard()) === 'earlier');
        await hold([KEY.f9], 3.5);
        expect(await delivered()).toMatchObject({ state: 'sent' });
        expect(desktop.field.text).toBe(HARD_TEXT);
        expect((await engine.request('takes')).takes).toMatchObject([{ kind: 'dictation' }]);
        expect(await desktop.clipboard()).toBe('earlier');
        expect(desktop.focusLosses).toBe(0);
      });

      if (layout !== 'us') return;

      test('doctor finds nothing wrong with the clipboard, the typing or the keys', async () => {
        const { stdout } = await home.run('doctor');
        expect(stdout).toMatch(/^off +clipboard +Would work/m);
        for (const check of ['typing', 'hotkeys']) expect(stdout).toMatch(new RegExp(`^ok +${check} `, 'im'));
      });

      test('a tap starts a dictation and the next ends it', async () => {
        await fresh();
        await desktop.tap(KEY.f9);
        await engine.status(({ take }) => take && take.seconds > 2.5);
        await desktop.tap(KEY.f9);
        await delivered();
        expect(engine.all('take_started')).toHaveLength(1);
        expect(desktop.field.text.trim()).toBe(HARD_TEXT);
      });

      test('a held toggle key is one press', async () => {
        await fresh();
        await engine.request('set', { values: { preroll_seconds: 0 }, persist: false });
        await hold([KEY.ctrl, KEY.alt, KEY.space], 2);
        await engine.status(({ take }) => take && take.seconds > 5);
        expect(engine.all('take_started')).toHaveLength(1);
        await engine.request('cancel');
      });

      test('a picture on the clipboard comes back, and Caps Lock stays on', async () => {
        await fresh();
        await desktop.tap(KEY.capsLock);
        await desktop.tap(KEY.a);
        await until('the letter', () => desktop.field.text === 'A');
        desktop.order('copyPicture', 48);
        await until('the picture', async () => (await desktop.clipboard()) === 48);
        await sendAgain();
        await delivered();
        await desktop.tap(KEY.a);
        await until('both letters', () => desktop.field.text.length > HARD_TEXT.length + 2);
        await desktop.tap(KEY.capsLock);
        expect(desktop.field.text).toBe(`A ${HARD_TEXT}A`);
        expect(await desktop.clipboard()).toBe(48);
      });

      test('Ctrl and Alt that are still down do not spoil the paste', async () => {
        await fresh();
        desktop.keys.length = 0;
        for (const code of [KEY.ctrl, KEY.alt]) await desktop.key(code, true);
        const sent = sendAgain();
        await until('the paste key', () => desktop.keys.includes('Insert'));
        for (const code of [KEY.alt, KEY.ctrl]) await desktop.key(code, false);
        await Promise.all([sent, delivered()]);
        expect(desktop.field.text).toBe(` ${HARD_TEXT}`);
      });

      test('text is copied without the window losing the focus', async () => {
        await engine.request('redeliver', { take: 1, outputs: ['clipboard'] });
        await until('the text', async () => (await desktop.clipboard()) === HARD_TEXT);
        expect(desktop.focusLosses).toBe(0);
      });

      test('with the screen locked no key is pressed, and the text is kept', async () => {
        await fresh();
        await desktop.lock();
        await engine.request('talk', { action: 'start' });
        await engine.status(({ take }) => take && take.seconds > 2);
        const { take } = await engine.request('talk', { action: 'stop' });
        expect(await delivered()).toMatchObject({
          state: 'skipped',
          reason: expect.stringMatching(/locked/),
        });
        expect((await engine.request('takes')).takes.at(-1)).toMatchObject({ take, text: HARD_TEXT });
        expect(desktop.field.text).toBe('');
      });
    });
  });
