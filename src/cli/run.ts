import { type ErrorCode, errnoOf, messageOf } from '../support/errors.ts';
import { type Call, print, warn } from './command.ts';

const EXIT_CODES: Readonly<Record<ErrorCode, number>> = { failed: 1, usage: 2, no_engine: 3 };

/** Earshot's own child processes. */
const INTERNAL: Readonly<Record<string, () => Promise<{ run(args: readonly string[]): Promise<void> }>>> = {
  __engine: () => import('../engine/child-engine.ts'),
  __speech: () => import('../transcription/worker/main.ts'),
  __backup: () => import('../backup/child.ts'),
  __index: () => import('./reindex.ts'),
  __portaudio: () => import('../audio/sources/portaudio-child.ts'),
};

/** What hotkeys run. In their plain forms these skip loading the argument parser. */
const HOTKEYS: Readonly<Record<string, () => Promise<{ run(call: Call): Promise<void> }>>> = {
  toggle: () => import('./toggle.ts'),
  start: () => import('./start.ts'),
  stop: () => import('./stop.ts'),
  grab: () => import('./grab.ts'),
  talk: () => import('./talk.ts'),
};

export async function run(argv: readonly string[]): Promise<void> {
  // As in `earshot events | head -1`.
  process.stdout.on('error', (error) => process.exit(errnoOf(error) === 'EPIPE' ? 0 : 1));
  try {
    await dispatch(argv.map((word, index) => (index === 0 && word === '--toggle' ? 'toggle' : word)));
  } catch (error) {
    const code = (Object.keys(EXIT_CODES) as ErrorCode[]).find((one) => one === errnoOf(error)) ?? 'failed';
    warn(`earshot: ${messageOf(error)}`);
    print({ json: argv.includes('--json') }, { error: messageOf(error), code }, '');
    process.exitCode = EXIT_CODES[code];
  }
}

async function dispatch(argv: readonly string[]): Promise<void> {
  const [name = '', ...rest] = argv;
  const internal = Object.hasOwn(INTERNAL, name) && INTERNAL[name];
  if (internal) return (await internal()).run(rest);
  const isPlain = name === 'talk' ? /^\w+$/.test(rest.join(' ')) : rest.length === 0;
  const hotkey = isPlain && Object.hasOwn(HOTKEYS, name) && HOTKEYS[name];
  if (hotkey) return (await hotkey()).run({ args: rest, options: {}, json: false, overrides: [] });
  return (await import('./program.ts')).runProgram(argv);
}
