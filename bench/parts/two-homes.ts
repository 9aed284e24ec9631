import { Scope } from '../../test/support/scope.ts';
import { EVERYDAY, playTwoHomes, RESTLESS, SYNCED } from '../../test/support/two-homes.ts';
import { atMost, type Bench } from '../part.ts';

const STEPS_A_ROUND = 250;

/** The property test of two homes, at length. It needs Syncthing. Each round has new homes and its own seed. */
export async function run({ quick, report }: Bench): Promise<void> {
  const first = Number(process.env.TEST_SEED ?? 1);
  for (const [name, mix] of Object.entries({ everyday: EVERYDAY, restless: RESTLESS, Syncthing: SYNCED })) {
    const rounds = (quick ? 2 : 20) * (mix === EVERYDAY ? 2 : 1);
    let [losses, all] = [0, 0];
    for (let seed = first; seed < first + rounds; seed++) {
      const scope = new Scope();
      const { lost, story, checked } = await playTwoHomes(scope, seed, STEPS_A_ROUND, mix).finally(() =>
        scope.close(),
      );
      if (lost.length > 0) console.error(`Seed ${seed} lost ${lost.join(', ')}:\n${story.join('\n')}`);
      losses += lost.length;
      all += checked;
    }
    report(
      atMost(`Takes and words lost in ${rounds * STEPS_A_ROUND} ${name} steps, of ${all}`, losses, 0, ''),
    );
  }
}
