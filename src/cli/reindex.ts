import { openCatalogue } from '../session/search/catalogue.ts';
import { settingsFor } from './settings.ts';

/** Earshot runs this by itself after words were removed, so that the search index loses them too. */
export async function run(_: unknown): Promise<void> {
  await openCatalogue(await settingsFor({ overrides: [] }));
}
