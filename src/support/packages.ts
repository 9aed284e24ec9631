import { readFileSync } from 'node:fs';

const INSTALLERS: readonly (readonly [RegExp, string])[] = [
  [/fedora|rhel/, 'dnf install'],
  [/arch/, 'pacman -S'],
  [/suse/, 'zypper install'],
  [/alpine/, 'apk add'],
];

/** The command that installs a package which has the same name in every Linux distribution. */
export function installCommand(name: string): string {
  let ids = '';
  try {
    ids =
      readFileSync('/etc/os-release', 'utf8')
        .match(/^ID(_LIKE)?=.*/gm)
        ?.join(' ') ?? '';
  } catch {
    // Debian's is the commonest.
  }
  return `sudo ${INSTALLERS.find(([id]) => id.test(ids))?.[1] ?? 'apt install'} ${name}`;
}
