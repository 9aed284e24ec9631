import { messageOf } from '../../support/errors.ts';
import { runToExit } from '../run.ts';
import { offeredTypes } from './kwin.ts';
import { bestType, MAX_CONTENT_BYTES, type Selection, type SelectionName } from './selection.ts';
import { watchedOffer } from './watched-offer.ts';

/** Left to guess, wl-copy takes some text for a script or a mail, which then pastes nowhere. */
const TEXT = 'text/plain;charset=utf-8';

export function waylandSelection(name: SelectionName): Selection {
  const which = name === 'primary' ? ['--primary'] : [];
  const paste = (...args: string[]) =>
    runToExit('wl-paste', [...which, ...args], { maxOutputBytes: MAX_CONTENT_BYTES });
  const listTypes = async () => {
    const offered = await offeredTypes();
    if (offered) return offered[name] ?? [];
    const listed = await paste('--list-types').catch((error) => {
      if (/nothing is copied|no selection/i.test(messageOf(error))) return '';
      throw error;
    });
    return String(listed).split('\n');
  };
  return {
    // wl-copy takes KWin's silence about an empty primary selection to mean that it has none.
    isWritable: async () =>
      name === 'clipboard' || offeredTypes().then((offered) => !offered || name in offered),
    async read() {
      const type = bestType(await listTypes());
      if (!type) return undefined;
      return {
        type: type.isText ? undefined : type.name,
        data: await paste('--no-newline', '--type', type.name),
      };
    },
    async write(content) {
      const args = content ? ['--type', content.type ?? TEXT] : ['--clear'];
      await runToExit('wl-copy', [...which, ...args], { input: content?.data });
    },
    offer: (text) =>
      watchedOffer(
        {
          tool: 'wl-copy',
          args: [...which, '--foreground', '--type', TEXT],
          // libwayland then logs each event, though never the content.
          env: { WAYLAND_DEBUG: 'client' },
          fetched: /source\w*[@#]\d+\.send\(/,
        },
        text,
      ),
  };
}
