export type Display = 'wayland' | 'x11' | 'macos' | 'windows';

/** What draws the windows that this process can reach, if anything does. */
export function currentDisplay(): Display | undefined {
  if (process.platform === 'darwin') return 'macos';
  if (process.platform === 'win32') return 'windows';
  if (process.env.WAYLAND_DISPLAY) return 'wayland';
  return process.env.DISPLAY ? 'x11' : undefined;
}

export const NO_DISPLAY =
  'there is no desktop (neither WAYLAND_DISPLAY nor DISPLAY is set). Start the engine from your desktop session';

export const isGnome = () => /gnome/i.test(process.env.XDG_CURRENT_DESKTOP ?? '');
