import type { Settings } from '../../config/schema.ts';
import { isScreenLocked } from '../../desktop/screen-lock.ts';
import { joinTexts } from '../../session/words.ts';
import { EarshotError, reasonOf } from '../../support/errors.ts';
import { copyText } from '../clipboard/copy.ts';
import { NoClipboard, pasteSources } from '../clipboard/selections.ts';
import { currentDisplay, NO_DISPLAY } from '../display.ts';
import { NOTHING_NEW, PERHAPS_SENT, SENT, skipped } from '../outcomes.ts';
import type { Outcome, Output, OutputContext } from '../output.ts';
import { withoutControls } from '../plain-text.ts';
import { type Driver, driverChain, driverNamed, typesKeys } from './drivers.ts';
import { NotPasted, paste } from './paste.ts';

/** Key by key, the focus is checked again after this many characters. */
const BATCH = /.{1,100}/gsu;

/** With spoken punctuation, a take can start with the mark that ends the last one's sentence. */
const JOINS_ON = /^(\n|[,.;:!?]+(\s|$))/;

const LATE = skipped('The text came late, and the focus may have moved. Send it again to type it now.');
const OWN_WINDOW = skipped(
  "Earshot's own window had the focus. If it had not, and runs in tmux: set -g focus-events on",
);

const LOCKED = skipped('The screen was locked, so no key was pressed. Send it again to type it now.');

/** No key may be pressed now, for the reason that its outcome gives. */
class HandsOff extends Error {
  constructor(readonly outcome: Outcome) {
    super();
  }
}
/** Some of the text arrived, so another driver would repeat it. */
class PartlyTyped extends Error {}

export const typing = createTyping();

/** Types each take's new words into the focused window, after a space where the scripts want one. */
export function createTyping(): Pick<Output, 'deliver'> {
  /** The end of what was typed last. */
  let before = '';
  return {
    async deliver({ newText, late, uncertain }, context) {
      const text = typable(newText, context.settings);
      if (!text) return NOTHING_NEW;
      if (uncertain) return PERHAPS_SENT;
      if (late) return LATE;
      const obstacle = await obstacleIn(context);
      if (obstacle) return obstacle;
      let driver: Driver;
      try {
        driver = await typeWithAny(separatorOf(before, text) + text, context);
      } catch (error) {
        if (error instanceof HandsOff) return error.outcome;
        throw await fallBack(text, reasonOf(error), context);
      }
      before = text.slice(-2);
      if (context.settings['typing.press_enter'] && !(await obstacleIn(context))) {
        await driver.press('enter').catch((error) => {
          throw new EarshotError(`The text was typed, but Enter was not pressed: ${reasonOf(error)}.`);
        });
        before = '';
      }
      return SENT;
    },
  };
}

function separatorOf(before: string, text: string): string {
  return !JOINS_ON.test(text) && joinTexts([before, text]).length > before.length + text.length ? ' ' : '';
}

/** On a locked screen the keys would go into the password field. */
async function obstacleIn(context: OutputContext): Promise<Outcome | undefined> {
  if (context.tuiHasFocus()) return OWN_WINDOW;
  return (await isScreenLocked()) ? LOCKED : undefined;
}

function typable(text: string, settings: Settings): string {
  const lines = withoutControls(text)
    .split('\n')
    .map((line) => line.trim());
  return settings['typing.keep_newlines'] ? lines.join('\n') : lines.filter(Boolean).join(' ');
}

async function typeWithAny(text: string, context: OutputContext): Promise<Driver> {
  if (!currentDisplay()) throw new Error(NO_DISPLAY);
  const reasons: string[] = [];
  for (const name of driverChain(context.settings)) {
    try {
      const driver = driverNamed(name);
      await typeWith(driver, text, context);
      return driver;
    } catch (error) {
      if ([HandsOff, NoClipboard, NotPasted, PartlyTyped].some((kind) => error instanceof kind)) throw error;
      const reason = reasonOf(error);
      reasons.push(reason.startsWith(name) ? reason : `${name}: ${reason}`);
    }
  }
  throw new Error(`${reasons.join('; ')}. \`earshot doctor\` gives the fix`);
}

async function typeWith(driver: Driver, text: string, context: OutputContext): Promise<void> {
  const chord = context.settings['typing.paste_key'];
  const makeSure = async () => {
    const obstacle = await obstacleIn(context);
    if (obstacle) throw new HandsOff(obstacle);
  };
  if (!typesKeys(driver, context.settings)) {
    const selections = await pasteSources(chord === 'shift+insert');
    await driver.open?.();
    const press = async () => {
      await makeSure();
      await driver.press(chord);
    };
    return paste(text, selections, press, { pressesAgain: driver.meetsHeldKeys?.() });
  }
  for (const { 0: batch, index } of text.matchAll(BATCH)) {
    await makeSure();
    await driver.type(batch).catch((error) => {
      throw index > 0 ? new PartlyTyped(`${reasonOf(error)}, partway through the text`) : error;
    });
  }
}

async function fallBack(text: string, reason: string, context: OutputContext): Promise<EarshotError> {
  const instead = await copyText(text, context).then(
    () => 'The text is on the clipboard. Cannot type it',
    () => 'Cannot type the text, nor copy it',
  );
  return new EarshotError(`${instead}: ${reason}.`);
}
