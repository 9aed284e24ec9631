import { expect, test } from 'vitest';
import { JACK_TOOLS, Jack } from '../support/jack.ts';
import { testScope } from '../support/test-scope.ts';
import { describeWith } from '../support/tools.ts';

describeWith(JACK_TOOLS, 'the JACK rig', () => {
  test('starts after more crashes than JACK has server slots', async () => {
    const names = new Set<string | undefined>();
    for (let crash = 0; crash < 9; crash++) {
      const rig = await Jack.start(testScope());
      names.add(rig.env.JACK_DEFAULT_SERVER);
      await rig.down('SIGKILL');
    }
    names.add((await Jack.start(testScope())).env.JACK_DEFAULT_SERVER);
    expect(names.size).toBeLessThan(8);
  });

  test('says why a server did not start', async () => {
    const rig = await Jack.start(testScope());
    await expect(rig.up()).rejects.toThrow(/jackd did not start:.*already active/s);
  });
});
