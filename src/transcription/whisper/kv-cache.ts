import { type Floats, zeros } from '../onnx/tensor.ts';

/** A token in a tree of texts that share their beginnings. */
export interface Node {
  readonly token: number;
  readonly parent?: Node;
}

/** In an attention mask. */
export const HIDDEN = -1e9;
const FIRST_SLOTS = 64;

/** From the root to `node`. */
export function pathTo(node: Node): Node[] {
  const line: Node[] = [];
  for (let at: Node | undefined = node; at; at = at.parent) line.push(at);
  return line.reverse();
}

/** A text of one token or more. */
export function chain([first, ...rest]: readonly number[]): Node {
  return rest.reduce<Node>((parent, token) => ({ token, parent }), { token: first as number });
}

/**
 * Keeps a row of each of `count` tables for every token of a tree. A mask lets a new token see only its own
 * ancestors, so what several texts share is computed and stored once.
 */
export class KvCache {
  private readonly slots = new Map<Node, number>();
  private tables: Float32Array[];

  constructor(
    count: number,
    private readonly width: number,
  ) {
    this.tables = Array.from({ length: count }, () => new Float32Array(FIRST_SLOTS * width));
  }

  /**
   * Forgets the tokens that none of `texts` holds, and gives those that have no rows yet. The mask has a row
   * for each of them, and a column for each row of `past` and then for each of them.
   */
  plan(texts: readonly Node[]): { fresh: Node[]; past: Floats[]; mask: Floats } {
    const { slots, width } = this;
    const held = new Set(texts.flatMap(pathTo));
    for (const node of slots.keys()) if (!held.has(node)) slots.delete(node);
    const fresh = [...held].filter((node) => !slots.has(node));
    // An empty tensor has no address, so one slot is always passed.
    const rows = Math.max(0, ...slots.values()) + 1;
    const columns = new Map([...slots, ...fresh.map((node, at) => [node, rows + at] as const)]);
    const mask = zeros(1, 1, fresh.length, rows + fresh.length);
    mask.data.fill(HIDDEN);
    for (const [row, node] of fresh.entries()) {
      for (const seen of pathTo(node))
        mask.data[row * (rows + fresh.length) + (columns.get(seen) as number)] = 0;
    }
    const past = this.tables.map((table) => ({
      shape: [rows, width],
      data: table.subarray(0, rows * width),
    }));
    return { fresh, past, mask };
  }

  /** `added` has, for each table, the rows of `fresh`. */
  keep(fresh: readonly Node[], added: readonly Floats[]): void {
    const { slots, width } = this;
    const taken = new Set(slots.values());
    let slot = 0;
    for (const [row, node] of fresh.entries()) {
      while (taken.has(slot)) slot++;
      if (slot * width === this.tables[0]?.length) this.tables = this.tables.map(doubled);
      for (const [at, { data }] of added.entries()) {
        this.tables[at]?.set(data.subarray(row * width, (row + 1) * width), slot * width);
      }
      slots.set(node, slot++);
    }
  }
}

function doubled(table: Float32Array): Float32Array {
  const larger = new Float32Array(2 * table.length);
  larger.set(table);
  return larger;
}
