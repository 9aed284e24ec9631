import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Message, MessageBus } from 'dbus-native';
import { reasonOf } from '../support/errors.ts';

const TIMEOUT_MS = 5000;
const SIGNAL = 4;

/** Connects to the D-Bus session bus. A failure's message is a clause naming the cause. */
export async function openSessionBus(): Promise<MessageBus> {
  const busAddress = process.env.DBUS_SESSION_BUS_ADDRESS || usualAddress();
  if (!busAddress) throw new Error('there is no D-Bus session bus');
  const { default: dbus } = await import('dbus-native');
  const bus = dbus.sessionBus({ busAddress, timeout: TIMEOUT_MS, plainValues: true });
  try {
    await new Promise((resolve, reject) => {
      // The listener stays: without one, a bus that dies later would end this process.
      bus.connection.on('error', reject);
      bus.invokeDbus({ member: 'GetId' }).then(resolve, reject);
    });
    return bus;
  } catch (error) {
    closeBus(bus);
    throw new Error(`the D-Bus session bus cannot be reached (${reasonOf(error)})`);
  }
}

/** Does not wait for the other side, which may be frozen. */
export function closeBus(bus: MessageBus): void {
  bus.connection.stream.destroy();
}

function usualAddress(): string | undefined {
  const path = process.env.XDG_RUNTIME_DIR && join(process.env.XDG_RUNTIME_DIR, 'bus');
  return path && existsSync(path) ? `unix:path=${path}` : undefined;
}

/** Calls `listener` with the arguments of each such signal, and its path. */
export async function onSignal(
  bus: MessageBus,
  face: string,
  member: string,
  listener: (body: unknown[], path: string | undefined) => void,
): Promise<void> {
  bus.connection.on('message', (message: Message) => {
    if (message.type === SIGNAL && message.interface === face && message.member === member)
      listener(message.body ?? [], message.path);
  });
  const rule = `type='signal',interface='${face}',member='${member}'`;
  await bus.invokeDbus({ member: 'AddMatch', signature: 's', body: [rule] });
}

/** Gives the function that calls the methods of one interface of one object. */
export function methodsOf(bus: MessageBus, destination: string, path: string, face: string) {
  return async <Result = unknown>(member: string, signature = '', ...body: unknown[]): Promise<Result> =>
    bus.invoke<Result>({ destination, path, interface: face, member, ...(signature && { signature, body }) });
}

export async function withBus<Result>(use: (bus: MessageBus) => Promise<Result>): Promise<Result> {
  const bus = await openSessionBus();
  return use(bus).finally(() => closeBus(bus));
}
