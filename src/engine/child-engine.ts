import { EarshotError, messageOf } from '../support/errors.ts';
import { startEngine } from './engine.ts';
import type { LaunchReport } from './launch.ts';

/** The engine that a TUI starts. It ends when the channel to that TUI closes, however the TUI ended. */
export async function run(overrides: readonly string[]): Promise<void> {
  const report = (message: LaunchReport) => new Promise((resolve) => process.send?.(message, resolve));
  const orphaned = new Promise((resolve) =>
    process.connected ? process.once('disconnect', resolve) : resolve(0),
  );
  try {
    const engine = await startEngine(overrides);
    void report({ ready: true });
    void orphaned.then(engine.quit);
    await engine.ended;
  } catch (error) {
    await report({
      ready: false,
      message: messageOf(error),
      code: error instanceof EarshotError ? error.code : 'failed',
    });
  }
  process.exit();
}
