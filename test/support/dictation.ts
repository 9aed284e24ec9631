import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { FullDesktop } from './full-desktops.ts';
import type { Scope } from './scope.ts';
import { whisperServer } from './services.ts';
import { CLIPS, speechWav } from './speech.ts';

export const HARD_TEXT = 'Grüße ÄÖÜ, 你好 "q" -n $(id) 🙂';

/** An engine on that desktop, with typing on. It hears a voice all the time, and a service makes `HARD_TEXT` of it. */
export async function dictatingOn(scope: Scope, desktop: FullDesktop) {
  const service = await whisperServer(scope);
  service.hear = () => HARD_TEXT;
  const home = desktop.home();
  const voice = join(home.dir, 'voice.wav');
  writeFileSync(voice, speechWav(...Array(60).fill(CLIPS.garden)));
  await home.configure({
    input: `file:${voice}`,
    transcription: {
      provider: 'local',
      server_url: service.url,
      inject_to_active_window: true,
      copy_to_clipboard: false,
    },
  });
  const engine = await home.daemon();
  await engine.status(({ buffered_seconds }) => buffered_seconds > 1);
  return { home, engine };
}
