import { readState, writeState } from '../../config/state.ts';

const REMEMBERED = 3;

/** The languages lately heard with confidence in the user's takes, newest first. */
export async function recentLanguages(): Promise<string[]> {
  const { languages } = await readState();
  return Array.isArray(languages) ? languages.filter((code) => typeof code === 'string') : [];
}

/** Failing to note them costs no text, so it is not reported. */
export async function rememberLanguages(heard: readonly string[]): Promise<void> {
  const before = await recentLanguages();
  const languages = [...new Set([...heard, ...before])].slice(0, REMEMBERED);
  if (languages.join() !== before.join()) await writeState({ languages }).catch(() => {});
}
