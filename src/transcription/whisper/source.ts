import type { StoredGguf } from '../models/gguf-reader.ts';
import type { Graph } from '../onnx/graph.ts';
import type { Session } from '../onnx/session.ts';
import type { Shape } from './layers.ts';

/** What the encoder and the decoder are loaded from. */
export interface Source {
  readonly file: StoredGguf;
  readonly shape: Shape;
  load(graph: Graph): Promise<Session>;
}
