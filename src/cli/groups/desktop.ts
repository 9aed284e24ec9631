import { Option } from 'commander';
import type { CommandRow } from '../command.ts';

export const desktop: readonly CommandRow[] = [
  {
    usage: 'setup [targets...]',
    summary:
      'print the login service and hotkeys for systemd, hyprland, sway, i3, gnome, kde, niri or cosmic',
    options: (command) =>
      command
        .option('--install', 'install them too')
        .option('--new-each-day', 'also set sessions.new_each_day, which suits the login service')
        .addOption(new Option('--uninstall', 'remove what --install added').conflicts('install')),
    load: () => import('../setup.ts'),
  },
  {
    usage: 'doctor',
    summary: 'check audio, model, provider, outputs and disk, and give the fix for each failure',
    load: () => import('../doctor/doctor.ts'),
  },
];
