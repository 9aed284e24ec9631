import { stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename, join } from 'node:path';
import { expandPath } from '../../config/places.ts';
import type { Settings } from '../../config/schema.ts';
import { EarshotError } from '../../support/errors.ts';
import { readText } from '../../support/files.ts';

export interface Vault {
  readonly name: string;
  readonly path: string;
}

interface Listed {
  readonly path: string;
  readonly ts?: number;
  readonly open?: boolean;
}

/** The folder of the vault to write to. Throws, with the fix, when there is none. */
export async function findVault(settings: Pick<Settings, 'obsidian.vault'>): Promise<string> {
  const wanted = settings['obsidian.vault'];
  const vaults = await listVaults();
  if (!wanted) {
    if (vaults[0]) return vaults[0].path;
    throw new EarshotError("No Obsidian vault was found. Set obsidian.vault to the vault's folder.");
  }
  const named = vaults.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  const path = named?.path ?? expandPath(wanted);
  if (await isFolder(path)) return path;
  throw new EarshotError(`The Obsidian vault ${path} is not a folder. Mount it, or correct obsidian.vault.`);
}

/** The vaults that Obsidian knows and that exist: open ones first, then the last used. */
export async function listVaults(): Promise<Vault[]> {
  const listed = (await Promise.all(listFolders().map(readList))).flat();
  listed.sort((a, b) => Number(b.open === true) - Number(a.open === true) || (b.ts ?? 0) - (a.ts ?? 0));
  const vaults: Vault[] = [];
  for (const path of new Set(listed.map((vault) => vault.path))) {
    if (await isFolder(path)) vaults.push({ name: basename(path), path });
  }
  return vaults;
}

/** Empty unless Obsidian has noted it beside its list of vaults. */
export async function appLanguage(): Promise<string> {
  const files = await Promise.all(listFolders().map(readAppFile));
  return String(files.find(({ language }) => typeof language === 'string')?.language ?? '');
}

function listFolders(): string[] {
  const { XDG_CONFIG_HOME, APPDATA } = process.env;
  return [
    join(XDG_CONFIG_HOME || join(homedir(), '.config'), 'obsidian'),
    join(homedir(), '.var/app/md.obsidian.Obsidian/config/obsidian'),
    join(homedir(), 'snap/obsidian/current/.config/obsidian'),
    join(homedir(), 'Library/Application Support/obsidian'),
    ...(APPDATA ? [join(APPDATA, 'Obsidian')] : []),
  ];
}

async function readList(folder: string): Promise<Listed[]> {
  const { vaults } = await readAppFile(folder);
  return Object.values(vaults ?? {}).filter((vault) => typeof vault?.path === 'string');
}

function readAppFile(folder: string): Promise<{ vaults?: Record<string, Listed>; language?: unknown }> {
  return readText(join(folder, 'obsidian.json'))
    .then((text) => ({ ...JSON.parse(text ?? '') }))
    .catch(() => ({}));
}

async function isFolder(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isDirectory() ?? false;
}
