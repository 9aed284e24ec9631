import { places } from '../../config/places.ts';
import { writeState } from '../../config/state.ts';
import { runTool } from '../../support/tools.ts';
import { withBus } from '../bus.ts';
import { Portal } from '../portal.ts';
import { APP_ID, globalShortcuts } from '../shortcuts/global-shortcuts.ts';
import type { Hotkey } from './hotkey.ts';
import { install } from './install.ts';
import { action, command, inDataHome, launchLine, type Plan, type Step, type Wishes } from './plan.ts';

const SCHEMA = 'org.gnome.settings-daemon.plugins.media-keys';
const MODIFIERS = { ctrl: '<Control>', alt: '<Alt>', shift: '<Shift>', super: '<Super>' } as const;
const [TOGGLE, TALK] = ['earshot', 'earshot-talk'];

const pathOf = (id: string) => `/org/gnome/settings-daemon/plugins/media-keys/custom-keybindings/${id}/`;
const entryOf = (id: string) => `${SCHEMA}.custom-keybinding:${pathOf(id)}`;

/** Custom shortcuts, added to those that the user has. From GNOME 48 the talk key comes from the portal instead. */
export async function gnome(wishes: Wishes): Promise<Plan> {
  const { toggle, talk } = wishes;
  const others = (await listedShortcuts()).filter((path) => ![TOGGLE, TALK].map(pathOf).includes(path));
  const list = (...ids: string[]) =>
    command(
      'gsettings',
      'set',
      SCHEMA,
      'custom-keybindings',
      JSON.stringify([...others, ...ids.map(pathOf)]),
    );
  // GNOME runs a shortcut again at each repeat of the key, 30 times a second.
  const touch = `touch '${places().talkFile.replaceAll("'", "'\\''")}'`;
  const byRepeats = talk
    ? [...shortcut(TALK, 'Earshot: dictate', talk, touch), list(TOGGLE, TALK)]
    : [list(TOGGLE)];
  const noPortal = action('Stop using the GlobalShortcuts portal', () =>
    writeState({ shortcuts: undefined }),
  );
  const byPortal = (): Step[] => [
    list(TOGGLE),
    { kind: 'file', path: inDataHome(`applications/${APP_ID}.desktop`), text: desktopEntry(wishes) },
    action('Ask the GlobalShortcuts portal for the talk key', () =>
      withBus((bus) => globalShortcuts.listen(bus, wishes, () => {})).then(
        () => writeState({ shortcuts: 'portal' }),
        () => install({ steps: [...byRepeats, noPortal], note: '' }),
      ),
    ),
  ];
  return {
    steps: [
      ...shortcut(TOGGLE, 'Earshot: keep what was said', toggle, `${launchLine(wishes)} toggle`),
      ...(talk && (await hasPortal()) ? byPortal() : byRepeats),
    ],
    undo: [
      list(),
      ...[TOGGLE, TALK].map((id) => command('gsettings', 'reset-recursively', entryOf(id))),
      noPortal,
    ],
    note: 'The keys work now, while Earshot runs. Hold the talk key to dictate, or tap it to start and again to stop.',
  };
}

/** What the custom shortcuts that concern Earshot run. */
export async function gnomeCommands(): Promise<string> {
  const paths = await listedShortcuts();
  const commands = paths.map((path) =>
    runTool('gsettings', ['get', `${SCHEMA}.custom-keybinding:${path}`, 'command']).catch(() => ''),
  );
  return (await Promise.all(commands)).filter((line, at) => /earshot/.test(line + paths[at])).join('');
}

function shortcut(id: string, name: string, key: Hotkey, line: string): Step[] {
  const binding = key.modifiers.map((modifier) => MODIFIERS[modifier]).join('') + key.keysym;
  return Object.entries({ name, command: line, binding }).map(([field, value]) =>
    command('gsettings', 'set', entryOf(id), field, JSON.stringify(value)),
  );
}

function desktopEntry(wishes: Wishes): string {
  return `[Desktop Entry]\nType=Application\nName=Earshot\nIcon=audio-input-microphone\nTerminal=true\nExec=${launchLine(wishes, '"')}\n`;
}

async function hasPortal(): Promise<boolean> {
  if (!globalShortcuts.desktop.test(process.env.XDG_CURRENT_DESKTOP ?? '')) return false;
  // Where KDE is installed too, its back end stands in for the one that an older GNOME lacks, and binds nothing.
  const version = await runTool('gnome-shell', ['--version']).catch(() => '');
  if (!(Number(/\d+/.exec(version)?.[0]) >= 48)) return false;
  return withBus((bus) => new Portal(bus, 'GlobalShortcuts').version()).then(Boolean, () => false);
}

async function listedShortcuts(): Promise<string[]> {
  // Where GNOME is absent, its steps are only printed. Any other failure must not empty the user's list.
  const listed = await runTool('gsettings', ['get', SCHEMA, 'custom-keybindings'], {
    env: { LC_ALL: 'C.UTF-8' },
  }).catch((error) => {
    if (/not installed|No such schema|No schemas/.test(error.message)) return '';
    throw error;
  });
  return [...listed.matchAll(/(['"])(.*?)\1/g)].map((match) => match[2] as string);
}
