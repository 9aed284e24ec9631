import * as z from 'zod/mini';

/** One setting. The defaults, validation, the settings screen and the reference page all read this. */
export interface Field<Value = unknown> {
  readonly kind: 'flag' | 'number' | 'choice' | 'text' | 'list' | 'map';
  readonly default: Value;
  readonly help: string;
  /** What a right value looks like, to follow "expected". */
  readonly expects: string;
  /** Audio or words are sent there, so a value that cannot be read must not give way to the default. */
  readonly isAddress?: boolean;
  readonly choices?: readonly (string | number)[];
  /** Takes the JSON value, or the same thing typed as text. */
  readonly schema: z.ZodMiniType<Value>;
}

const lenient = <Value>(tidy: (value: unknown) => unknown, schema: z.ZodMiniType<Value>) =>
  z.pipe(z.transform(tidy), schema) as z.ZodMiniType<Value>;

export function flag(initial: boolean, help: string): Field<boolean> {
  const schema = lenient((value) => String(value).trim(), z.stringbool());
  return { kind: 'flag', default: initial, help, expects: 'true or false', schema };
}

export function number(initial: number, [min, max]: readonly [number, number], help: string): Field<number> {
  const tidy = (value: unknown) =>
    typeof value === 'string' && value.trim() ? Number(value.replace('\u2212', '-')) : value;
  const schema = lenient(tidy, z.number().check(z.gte(min), z.lte(max)));
  return { kind: 'number', default: initial, help, expects: `a number from ${min} to ${max}`, schema };
}

/** A number of days that is `forever` by default. */
export function lifetime(help: string): Field<number | 'forever'> {
  const days = number(0, [0, 36_500], help);
  const forever = lenient((value) => String(value).trim().toLowerCase(), z.literal('forever'));
  return {
    ...days,
    default: 'forever',
    expects: `${days.expects}, or forever`,
    schema: z.union([forever, days.schema]),
  };
}

/** The first choice is the default. */
export function choice<const Value extends string | number>(
  choices: readonly [Value, ...Value[]],
  help: string,
): Field<Value> {
  const fold = (value: unknown) => String(value).trim().toLowerCase();
  const schema = lenient((value) => choices.find((one) => fold(one) === fold(value)), z.literal(choices));
  return {
    kind: 'choice',
    default: choices[0],
    help,
    expects: `one of ${choices.join(', ')}`,
    choices,
    schema,
  };
}

export interface Shape {
  readonly pattern: Pick<RegExp, 'test'>;
  readonly expects: string;
  /** Of a list of them. */
  readonly example?: string;
}

export const HTTP_URL: Shape = {
  pattern: /^(https?:\/\/[^\s/]\S*)?$/i,
  expects: 'an http:// or https:// address',
};
const ANY_TEXT: Shape = { pattern: /^[^\0]*$/, expects: 'text' };

/** The empty string stands for "none". */
export function text(initial: string, help: string, shape = ANY_TEXT): Field<string> {
  const { pattern, expects } = shape;
  const schema = z.string().check(
    z.trim(),
    z.refine((value) => pattern.test(value)),
  );
  return { kind: 'text', default: initial, help, expects, schema, isAddress: shape === HTTP_URL };
}

export function list(initial: readonly string[], help: string, item = ANY_TEXT): Field<readonly string[]> {
  const tidy = (value: unknown) => {
    const items = typeof value === 'string' ? (asJson(value, '[') ?? splitAtCommas(value)) : value;
    return [items].flat().map((one) => (typeof one === 'number' ? String(one) : one));
  };
  const schema = lenient(tidy, z.array(z.string().check(z.refine((value) => item.pattern.test(value)))));
  return {
    kind: 'list',
    default: initial,
    help,
    expects: `a list of ${item.expects}, such as ${item.example ?? 'a,b'}`,
    schema,
  };
}

export function map(help: string): Field<Readonly<Record<string, string>>> {
  const pairs = (typed: string) => splitAtCommas(typed).map((pair) => pair.split(/\s*=\s*(.*)/s, 2));
  const tidy = (value: unknown) =>
    typeof value === 'string' ? (asJson(value, '{') ?? Object.fromEntries(pairs(value))) : value;
  const schema = lenient(tidy, z.record(z.string().check(z.minLength(1)), z.string()));
  return {
    kind: 'map',
    default: {},
    help,
    expects: 'pairs, such as from=to,from=to or a JSON object',
    schema,
  };
}

function splitAtCommas(typed: string): string[] {
  return typed
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);
}

function asJson(typed: string, opening: string): unknown {
  if (!typed.trimStart().startsWith(opening)) return undefined;
  try {
    return JSON.parse(typed);
  } catch {
    return [null];
  }
}
