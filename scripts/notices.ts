import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';

const SILERO = `silero_vad_v6.onnx
Silero VAD, https://github.com/snakers4/silero-vad
Copyright (c) 2020-present Silero Team. MIT License.`;

/** The licence of every package that the bundle holds. Refuses a GPL one. */
export async function thirdPartyNotices(bundledFiles: readonly string[]): Promise<string> {
  const folders = new Set(
    bundledFiles.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []),
  );
  const notices = await Promise.all([...folders].sort().map(noticeFor));
  return [SILERO, ...notices].join(`\n\n${'-'.repeat(78)}\n\n`);
}

async function noticeFor(folder: string): Promise<string> {
  const { name, version, license } = JSON.parse(await readFile(join(folder, 'package.json'), 'utf8'));
  if (/GPL/.test(license)) throw new Error(`${name} is under ${license} and must not be bundled.`);
  const file = (await readdir(folder)).find((entry) => /^(licen[cs]e|copyright)/i.test(entry));
  const text = file ? await readFile(join(folder, file), 'utf8') : '';
  return `${name} ${version} (${license})\n\n${text.trim()}`;
}
