import { formatBytes } from '../../support/text.ts';
import { isInstalled } from '../../transcription/models/catalogue.ts';
import { screenOf } from '../state/selectors.ts';
import type { State } from '../state/state.ts';
import { bold, dim, type Line, styled } from '../text/line.ts';

/** The first launch's question, while it has the keys that answer it. */
export function welcomeLines(state: State): Line[] {
  const { welcome, settings, dialog } = state;
  if (!welcome || dialog || screenOf(state) !== 'live') return [];
  const key = (name: string) => styled('strong', name.padEnd(7));
  const model = welcome.candidates?.[0]?.model;
  const size =
    model && (isInstalled(model.name) ? 'installed' : `${formatBytes(model.downloadBytes)} to download`);
  const pending = welcome.candidates ? 'No model knows them all.' : 'timing this machine…';
  return [
    [key('Tab'), bold(welcome.languages.join(', ') || 'Any'), dim('  change, or add more')],
    [key('Enter'), ...(model ? [`take ${model.name}`, dim(`  ${size}`)] : [dim(pending)])],
    [key('Esc'), `keep ${settings['transcription.model']}`],
  ];
}
