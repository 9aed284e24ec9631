import { EarshotError } from '../../support/errors.ts';
import { type Device, UnknownDeviceError, unknownDevice } from './source.ts';

/**
 * The device that a target means. Names are checked here because PipeWire answers an unknown one by
 * silently recording the default microphone.
 */
export function chooseDevice<One extends Device>(
  backend: string,
  target: string,
  devices: readonly One[],
): One {
  if (target === 'default' || target === 'system') {
    const ofKind = devices.filter(({ kind }) => (kind === 'system') === (target === 'system'));
    const chosen = ofKind.find(({ isDefault }) => isDefault) ?? ofKind[0];
    if (chosen) return chosen;
    throw new EarshotError(target === 'system' ? 'it has no output to listen to' : 'it has no microphone');
  }
  const spec = `${backend}:${target}`;
  const chosen =
    devices.find((device) => device.spec === spec) ??
    devices.find((device) => [device.spec, `${backend}:${device.name}`].some((name) => sameText(name, spec)));
  if (chosen) return chosen;
  throw unknownDevice(spec, devices);
}

/** Why `open` is no longer what `target` means, if it is not. */
export function whyNotStill(open: Device, target: string, devices: readonly Device[]): string | undefined {
  if (!devices.some(({ spec }) => spec === open.spec)) return 'it was unplugged';
  try {
    const now = chooseDevice(open.spec.replace(/:.*/s, ''), target, devices);
    return now.spec === open.spec ? undefined : `the default is now ${now.name}`;
  } catch (error) {
    return error instanceof UnknownDeviceError ? 'it was unplugged' : undefined;
  }
}

const sameText = (a: string, b: string) => a.toLowerCase() === b.toLowerCase();
