import { EarshotError } from '../support/errors.ts';

/** Reads a length of time: seconds, `40m` or `1:30`. `name` is the option or argument, for the error. */
export function parseSeconds(text: string, name: string): number {
  const [, minutes, rest = '0'] = /^\s*(\d+)(?::([0-5]\d)|\s*m(?:in)?)\s*$/i.exec(text) ?? [];
  if (minutes) return parseSeconds(String(Number(minutes) * 60 + Number(rest)), name);
  const seconds = /^\s*(\d+[.,]?\d*|[.,]\d+)\s*s?\s*$/.test(text)
    ? Number.parseFloat(text.replace(',', '.'))
    : -1;
  if (seconds >= 0 && seconds <= 1e9) return seconds;
  throw new EarshotError(`${name} expects a number of seconds, such as 2.5, but got "${text}".`, 'usage');
}

export function parseChoice<const Choice extends string>(
  text: string,
  choices: readonly Choice[],
  name: string,
): Choice {
  const choice = choices.find((one) => one === text.toLowerCase());
  if (choice) return choice;
  throw new EarshotError(`${name} expects one of ${choices.join(', ')}, but got "${text}".`, 'usage');
}
