import { setTimeout as sleep } from 'node:timers/promises';
import { reasonOf } from '../../support/errors.ts';
import { asText, type Content, type Offer, type Selection } from '../clipboard/selection.ts';
import { NoClipboard } from '../clipboard/selections.ts';

const POLL_MS = 5;
/** The longest wait for the selection to be ours, and for the window to fetch it. */
const PATIENCE_MS = 3000;
/** A window may fetch twice, and a clipboard manager's late fetch looks like the window's. */
const AFTER_FETCH_MS = 200;
/** The wait where fetches cannot be seen. */
const BLIND_MS = 700;

const [MORE_PRESSES, PRESS_AGAIN_MS] = [12, 500];

/** The key was pressed, but no window asked for the text. */
export class NotPasted extends Error {}

/**
 * Lends the selections to `text`, has the paste key pressed, and puts back what they held. Putting it
 * back too soon would paste the old content, so this waits until the window has fetched the text.
 */
export async function paste(
  text: string,
  selections: readonly Selection[],
  press: () => Promise<void>,
  { pressesAgain = false } = {},
): Promise<void> {
  // Content that cannot be read, as when its owner hangs, cannot be pasted by the user either.
  const before = await Promise.all(selections.map((selection) => selection.read().catch(() => undefined)));
  const offers = selections.map((selection) => selection.offer?.(text));
  let putBack: readonly (Content | undefined)[] = before;
  try {
    const watched = await allDone(
      selections.map((selection, index) => hold(selection, text, offers[index])),
    ).catch((error) => {
      throw new NoClipboard(reasonOf(error));
    });
    const fetches = () => watched.reduce((sum, offer) => sum + (offer?.fetches() ?? Number.NaN), 0);
    const earlier = fetches();
    await press();
    // A held modifier makes it another key, which the window ignores. Only a fetch shows that the user has let go.
    for (let left = pressesAgain ? MORE_PRESSES : 0; left > 0; left--) {
      if (await waitFor(() => !(fetches() <= earlier), PRESS_AGAIN_MS)) break;
      // If the window is only slow, it must not paste once for each press.
      for (const offer of watched) offer?.serveOnce?.();
      await press();
    }
    if (!(await fetchedSince(earlier, fetches, pressesAgain ? PRESS_AGAIN_MS : PATIENCE_MS))) {
      // A busy window may paste yet, and must then find the text.
      putBack = selections.map(() => asText(text));
      throw new NotPasted(
        'the focused window did not take the paste. Put the cursor in a text field, or change typing.paste_key',
      );
    }
  } finally {
    await Promise.allSettled(
      selections.map((selection, index) => release(selection, text, putBack[index], offers[index])),
    );
  }
}

/** Resolves once the selection gives `text`: with the offer, if that has shown that it counts fetches. */
async function hold(
  selection: Selection,
  text: string,
  offer: Offer | undefined,
): Promise<Offer | undefined> {
  if (!offer) await selection.write(asText(text));
  if (await offer?.ready) return offer;
  let held = false;
  const isOurs = async () => {
    held = await holds(selection, text);
    return held && offer?.fetches() !== 0;
  };
  if (await waitFor(isOurs)) return offer;
  if (held) return undefined;
  // A failure of the tool says why.
  await selection.read();
  throw new Error('the clipboard did not take the text');
}

async function fetchedSince(earlier: number, fetches: () => number, limitMs: number): Promise<boolean> {
  const fetched = await waitFor(() => !(fetches() <= earlier), limitMs);
  if (fetched) await sleep(Number.isNaN(fetches()) ? BLIND_MS : AFTER_FETCH_MS);
  return fetched;
}

/** What the user copied meanwhile stays. */
async function release(selection: Selection, text: string, content?: Content, offer?: Offer): Promise<void> {
  try {
    if (offer?.fetches() === undefined && !(await holds(selection, text))) return;
    await selection.write(content);
    // xclip returns a moment before the selection is its own.
    await waitFor(() => offer?.fetches() === undefined, AFTER_FETCH_MS);
  } finally {
    offer?.withdraw();
  }
}

async function holds(selection: Selection, text: string): Promise<boolean> {
  return (await selection.read().catch(() => undefined))?.data.toString() === text;
}

async function waitFor(test: () => boolean | Promise<boolean>, limitMs = PATIENCE_MS): Promise<boolean> {
  const deadline = performance.now() + limitMs;
  while (!(await test())) {
    if (performance.now() > deadline) return false;
    await sleep(POLL_MS);
  }
  return true;
}

/** `Promise.all` that leaves nothing running behind a failure. */
async function allDone<Value>(promises: Promise<Value>[]): Promise<Value[]> {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}
