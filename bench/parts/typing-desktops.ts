import { dictatingOn, HARD_TEXT } from '../../test/support/dictation.ts';
import { Gnome, Kde } from '../../test/support/full-desktops.ts';
import { Scope } from '../../test/support/scope.ts';
import { until } from '../../test/support/wait.ts';
import { atMost, type Bench, median, percentile } from '../part.ts';

/** From asking the engine to type a take's text until the GTK field reports it. */
export async function run({ quick, report }: Bench): Promise<void> {
  const rounds = quick ? 5 : 50;
  for (const [name, rig] of [['GNOME', Gnome] as const, ['KDE', Kde] as const]) {
    const scope = new Scope();
    try {
      const desktop = await rig.start(scope, 'de');
      const { engine } = await dictatingOn(scope, desktop);
      desktop.order('copy', 'earlier');
      await engine.request('grab');
      await engine.event('delivered');
      const times: number[] = [];
      let exact = 0;
      for (let round = 0; round < rounds; round++) {
        desktop.order('clear');
        await until('an empty field', () => desktop.field.text === '');
        engine.events.length = 0;
        const began = performance.now();
        desktop.onText = () => times.push(performance.now() - began);
        await engine.request('redeliver', { take: 1, outputs: ['typing'] });
        await engine.event('delivered');
        if (desktop.field.text.trim() === HARD_TEXT && (await desktop.clipboard()) === 'earlier') exact++;
      }
      report({
        name: `${name}: exact, and the clipboard back`,
        value: `${exact} of ${rounds}`,
        target: 'all',
        met: exact === rounds,
      });
      report(atMost(`${name}: losses of the focus`, desktop.focusLosses, 0, ''));
      report({ name: `${name}: text to window, median`, value: `${median(times).toFixed(0)} ms` });
      report(atMost(`${name}: text to window, slowest`, percentile(times, 1), 150, ' ms'));
    } finally {
      await scope.close();
    }
  }
}
