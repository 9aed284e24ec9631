// Installs Earshot outside the checkout, as a user who is not root, and has it record and transcribe.
// With no argument it checks the packed file on this Node. `--all` adds a git URL, and Node 20, 22 and 24 with npm 10, 11 and 12.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { cp, writeFile } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { places } from '../src/config/places.ts';
import { Scope } from '../test/support/scope.ts';
import { CLIPS, ensureModel, TEST_MODEL, timesHeard } from '../test/support/speech.ts';
import { until } from '../test/support/wait.ts';

const exec = promisify(execFile);
const NOBODY = 65_534;
const all = process.argv.includes('--all');
const NPM_FOR_NODE: Record<string, number> = { 20: 10, 22: 11, 24: 12 };
const scope = new Scope();
const home = scope.folder();
const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {};

try {
  const sources = await prepareHome();
  for (const version of all ? ['20', '22', '24'] : ['here']) {
    const path = version === 'here' ? [] : [await installNode(version)];
    for (const [name, source] of Object.entries(sources)) await check(`${name}-${version}`, source, path);
  }
} finally {
  await scope.close();
}

async function prepareHome(): Promise<Record<string, string>> {
  await ensureModel();
  const packed = await exec('npm', ['pack', '--silent', '--ignore-scripts', '--pack-destination', home]);
  const tarball = join(home, packed.stdout.trim().split('\n').at(-1) ?? '');
  await cp(places().models, join(home, '.cache/earshot/models'), {
    recursive: true,
    filter: (path) => !/-(base|small)/.test(path),
  });
  await cp(CLIPS.garden.path, join(home, 'speech.wav'));
  // The user reaches the same registry as we do.
  const settings = await exec('npm', ['config', 'get', 'registry', 'cafile']);
  await writeFile(join(home, '.npmrc'), settings.stdout.replace(/^\w+=null$/gm, ''));
  if (all) await exec('git', ['clone', '--quiet', '--no-hardlinks', '.', join(home, 'repository')]);
  if (user.uid) await exec('chown', ['-R', `${NOBODY}:${NOBODY}`, home]);
  return { packed: tarball, ...(all && { git: `git+file://${home}/repository` }) };
}

async function installNode(version: string): Promise<string> {
  const prefix = join(home, `node-${version}`);
  await exec(
    'npm',
    ['install', '--prefix', prefix, `node@${version}`, `npm@${NPM_FOR_NODE[version]}`],
    optionsFor([]),
  );
  return join(prefix, 'node_modules/.bin');
}

async function check(name: string, source: string, path: readonly string[]): Promise<void> {
  const prefix = join(home, name);
  const options = optionsFor([join(prefix, 'bin'), ...path], join(prefix, 'data'));
  // With no compiler the optional addon cannot build, and that must not fail the install.
  const flags = source.startsWith('git') ? ['--allow-git=all'] : [];
  await exec('npm', ['install', '--global', '--prefix', prefix, ...flags, source], {
    ...options,
    env: { ...options.env, CXX: 'false' },
  });
  const earshot = async (...args: string[]) => (await exec('earshot', args, options)).stdout.trim();
  scope.spawn(
    'earshot',
    ['daemon', '--input', 'file:speech.wav', '--set', `transcription.model=${TEST_MODEL}`],
    options,
  );
  await until(
    'the clip to play',
    async () => JSON.parse(await earshot('status', '--json')).buffered_seconds > 4,
  );
  const text = await earshot('grab', '120', '--wait');
  await earshot('quit');
  assert.equal(timesHeard(text, CLIPS.garden), 1, text);
  const node = (await exec('node', ['--version'], options)).stdout.trim();
  console.log(`${name}: Earshot ${await earshot('--version')} on Node ${node} heard "${text}"`);
}

function optionsFor(path: readonly string[], data = '') {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(npm_|XDG_|INIT_CWD)/i.test(name));
  const system =
    process.env.PATH?.split(delimiter).filter((folder) => !folder.includes('node_modules')) ?? [];
  const env = {
    ...Object.fromEntries(inherited),
    HOME: home,
    EARSHOT_HOME: data,
    PATH: [...path, ...system].join(delimiter),
  };
  return { ...user, cwd: home, env };
}
