import { Library, type Pointer } from './library.ts';
import { elementTypeOf, type Tensor } from './tensor.ts';

const LOG_FATAL = 4;
const [NO_OPTIMIZATION, FULL_OPTIMIZATION] = [0, 99];

interface Runtime {
  readonly library: Library;
  readonly env: Pointer;
  readonly memory: Pointer;
}

type Tensors = Readonly<Record<string, Tensor>>;

let runtime: Runtime | undefined;

/** A graph loaded into ONNX Runtime. The caller owns all memory, that of the outputs too, so nothing is copied. */
export class Session {
  /** Holds the tensors of each run, which the library reads and writes until it ends. */
  private readonly running = new Map<Promise<void>, readonly Tensors[]>();
  /** The library holds their addresses for good. */
  private readonly bound: Tensors[] = [];
  private closed = false;

  private constructor(
    private readonly runtime: Runtime,
    private readonly native: Pointer,
  ) {}

  static async load(
    model: Uint8Array,
    threads: number,
    { optimize = false, dataFolder = '' } = {},
  ): Promise<Session> {
    runtime ??= start();
    const { library, env } = runtime;
    const options = library.create('createSessionOptions');
    try {
      library.call('setThreads', options, threads);
      // Our own graphs are written with fused operators, and shapes change from run to run.
      library.call('setOptimization', options, optimize ? FULL_OPTIMIZATION : NO_OPTIMIZATION);
      library.call('disableMemoryPattern', options);
      // A thread that spins for longer holds the others up when another program wants its core.
      library.call('configure', options, 'session.intra_op.spin_duration_us', '20');
      // Otherwise the threads spin on after a run.
      library.call('configure', options, 'session.force_spinning_stop', '1');
      // Otherwise the weights, once repacked, leave their first copy in the arena.
      library.call('configure', options, 'session.use_device_allocator_for_initializers', '1');
      if (dataFolder)
        library.call(
          'configure',
          options,
          'session.model_external_initializers_file_folder_path',
          dataFolder,
        );
      const made = [0n];
      await library.callAside('createSession', env, model, model.length, options, made);
      return new Session(runtime, made[0] as Pointer);
    } finally {
      library.call('releaseSessionOptions', options);
    }
  }

  /** Fills `outputs`, which must have the right shapes. An abort takes effect at the next operator. */
  async run(inputs: Tensors, outputs: Tensors, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (this.closed) throw new Error('the model was released');
    const { library } = this.runtime;
    const options = library.create('createRunOptions');
    const stop = () => library.call('terminate', options);
    const values: Pointer[] = [];
    const named = (tensors: Tensors) => {
      const from = values.length;
      for (const tensor of Object.values(tensors)) values.push(this.wrap(tensor));
      return [Object.keys(tensors), values.slice(from)] as const;
    };
    let run: Promise<void> | undefined;
    signal.addEventListener('abort', stop);
    try {
      const [[inNames, ins], [outNames, outs]] = [named(inputs), named(outputs)];
      run = library.callAside(
        'run',
        this.native,
        options,
        inNames,
        ins,
        ins.length,
        outNames,
        outs.length,
        outs,
      );
      this.running.set(run, [inputs, outputs]);
      await run;
    } catch (error) {
      throw signal.aborted ? signal.reason : error;
    } finally {
      if (run) this.running.delete(run);
      signal.removeEventListener('abort', stop);
      for (const value of values) library.call('releaseValue', value);
      library.call('releaseRunOptions', options);
    }
  }

  /** For a small graph that runs often: gives a function that runs it on these same tensors, on this thread. */
  bind(inputs: Tensors, outputs: Tensors): () => void {
    const [ins, outs] = [inputs, outputs].map((tensors) =>
      Object.values(tensors).map((one) => this.wrap(one)),
    ) as [Pointer[], Pointer[]];
    this.bound.push(inputs, outputs);
    const values = [
      this.native,
      null,
      Object.keys(inputs),
      ins,
      ins.length,
      Object.keys(outputs),
      outs.length,
      outs,
    ];
    return () => this.runtime.library.call('run', ...values);
  }

  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    await Promise.allSettled(this.running.keys());
    this.runtime.library.call('releaseSession', this.native);
  }

  private wrap(tensor: Tensor): Pointer {
    const { library, memory } = this.runtime;
    const { data, shape } = tensor;
    const type = elementTypeOf(tensor);
    return library.create('createTensor', memory, data, data.byteLength, shape, shape.length, type);
  }
}

function start(): Runtime {
  const library = new Library();
  const env = library.create('createEnv', LOG_FATAL, 'earshot');
  library.call('disableTelemetry', env);
  return { library, env, memory: library.create('createMemoryInfo', 0, 0) };
}
