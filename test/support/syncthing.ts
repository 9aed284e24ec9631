import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { freePorts } from './ports.ts';
import type { Scope } from './scope.ts';
import { exec } from './tools.ts';
import { until } from './wait.ts';

const KEY = 'test-key';

interface Device {
  readonly id: string;
  readonly home: string;
  readonly folder: string;
  readonly port: number;
  readonly api: number;
}

/** Two real Syncthings that know only each other, on loopback. Files travel when `scan` or `converge` is called. */
export async function syncedFolders(scope: Scope) {
  const ports = await freePorts(4);
  const devices = [await newDevice(scope, ports.slice(0, 2)), await newDevice(scope, ports.slice(2))];
  for (const device of devices) {
    await writeFile(join(device.home, 'config.xml'), configOf(device, devices));
    scope.spawn(
      'syncthing',
      ['serve', '--home', device.home, '--no-browser', '--no-restart', '--no-upgrade'],
      {
        env: { ...process.env, HOME: device.home },
      },
    );
  }
  const ask = async ({ api }: Device, path: string, method = 'GET') => {
    const reply = await fetch(`http://127.0.0.1:${api}/rest/${path}`, {
      method,
      headers: { 'X-API-Key': KEY },
    });
    return JSON.parse((await reply.text()) || '{}');
  };
  const scan = (at: number) => ask(devices[at] as Device, 'db/scan?folder=saved', 'POST');
  await until('the Syncthings to meet', async () => {
    const { connections } = await ask(devices[0] as Device, 'system/connections');
    return connections[devices[1]?.id as string].connected;
  });
  const states = async () => {
    await Promise.all([scan(0), scan(1)]);
    return Promise.all(devices.map((device) => ask(device, 'db/status?folder=saved')));
  };
  const converge = () =>
    until('the folders to be alike', async () => {
      const isIdle = (await states()).every(({ state, needFiles }) => state === 'idle' && needFiles === 0);
      return (
        isIdle &&
        exec('diff', ['-rq', '-x', '.stfolder', '-x', '.syncthing.*', ...devices.map(({ folder }) => folder)])
      );
    });
  return { folders: devices.map(({ folder }) => folder), scan, converge };
}

async function newDevice(scope: Scope, [port = 0, api = 0]: number[]): Promise<Device> {
  const [home, folder] = [scope.folder(), scope.folder()];
  await mkdir(join(folder, '.stfolder'));
  await exec('syncthing', ['generate', '--home', home, '--no-default-folder', '--skip-port-probing']);
  const id = /<device id="([^"]+)"/.exec(await readFile(join(home, 'config.xml'), 'utf8'))?.[1] as string;
  return { id, home, folder, port, api };
}

function configOf({ folder, port, api }: Device, all: readonly Device[]): string {
  const off = ['globalAnnounce', 'localAnnounce', 'relays', 'nat', 'crashReporting'];
  return `<configuration version="36">
    <folder id="saved" path="${folder}" type="sendreceive" rescanIntervalS="0" fsWatcherEnabled="false">
      ${all.map(({ id }) => `<device id="${id}"/>`).join('')}
      <maxConflicts>10</maxConflicts><pullerPauseS>1</pullerPauseS>
    </folder>
    ${all.map((one) => `<device id="${one.id}"><address>tcp://127.0.0.1:${one.port}</address></device>`).join('')}
    <gui enabled="true"><address>127.0.0.1:${api}</address><apikey>${KEY}</apikey></gui>
    <options>
      <listenAddress>tcp://127.0.0.1:${port}</listenAddress>
      ${off.map((name) => `<${name}Enabled>false</${name}Enabled>`).join('')}
      <stunKeepaliveStartS>0</stunKeepaliveStartS><urAccepted>-1</urAccepted><autoUpgradeIntervalH>0</autoUpgradeIntervalH>
      <reconnectionIntervalS>5</reconnectionIntervalS><setLowPriority>false</setLowPriority>
    </options>
  </configuration>`;
}
