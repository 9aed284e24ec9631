import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import type { Delivery } from '../../src/output/output.ts';
import { OUTPUTS } from '../../src/output/outputs.ts';
import { context, delivery, useEnv } from '../support/outputs.ts';
import { isAlive } from '../support/processes.ts';
import { until } from '../support/wait.ts';

const run = (command: string, take: Delivery = delivery('hi'), seconds = 60) =>
  OUTPUTS.command.deliver(
    take,
    context({ 'outputs.command': command, 'outputs.command_timeout_seconds': seconds }),
  );

test('the command gets the new words on stdin, unparsed, and the take in its environment', async () => {
  const home = useEnv();
  const newText = '"; touch made; $(touch made) ü';
  await run('{ cat; echo $EARSHOT_TAKE $EARSHOT_AUDIO $EARSHOT_LATE; } > got', delivery('all', { newText }));
  expect(readFileSync(join(home, 'got'), 'utf8')).toBe(`${newText}\n1 /takes/001.wav 0\n`);
  expect(existsSync(join(home, 'made'))).toBe(false);
});

test('a failure gives its last words and its status', async () => {
  useEnv();
  await expect(run('echo first >&2; echo no network >&2; exit 7')).rejects.toThrow(
    'The command failed: “no network” (exit 7). Check outputs.command,',
  );
});

test('at the time limit the command is ended, with its children', async () => {
  const home = useEnv();
  await expect(run('trap "" TERM; sleep 600 & echo $! > pid; wait', delivery('hi'), 2)).rejects.toThrow(
    'did not finish in 2 s. Check outputs.command_timeout_seconds',
  );
  const pid = Number(readFileSync(join(home, 'pid'), 'utf8'));
  await until('the child to end', () => !isAlive(pid));
});

test('a command may leave a child behind, ignore a long text and print a lot', async () => {
  const home = useEnv();
  const outcome = await run(
    'sleep 600 & echo $! > pid; seq 500000; seq 500000 >&2',
    delivery('x'.repeat(1e6)),
  );
  const pid = Number(readFileSync(join(home, 'pid'), 'utf8'));
  onTestFinished(() => void process.kill(pid));
  expect([outcome, isAlive(pid)]).toEqual([{ state: 'sent' }, true]);
});

test('after a crash it does not run a second time', async () => {
  const home = useEnv();
  expect((await run('touch ran', delivery('hi', { uncertain: true }))).state).toBe('skipped');
  expect(existsSync(join(home, 'ran'))).toBe(false);
});
