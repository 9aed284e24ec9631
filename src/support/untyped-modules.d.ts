// What Earshot uses of modules that ship no types.
declare module 'x11' {
  import type { EventEmitter } from 'node:events';
  import type { Socket } from 'node:net';

  export type Reply<Value> = (error: Error | null, value: Value) => unknown;

  export interface XEvent {
    readonly name: string;
    readonly time: number;
    readonly selection: number;
    readonly requestor: number;
    readonly target: number;
    readonly property: number;
    readonly wid: number;
    readonly atom: number;
    readonly state: number;
  }

  export interface XClient extends EventEmitter {
    readonly stream: Socket;
    AllocID(): number;
    CreateWindow(id: number, parent: number, ...shape: (number | object)[]): void;
    DestroyWindow(id: number): void;
    InternAtom(onlyIfExists: boolean, name: string, reply: Reply<number>): void;
    GetAtomName(atom: number, reply: Reply<string>): void;
    GetSelectionOwner(selection: number, reply: Reply<number>): void;
    SetSelectionOwner(owner: number, selection: number): void;
    ConvertSelection(requestor: number, selection: number, target: number, property: number): void;
    GetProperty(
      remove: number,
      window: number,
      name: number,
      type: number,
      offset: number,
      longs: number,
      reply: Reply<{ type: number; data: Buffer }>,
    ): void;
    ChangeProperty(
      mode: number,
      window: number,
      name: number,
      type: number,
      bits: number,
      data: Buffer | number[],
    ): void;
    SendEvent(destination: number, propagate: number, mask: number, event: Partial<XEvent>): void;
  }

  export interface Display {
    readonly client: XClient;
    readonly screen: readonly { readonly root: number }[];
  }

  export function createClient(options: { shm: false }, reply: Reply<Display>): XClient;
}

declare module 'moment/min/moment-with-locales.js' {
  export { default } from 'moment';
}
