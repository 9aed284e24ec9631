import { watch } from 'node:fs';
import { basename, dirname } from 'node:path';
import { places } from '../config/places.ts';
import { readState } from '../config/state.ts';
import { inTurn } from '../support/coalesce.ts';
import { messageOf, reasonOf } from '../support/errors.ts';
import type { Core } from './core.ts';
import type { Arguments } from './protocol.ts';
import { TalkKey } from './recording/talk-key.ts';

type Act = (command: 'toggle' | 'talk', args: Partial<Arguments<'talk'>>) => Promise<unknown>;

/** The hotkeys that reach the engine without a command: from the desktop's shortcut service, or through the talk file. */
export class Hotkeys {
  readonly talk: TalkKey;
  private act: Act = async () => {};
  private readonly turn = inTurn();
  private unbind: (() => Promise<void>) | undefined;
  private unwatch: (() => void) | undefined;

  constructor(
    private readonly core: Core,
    isDictating: () => boolean,
  ) {
    this.talk = new TalkKey({
      isOn: isDictating,
      start: () => this.run('talk', { action: 'start' }),
      stop: () => this.run('talk', { action: 'stop' }),
    });
  }

  start(act: Act): void {
    this.act = act;
    void this.bind();
    if (process.platform !== 'linux') return;
    const { talkFile } = places();
    try {
      const watcher = watch(dirname(talkFile), (type, name) => {
        if (type === 'change' && name === basename(talkFile)) void this.talk.signalled(Date.now());
      });
      this.unwatch = () => watcher.close();
      watcher.on('error', this.unwatch);
    } catch (error) {
      if (/gnome/i.test(process.env.XDG_CURRENT_DESKTOP ?? ''))
        this.core.notices.hold('talk-file', 'warning', `The talk key will not work: ${reasonOf(error)}.`);
    }
  }

  bind(): Promise<void> {
    return this.turn(async () => {
      await this.release();
      const { shortcuts } = await readState();
      if (!shortcuts) return;
      let isToggleDown = false;
      try {
        const { listenTo } = await import('../desktop/shortcuts/services.ts');
        this.unbind = await listenTo(String(shortcuts), this.core.settings(), (id, isDown) => {
          if (id === 'talk') return this.talk.changed(isDown);
          if (isDown && !isToggleDown) this.run('toggle', {});
          isToggleDown = isDown;
        });
        this.core.notices.clear('hotkeys');
      } catch (error) {
        const fix = 'Run `earshot setup --install` in this desktop.';
        this.core.notices.hold('hotkeys', 'warning', `The hotkeys do not work: ${reasonOf(error)}. ${fix}`);
      }
    });
  }

  async close(): Promise<void> {
    this.unwatch?.();
    await this.release();
  }

  private async release(): Promise<void> {
    await this.unbind?.().catch(() => {});
    this.unbind = undefined;
  }

  private run(...call: Parameters<Act>): void {
    this.act(...call).catch((error) => this.core.notices.say('error', messageOf(error)));
  }
}
