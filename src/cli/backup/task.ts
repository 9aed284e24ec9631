import type { Settings } from '../../config/schema.ts';
import { type Call, print, warn } from '../command.ts';
import type { ProgressBar } from '../progress.ts';

export interface Options {
  readonly dryRun?: boolean;
  readonly all?: boolean;
  readonly expires: string;
}

export interface Task {
  readonly call: Call<Options>;
  /** The sessions that were named. */
  readonly names: readonly string[];
  readonly settings: Settings;
  readonly signal: AbortSignal;
  readonly bar: ProgressBar;
  onWait(): void;
}

const MOST_SHOWN = 10;

/** Prints a result. With problems, the exit code is 1. */
export function conclude({ call, bar }: Task, data: object, lines: readonly unknown[], advice = ''): void {
  const { problems = [], warnings = [] } = data as {
    problems?: readonly string[];
    warnings?: readonly string[];
  };
  bar.clear();
  print(call, data, lines.filter(Boolean).join('\n'));
  for (const some of [warnings, problems]) {
    some.slice(0, MOST_SHOWN).forEach(warn);
    if (some.length > MOST_SHOWN) warn(`And ${some.length - MOST_SHOWN} more, which --json lists.`);
  }
  if (problems.length === 0) return;
  warn(`earshot: ${advice}`);
  process.exitCode = 1;
}
