import { installCommand } from '../../support/packages.ts';
import { findTool } from '../../support/tools.ts';
import { currentDisplay, isGnome, NO_DISPLAY } from '../display.ts';
import { asText, type Selection, type SelectionName } from './selection.ts';
import { waylandSelection } from './wayland.ts';
import { x11Selection } from './x11.ts';
import { xwaylandSelection } from './xwayland.ts';

/** No driver can paste, so none is tried. */
export class NoClipboard extends Error {}

/** Text only. It brings its own xsel, so it also serves an X11 desktop with no tool installed. */
const portable: Selection = {
  async read() {
    const text = await (await import('clipboardy')).default.read();
    return text ? asText(text) : undefined;
  },
  async write(content) {
    await (await import('clipboardy')).default.write(String(content?.data ?? ''));
  },
};

/** The desktop's clipboard. Throws a clause with the fix when it cannot be reached. */
export function desktopClipboard(): Selection {
  const display = currentDisplay();
  if (!display) throw new Error(NO_DISPLAY);
  const own = linuxSelection('clipboard');
  if (own) return own;
  if (display === 'wayland')
    throw new NoClipboard(`wl-copy is not installed. Run: ${installCommand('wl-clipboard')}`);
  return portable;
}

/** Everything that a paste key may read. For Shift+Insert, terminals read the primary selection. */
export async function pasteSources(withPrimary: boolean): Promise<Selection[]> {
  const clipboard = desktopClipboard();
  if (!withPrimary || !['wayland', 'x11'].includes(currentDisplay() ?? '')) return [clipboard];
  const primary = linuxSelection('primary');
  if (!primary) throw new Error('pasting needs xclip or xsel. Install one');
  return (await primary.isWritable?.()) === false ? [clipboard] : [clipboard, primary];
}

function linuxSelection(name: SelectionName): Selection | undefined {
  const display = currentDisplay();
  if (display === 'wayland' && isGnome() && process.env.DISPLAY) return xwaylandSelection(name);
  if (display === 'wayland' && findTool('wl-copy')) return waylandSelection(name);
  // Other compositors need not pass XWayland's selections on.
  if (display !== 'x11') return undefined;
  return x11Selection(name) ?? (isGnome() ? xwaylandSelection(name) : undefined);
}
