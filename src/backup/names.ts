// Where a file lies among a session's objects. See docs/backup.md.
import { RECORDS } from '../session/layout.ts';

export const RECORD = 'session.json';
/** Holds the versions that were replaced. */
export const EARLIER = '.earlier/';
/** Holds newer versions from a machine that cannot replace an object. */
export const LATER = '.later/';

/** `a/b.wav` and `x` give `a/b.x.wav`. */
export const tagged = (path: string, tag: string) =>
  path.replace(/(?<=[^/])(\.\w+)?$/, (ending) => `.${tag}${ending}`);

/** Where a writer's version goes when another's has the path. It is named as sync tools do, and merged as theirs are. */
export const conflictPath = (path: string, writer: string) => tagged(path, `conflict-${writer}`);

/** Earshot writes these anew at each take, so their earlier versions are not worth keeping. */
export const isRewritten = (path: string) =>
  path.startsWith(`${RECORDS}/`) ||
  /^(session|transcript|note)(-\d+)?(\.conflict-\w+)?\.(json|md)$/.test(path);

/** Whether a path from the store stays inside the folder that it is joined to, on any system. */
export function isInside(path: string): boolean {
  const unsafe = process.platform === 'win32' ? /[\p{Cc}:]/u : /\p{Cc}/u;
  return !unsafe.test(path) && path.split(/[/\\]/).every((part) => !/^\.{0,2}$/.test(part));
}

/** A session's id is the name of its folder in the store. */
export const isSessionKey = (id: string) => /^[^/\\]{1,200}$/.test(id) && isInside(id);

const TYPES: Readonly<Record<string, string>> = {
  wav: 'audio/wav',
  flac: 'audio/flac',
  opus: 'audio/ogg',
  mp3: 'audio/mpeg',
  mp4: 'audio/mp4',
  md: 'text/markdown',
  json: 'application/json',
};

export const mimeOf = (path: string) =>
  TYPES[path.replace(/.*\./, '').toLowerCase()] ?? 'application/octet-stream';
