import { EarshotError } from '../support/errors.ts';
import { readText } from '../support/files.ts';
import { places } from './places.ts';
import { writeStore } from './store.ts';

/** Each secret by the name of its environment variable. */
export const SECRETS = {
  GROQ_API_KEY: 'The key for Groq.',
  OPENAI_API_KEY: 'The key for the OpenAI-compatible transcription service.',
  EARSHOT_SUMMARY_KEY: 'The key for the chat endpoint that writes titles and summaries.',
  EARSHOT_TOKEN: 'The token of `earshot serve`, also sent to a ws:// input.',
  AWS_ACCESS_KEY_ID: 'The id of the key for the backup store.',
  AWS_SECRET_ACCESS_KEY: 'The secret of that key.',
  EARSHOT_PRESIGN_KEY: 'The key for the presign service of `backup.presign_url`.',
} as const;

export type SecretName = keyof typeof SECRETS;

/** From the environment, else from the private file. Never put the result in a log, event or argument. */
export async function readSecret(name: SecretName): Promise<string | undefined> {
  return process.env[name]?.trim() || (await readStored())[name]?.trim() || undefined;
}

/** The empty string removes the secret. */
export async function writeSecret(name: SecretName, value: string): Promise<void> {
  await writeStore(places().secrets, { ...(await readStored()), [name]: value.trim() || undefined });
}

async function readStored(): Promise<Partial<Record<SecretName, string>>> {
  const path = places().secrets;
  const text = await readText(path);
  try {
    return { ...JSON.parse(text || '{}') };
  } catch {
    // The parser's own message quotes the text.
    throw new EarshotError(`${path} is not valid JSON. Correct it, or delete it and enter the keys again.`);
  }
}
