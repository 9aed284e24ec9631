// Two real engines that share a save folder, and a user who meddles with the files, in a seeded random order.

import { once } from 'node:events';
import { appendFile, mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { audioFile, audioPath } from '../../src/session/layout.ts';
import { conflictCopiesOf } from '../../src/session/store/corrections.ts';
import { sessionFoldersIn, sessionIdIn } from '../../src/session/store/locate.ts';
import { filesUnder, namesIn } from '../../src/support/files.ts';
import { type FedEngine, fedDaemon, MONO, NO_TEXT } from './feed.ts';
import { Home } from './home.ts';
import type { Scope } from './scope.ts';
import { syncedFolders } from './syncthing.ts';

/** Each take is a level of its own, held for this long. */
const FRAMES = 1600;

interface Machine {
  readonly home: Home;
  readonly saved: string;
  engine: FedEngine;
}

/** How often each move is made. */
export const EVERYDAY = {
  record: 26,
  save: 10,
  new: 3,
  open: 9,
  edit: 10,
  delete: 3,
  'correct a file': 9,
  'write a file': 7,
  'delete a file': 2,
  rename: 5,
  prune: 3,
  wait: 8,
  restart: 2,
  kill: 3,
  join: 0,
  'all at once': 0,
  send: 0,
  meet: 0,
};
/** Both homes work in one session at the same instant, while its folder is renamed under them. */
export const RESTLESS: typeof EVERYDAY = { ...EVERYDAY, open: 3, join: 10, 'all at once': 60 };
/** Each home has its own save folder, and Syncthing carries files between them. */
export const SYNCED: typeof EVERYDAY = {
  ...EVERYDAY,
  open: 5,
  new: 1,
  rename: 2,
  join: 3,
  send: 10,
  meet: 3,
};

type Move = keyof typeof EVERYDAY;

/** Gives what was lost, and the steps that led there. Audio that one home lists and lacks counts, as does a second folder. */
export async function playTwoHomes(scope: Scope, seed: number, steps: number, mix = EVERYDAY) {
  let state = seed;
  const random = (below: number) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
  const pick = <Item>(items: readonly Item[]) => items[random(items.length)];
  const syncthing = mix.send > 0 ? await syncedFolders(scope) : undefined;
  const roots = syncthing?.folders ?? [scope.folder()];
  const start = (home: Home) => fedDaemon(home, MONO, ...NO_TEXT);
  const machines: Machine[] = [];
  for (const saved of [roots[0], roots.at(-1)] as string[]) {
    const home = new Home(scope);
    await home.configure({ desktop_notifications: false, sessions: { default_save_location: saved } });
    machines.push({ home, saved, engine: await start(home) });
  }
  /** The model: the takes that must be heard, and the words that must be found, with the take that each belongs to. */
  const takes = new Set<number>();
  const words = new Map<string, number | undefined>();
  const hasDeletedFiles = new Set<string | undefined>();
  let serial = 0;

  const levelOf = async (file: string) => {
    const bytes = await readFile(file).catch(() => undefined);
    return bytes && bytes.length >= 44 + 2 * FRAMES ? bytes.readInt16LE(bytes.length - 2) : undefined;
  };
  const someFolder = async ({ home, saved }: Machine) =>
    pick([...(await sessionFoldersIn(saved)), ...(await sessionFoldersIn(join(home.dir, 'sessions')))]);
  const savedFolderOf = async (saved: string, id: string) => {
    for (const dir of await sessionFoldersIn(saved)) if ((await sessionIdIn(dir)) === id) return dir;
    return undefined;
  };
  const someTake = async ({ engine }: Machine) => {
    const { session_dir, takes: rows } = await engine.request('takes');
    const row = pick(rows);
    // While two files contest a name, the one that has it may be another take's.
    if (row && (await conflictCopiesOf(session_dir, audioPath(row))).length > 0) return undefined;
    const level = row && (await levelOf(audioFile(session_dir, row)));
    return row && level ? { row, level } : undefined;
  };
  const write = async (level: number | undefined, put: (word: string) => Promise<unknown>) => {
    const word = `word${++serial}x`;
    await put(word);
    words.set(word, level);
  };
  const restart = async (machine: Machine, end: () => unknown) => {
    await Promise.all([once(machine.engine.process, 'exit'), end()]);
    machine.engine = await start(machine.home);
  };
  const record = async ({ engine }: Machine) => {
    const level = ++serial;
    await engine.feed(new Float32Array(FRAMES).fill(level / 32_768));
    await engine.request('grab', { seconds: FRAMES / MONO.sampleRate });
    takes.add(level);
  };
  const moveFolder = async (saved: string, dir: string | undefined) => {
    await mkdir(join(saved, 'filed'), { recursive: true });
    if (dir) await rename(dir, join(saved, pick(['', 'filed']) as string, `mine ${++serial}`));
  };
  const moves: Record<Move, (machine: Machine) => Promise<unknown>> = {
    record,
    save: ({ engine }) => engine.request('save', { title: pick(['One', 'Two', undefined]) }),
    new: ({ engine }) => engine.request('new'),
    open: async ({ engine, saved }) =>
      engine.request('open', { dir: pick(await sessionFoldersIn(saved)) ?? saved }),
    async edit(machine) {
      const found = await someTake(machine);
      if (!found) return;
      await write(found.level, (word) =>
        machine.engine.request('edit', {
          take: found.row.take,
          text: `${found.row.text ?? ''} ${word}`,
          base: found.row.text ?? '',
        }),
      );
    },
    async delete(machine) {
      const found = await someTake(machine);
      if (!found || !takes.delete(found.level)) return;
      await machine.engine.request('delete', { take: found.row.take });
    },
    async 'correct a file'(machine) {
      const dir = (await someFolder(machine)) ?? machine.saved;
      const name = pick((await namesIn(join(dir, 'transcriptions'))).filter((one) => /^\d+\.md$/.test(one)));
      const level = name && (await levelOf(join(dir, 'recordings', name.replace('md', 'wav'))));
      if (level) await write(level, (word) => appendFile(join(dir, 'transcriptions', name), ` ${word}`));
    },
    async 'write a file'(machine) {
      const dir = await someFolder(machine);
      const name = pick([
        'transcript.md',
        'slides.txt',
        'recordings/002.opus',
        'recordings/009.wav',
      ]) as string;
      const isTake =
        name.endsWith('wav') && (await namesIn(join(dir ?? '', 'recordings'))).includes(basename(name));
      if (dir && !isTake)
        await write(undefined, (word) =>
          name.endsWith('wav')
            ? writeFile(join(dir, name), word, { flag: 'wx' })
            : appendFile(join(dir, name), word),
        );
    },
    async 'delete a file'({ saved }) {
      const file = join(pick(await sessionFoldersIn(saved)) ?? saved, 'recordings', `00${1 + random(4)}.wav`);
      if (!takes.delete((await levelOf(file)) ?? 0)) return;
      hasDeletedFiles.add(await sessionIdIn(join(file, '../..')));
      await rm(file);
    },
    rename: async ({ saved }) => moveFolder(saved, pick(await sessionFoldersIn(saved))),
    async prune({ engine }) {
      for (const days of [1e-9, 7])
        await engine.request('set', { values: { 'sessions.auto_cleanup_days': days }, persist: false });
    },
    wait: () => sleep(random(150)),
    restart: (machine) => restart(machine, () => machine.engine.request('quit', { force: true })),
    async kill(machine) {
      const last = pick([record, ({ engine }: Machine) => engine.request('save')]);
      void last?.(machine).catch(() => {});
      await sleep(random(130));
      await restart(machine, () => machine.engine.process.kill('SIGKILL'));
    },
    send: async (machine) => syncthing?.scan(machines.indexOf(machine)),
    meet: async () => syncthing?.converge(),
    async join({ engine, saved }) {
      const other = machines.find((one) => one.engine !== engine) as Machine;
      const { save_location } = await other.engine.request('save');
      await syncthing?.converge();
      await engine.request('open', { dir: save_location.replace(other.saved, saved) });
    },
    async 'all at once'({ engine, saved }) {
      const { session } = await engine.request('takes');
      const renames = async (delays: number[]) => {
        for (const delay of delays)
          await sleep(delay).then(async () => moveFolder(saved, await savedFolderOf(saved, session)));
      };
      await Promise.allSettled([
        ...machines.map((machine) => moves[pick(['record', 'record', 'edit']) as Move](machine)),
        renames(Array.from({ length: random(4) }, () => random(90))),
      ]);
    },
  };
  const names = Object.entries(mix).flatMap(([name, weight]) => Array<Move>(weight).fill(name as Move));
  const story: string[] = [];
  while (story.length < steps) {
    const [name, who] = [pick(names) as Move, random(2)];
    // A refusal loses nothing.
    const refusal = await moves[name](machines[who] as Machine).then(
      () => '',
      (error) => ` (${error.message})`,
    );
    story.push(`${who} ${name} [${serial}]${refusal}`);
  }

  // Whatever is still on its way gets one clean start.
  await syncthing?.converge();
  for (const machine of machines)
    await restart(machine, () => machine.engine.request('quit', { force: true }));
  for (const { home } of machines) await home.json('quit');
  await syncthing?.converge();
  const [heard, texts, faults] = [new Set<number | undefined>(), [] as string[], [] as string[]];
  for (const { home } of machines) {
    for (const { id, dir, problem } of (await home.json('list')).sessions) {
      if (problem) continue;
      const { takes: listed = [] } = await home.json('export', id).catch(() => home.json('export', dir));
      const levels = new Set<number>();
      for (const { take, audio } of listed) {
        const level = await levelOf(audio);
        if (level && levels.has(level)) faults.push(`take ${take} of ${dir} has another's audio`);
        levels.add(level ?? 0);
        heard.add(level);
        // Syncthing leaves remnants of folders, whose rows may name audio that was deleted elsewhere.
        if (level === undefined && !syncthing && !hasDeletedFiles.has(id))
          faults.push(`the audio of take ${take} of ${dir}`);
      }
    }
  }
  for (const dir of syncthing ? [] : await sessionFoldersIn(roots[0] as string)) {
    const first = await savedFolderOf(roots[0] as string, (await sessionIdIn(dir)) ?? '');
    if (first !== dir) faults.push(`${dir} is a second folder beside ${first}`);
  }
  for (const root of [...roots, ...machines.map(({ home }) => join(home.dir, 'sessions'))])
    for (const path of await filesUnder(root)) texts.push(await readFile(join(root, path), 'latin1'));
  const lost = [
    ...faults,
    ...[...takes].filter((level) => !heard.has(level)).map((level) => `take ${level}`),
    ...[...words]
      .filter(
        ([word, level]) =>
          (level === undefined || takes.has(level)) && !texts.some((text) => text.includes(word)),
      )
      .map(([word]) => word),
  ];
  return { lost, story, checked: takes.size + words.size };
}
