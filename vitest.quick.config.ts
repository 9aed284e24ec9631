import { readdirSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';

/** The helpers that start the built program, a server or a desktop, or that fetch a model. */
const SLOW =
  /ensureModel|speechWorker|support\/(home|serve|tui|import|pipewire|jack|desktops|full-desktops|s3|bus|terminal)\.ts/;

const include = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .map((file) => `test/${file.replaceAll('\\', '/')}`)
  .filter((file) => /\.test\.tsx?$/.test(file) && !file.startsWith('test/e2e/'))
  .filter((file) => !SLOW.test(readFileSync(file, 'utf8')));

export default defineConfig({
  test: { include, setupFiles: ['test/support/setup.ts'], maxWorkers: '100%', testTimeout: 60_000 },
});
