// Portals newer than those that the real desktops of the tests have, as their specification describes them.
import dbus from 'dbus-native';
import { expect, test } from 'vitest';
import { DEFAULTS } from '../../src/config/schema.ts';
import { readState } from '../../src/config/state.ts';
import { vardict } from '../../src/desktop/portal.ts';
import { listenTo } from '../../src/desktop/shortcuts/services.ts';
import { portal } from '../../src/output/typing/remote-desktop.ts';
import { BUS_TOOLS, Bus } from '../support/bus.ts';
import { useEnv } from '../support/outputs.ts';
import { testScope } from '../support/test-scope.ts';
import { describeWith } from '../support/tools.ts';
import { until } from '../support/wait.ts';

const PATH = '/org/freedesktop/portal/desktop';
const SESSION = `${PATH}/session/1/earshot`;
const METHODS = {
  CreateSession: ['a{sv}', 'o'],
  SelectDevices: ['oa{sv}', 'o'],
  Start: ['osa{sv}', 'o'],
  BindShortcuts: ['oa(sa{sv})sa{sv}', 'o'],
  NotifyKeyboardKeycode: ['oa{sv}iu', ''],
};
type Results = Parameters<typeof vardict>[0];

async function servePortal(results: Record<string, Results>) {
  const { env } = await Bus.start(testScope());
  const bus = dbus.sessionBus({ busAddress: env.DBUS_SESSION_BUS_ADDRESS, plainValues: true });
  bus.connection.on('error', () => {});
  testScope().defer(() => bus.connection.stream.destroy());
  const calls: Record<string, unknown[][]> = {};
  const face: Record<string, unknown> = { version: 2 };
  for (const member of Object.keys(METHODS))
    face[member] = (...args: { handle_token?: string }[]) => {
      calls[member] = [...(calls[member] ?? []), args];
      const token = args.find((arg) => arg?.handle_token)?.handle_token;
      if (!token) return null;
      const request = `${PATH}/request/1/${token}`;
      const given = vardict(results[member] ?? [['session_handle', 's', SESSION]]);
      bus.sendSignal(request, 'org.freedesktop.portal.Request', 'Response', 'ua{sv}', [0, given]);
      return request;
    };
  for (const name of ['RemoteDesktop', 'GlobalShortcuts'])
    bus.exportInterface(face, PATH, {
      name: `org.freedesktop.portal.${name}`,
      methods: METHODS,
      properties: { version: 'u' },
    });
  await bus.requestName('org.freedesktop.portal.Desktop', 0);
  return { env, bus, calls };
}

describeWith(BUS_TOOLS, 'the portals', () => {
  test('RemoteDesktop: the restore token is kept, and offered to the next session', async () => {
    const home = { EARSHOT_HOME: testScope().folder() };
    for (const [offered, given] of [
      [undefined, 'one'],
      ['one', 'two'],
    ]) {
      const { env, calls } = await servePortal({
        Start: [
          ['devices', 'u', 1],
          ['restore_token', 's', given],
        ],
      });
      useEnv({ ...env, ...home });
      await portal.press('shift+insert');
      const options = calls.SelectDevices?.[0]?.[1] as Record<string, unknown>;
      expect([options.persist_mode, options.restore_token]).toEqual([2, offered]);
      expect(calls.NotifyKeyboardKeycode?.slice(-4).map((call) => call.slice(2, 4).join())).toEqual([
        '42,1',
        '110,1',
        '110,0',
        '42,0',
      ]);
      expect((await readState()).restoreToken).toBe(given);
    }
  });

  test('GlobalShortcuts: the talk key is bound, and its press and release are heard', async () => {
    const { env, bus, calls } = await servePortal({
      BindShortcuts: [['shortcuts', 'a(sa{sv})', [['talk', []]]]],
    });
    useEnv({ ...env, XDG_CURRENT_DESKTOP: 'GNOME' });
    const heard: boolean[] = [];
    const release = await listenTo('portal', DEFAULTS, (_, isDown) => heard.push(isDown));
    expect(calls.BindShortcuts?.[0]?.[1]).toMatchObject([['talk', { preferred_trigger: 'F9' }]]);
    for (const member of ['Activated', 'Deactivated'])
      bus.sendSignal(PATH, 'org.freedesktop.portal.GlobalShortcuts', member, 'osta{sv}', [
        SESSION,
        'talk',
        0,
        [],
      ]);
    await until('both signals', () => heard.length === 2);
    expect(heard).toEqual([true, false]);
    await release?.();
  });
});
