import { printable } from '../support/text.ts';
import { runTool } from '../support/tools.ts';
import { withBus } from './bus.ts';
import { escapeMarkup } from './markup.ts';

export interface Notification {
  readonly title: string;
  readonly body?: string;
  /** A problem stays in the desktop's list of notifications. Anything else passes. */
  readonly problem?: boolean;
  /** It takes the place of this process's last notification on the same topic. */
  readonly topic?: string;
}

const MAX_BODY_LENGTH = 400;
const PASSING_MS = 4000;
const SERVICE = {
  destination: 'org.freedesktop.Notifications',
  path: '/org/freedesktop/Notifications',
  interface: 'org.freedesktop.Notifications',
};

const shownIds = new Map<string, number>();

/** Shows a desktop notification, and tells whether it could. The caller minds `desktop_notifications`. */
export async function notify(notification: Notification): Promise<boolean> {
  const title = printable(notification.title);
  const body = shorten(printable(notification.body ?? '', { multiline: true }));
  const show = { darwin: showOnMac, win32: showOnWindows }[process.platform as string] ?? showOnBus;
  return show({ ...notification, title, body }).then(
    () => true,
    () => false,
  );
}

/** The name of the desktop's notification server. Rejects with a clause when there is none. */
export function notificationServer(): Promise<string> {
  return withBus(async (bus) => {
    try {
      const [name] = await bus.invoke<string[]>({ ...SERVICE, member: 'GetServerInformation' });
      return String(name);
    } catch {
      throw new Error('no notification server is running');
    }
  });
}

// Not through notify-send: every user of the machine can read a process's arguments.
function showOnBus({ title, body = '', problem = false, topic }: Notification): Promise<void> {
  return withBus(async (bus) => {
    const abilities = await bus.invoke<string[]>({ ...SERVICE, member: 'GetCapabilities' });
    const id = await bus.invoke<number>({
      ...SERVICE,
      member: 'Notify',
      signature: 'susssasa{sv}i',
      body: [
        'Earshot',
        (topic && shownIds.get(topic)) || 0,
        problem ? 'dialog-warning' : 'audio-input-microphone',
        title,
        abilities.includes('body-markup') ? escapeMarkup(body) : body,
        [],
        [['transient', ['b', !problem]]],
        problem ? -1 : PASSING_MS,
      ],
    });
    if (topic) shownIds.set(topic, id);
  });
}

async function showOnMac({ title, body }: Notification): Promise<void> {
  const script = `const app = Application.currentApplication();
    app.includeStandardAdditions = true;
    const read = (name) => $.NSProcessInfo.processInfo.environment.objectForKey(name).js;
    app.displayNotification(read('EARSHOT_BODY'), { withTitle: read('EARSHOT_TITLE') });`;
  const env = { EARSHOT_TITLE: title, EARSHOT_BODY: body };
  await runTool('osascript', ['-l', 'JavaScript', '-e', script], { env });
}

async function showOnWindows({ title, body }: Notification): Promise<void> {
  const script = [
    'Add-Type -AssemblyName System.Windows.Forms, System.Drawing',
    '$icon = New-Object System.Windows.Forms.NotifyIcon',
    '$icon.Icon = [System.Drawing.SystemIcons]::Information',
    '$icon.Visible = $true',
    `$icon.ShowBalloonTip(${PASSING_MS}, $env:EARSHOT_TITLE, $env:EARSHOT_BODY, 'None')`,
    'Start-Sleep -Seconds 2',
    '$icon.Dispose()',
  ].join('; ');
  const env = { EARSHOT_TITLE: title, EARSHOT_BODY: body || title };
  await runTool('powershell', ['-NoProfile', '-Command', script], { env, timeoutMs: 15_000 });
}

function shorten(text: string): string {
  const characters = [...text.slice(0, 2 * MAX_BODY_LENGTH + 2)];
  return characters.length > MAX_BODY_LENGTH ? `${characters.slice(0, MAX_BODY_LENGTH).join('')}…` : text;
}
