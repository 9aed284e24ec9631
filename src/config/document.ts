import {
  applyEdits,
  getNodeValue,
  modify,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from 'jsonc-parser';
import { messageOf } from '../support/errors.ts';
import { FIELDS, nearestKey, parseSetting, SETTING_KEYS, type SettingKey, type Settings } from './schema.ts';

const ADDRESSES = SETTING_KEYS.filter((key) => FIELDS[key].isAddress);

export interface SettingsDocument {
  /** The settings that the text holds and that are right. */
  readonly values: Partial<Settings>;
  readonly syntaxError?: string;
  /** One sentence for each value that is wrong. */
  readonly wrongValues: readonly string[];
  /** The same for each key that is no setting. */
  readonly unknownKeys: readonly string[];
  /** The addresses that the text may have meant to set, and does not. */
  readonly unreadAddresses: readonly SettingKey[];
}

/** Reads settings from JSON that may hold comments, trailing commas, dotted keys or any letter case. */
export function parseDocument(text: string): SettingsDocument {
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  const values: Record<string, unknown> = {};
  const wrongValues: string[] = [];
  const unknownKeys: string[] = [];
  const meant = new Set<SettingKey>();
  const lineOf = (offset: number) => `line ${text.slice(0, offset).split(/\r\n?|\n/).length}`;
  for (const { key, node } of entries(root)) {
    try {
      if (isSetting(key)) values[key] = parseSetting(key, structuredClone(getNodeValue(node)));
      else if (node.type !== 'null' && SETTING_KEYS.some((one) => one.startsWith(`${key}.`))) {
        wrongValues.push(`${lineOf(node.offset)}: ${key}: expected a group of settings in { }.`);
      } else if (node.type !== 'null' && !/(^|\.)[$_/#]/.test(key)) {
        const addresses = addressesMeantBy(key, node.value);
        for (const address of addresses) meant.add(address);
        unknownKeys.push(
          `${lineOf(node.offset)}: there is no setting "${key.slice(0, 80)}". Did you mean ${addresses[0] ?? nearestKey(key)}?`,
        );
      }
    } catch (error) {
      meant.add(key as SettingKey);
      wrongValues.push(`${lineOf(node.offset)}: ${messageOf(error)}`);
    }
  }
  const [first] = errors;
  // The parser may have skipped an address that the text names.
  const isMeant = (key: SettingKey) =>
    meant.has(key) || (first && text.toLowerCase().includes(key.replace(/.*\./, '')));
  const unreadAddresses = ADDRESSES.filter((key) => !(key in values) && isMeant(key));
  const read = { values, wrongValues, unknownKeys, unreadAddresses };
  if (first) return { ...read, syntaxError: `${lineOf(first.offset)}: ${inWords(first)}.` };
  return root && root.type !== 'object' ? { ...read, syntaxError: 'line 1: expected { }.' } : read;
}

/** An unknown key that looks like an address may be meant for the service that it names, or else for any. */
function addressesMeantBy(key: string, value: unknown): SettingKey[] {
  const isAddress =
    /url|uri|base|endpoint|host|address/.test(key) ||
    /^https?:/i.test(String(value)) ||
    ADDRESSES.includes(nearestKey(key));
  const services = {
    'note.url': /note|chat|ollama|llm|summar/,
    'transcription.openai_url': /open.?ai/,
    'transcription.jobs_url': /job/,
    'transcription.server_url': /server_|local|whisper/,
  };
  const named = ADDRESSES.find((address) => services[address as keyof typeof services]?.test(key));
  if (!isAddress || key.startsWith('server.')) return [];
  if (/^(backup|s3)/.test(key)) return [key.includes('sign') ? 'backup.presign_url' : 'backup.endpoint'];
  return named
    ? [named]
    : ADDRESSES.filter((address) => address.startsWith('transcription.')).sort(
        (a, b) => Number(b.includes('openai')) - Number(a.includes('openai')),
      );
}

/** Changes one value in place. Comments, layout and unknown keys stay. */
export function withSetting(text: string, key: SettingKey, value: unknown): string {
  const found = entries(parseTree(text, [], { allowTrailingComma: true }));
  const own = found.findLast((entry) => entry.key === key);
  if (own) {
    const { offset, length } = own.node;
    return text.slice(0, offset) + JSON.stringify(value) + text.slice(offset + length);
  }
  const options = { formattingOptions: { insertSpaces: true, tabSize: 2 } };
  const [group = '', name = ''] = key.split('.');
  const notAGroup = found.some((entry) => entry.key === group);
  const edits = notAGroup
    ? modify(text, [group], { [name]: value }, options)
    : modify(text, key.split('.'), value, options);
  return applyEdits(text, edits);
}

function entries(parent: Node | undefined, prefix = ''): { key: string; node: Node }[] {
  if (parent?.type !== 'object') return [];
  return (parent.children ?? []).flatMap(({ children: [name, node] = [] }) => {
    if (!name || !node) return [];
    const key = prefix + String(name.value).trim().toLowerCase();
    return node.type === 'object' && !isSetting(key) ? entries(node, `${key}.`) : [{ key, node }];
  });
}

function isSetting(key: string): key is SettingKey {
  return SETTING_KEYS.includes(key as SettingKey);
}

function inWords({ error }: ParseError): string {
  return printParseErrorCode(error)
    .replace(/\B[A-Z]/g, ' $&')
    .toLowerCase();
}
