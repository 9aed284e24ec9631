import type { Client } from '../../engine/client.ts';
import { Meter } from './meter.ts';
import type { ScreenName, State } from './state.ts';
import { Timeline } from './timeline.ts';

/** What the app needs from the process and the terminal around it. */
export interface Host {
  /** The engine ends with the app. */
  readonly ownsEngine: boolean;
  quit(options?: { readonly discard?: boolean; readonly force?: boolean }): Promise<void>;
  /** Lends the terminal to another program, which reads the keyboard from the descriptor. */
  lend<Value>(borrower: (keyboard: number) => Promise<Value>): Promise<Value>;
  copy(text: string): void;
  /** Paints what ticks outside React. */
  tick(): void;
  redraw(): void;
}

type Slice = 'live' | 'session' | 'rewind' | 'library' | 'inputs' | 'preferences';

/** The state, and the things that actions act on. It holds no behaviour of any screen. */
export class App {
  /** These change many times a second, so they stay out of the state that React renders. */
  readonly meter = new Meter();
  readonly preview = new Meter();
  readonly timeline = new Timeline();
  private readonly listeners = new Set<() => void>();
  private notifying = false;

  constructor(
    public state: State,
    readonly request: Client['request'],
    readonly host: Host,
  ) {}

  /** Changes made in one turn of the event loop cost one render. */
  set(changes: Partial<State>): void {
    this.state = { ...this.state, ...changes };
    if (this.notifying) return;
    this.notifying = true;
    setImmediate(() => {
      this.notifying = false;
      for (const listener of this.listeners) listener();
    });
  }

  patch<Name extends Slice>(slice: Name, changes: Partial<State[Name]>): void {
    this.set({ [slice]: { ...this.state[slice], ...changes } });
  }

  open(screen: ScreenName): void {
    this.set({ screens: [...this.state.screens.filter((one) => one !== screen), screen] });
  }

  close(screen: ScreenName): void {
    this.set({ screens: this.state.screens.filter((one) => one !== screen) });
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  };
}
