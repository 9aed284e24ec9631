import type { Settings } from '../../config/schema.ts';
import { closeBus, openSessionBus } from '../bus.ts';
import { keysOf } from '../setup/hotkey.ts';
import { globalShortcuts } from './global-shortcuts.ts';
import { kglobalaccel } from './kglobalaccel.ts';
import type { ShortcutService } from './shortcut.ts';

const SERVICES: Readonly<Record<string, ShortcutService>> = { kglobalaccel, portal: globalShortcuts };

/** Gives the function that stops listening. In another desktop than the service's, nothing happens. */
export async function listenTo(
  name: string,
  settings: Settings,
  onKey: Parameters<ShortcutService['listen']>[2],
): Promise<(() => Promise<void>) | undefined> {
  const service = SERVICES[name];
  if (!service?.desktop.test(process.env.XDG_CURRENT_DESKTOP ?? '')) return undefined;
  const bus = await openSessionBus();
  try {
    const release = await service.listen(bus, keysOf(settings), onKey);
    return async () => void (await release().finally(() => closeBus(bus)));
  } catch (error) {
    closeBus(bus);
    throw error;
  }
}
