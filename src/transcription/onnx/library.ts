import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import koffi, { type LibraryHandle } from 'koffi';

/** The oldest version of the C API that has every function below. Later libraries still serve it. */
const API_VERSION = 5;
/** For a call on another thread. It cannot change once a library is loaded, and transcribe-cpp asks for the same. */
const STACK_BYTES = 512 << 10;
const FILES: Partial<Record<NodeJS.Platform, string>> = {
  darwin: 'libonnxruntime.dylib',
  win32: 'onnxruntime.dll',
};

/**
 * The functions that we use, each with its place in `struct OrtApi` of `onnxruntime_c_api.h`. That table
 * only ever grows at its end. Those that can fail return a status, which is null when all went well.
 */
const FUNCTIONS = {
  getErrorMessage: [2, 'const char * (void *status)'],
  createEnv: [3, 'void * (int logLevel, const char *name, _Out_ void **env)'],
  disableTelemetry: [6, 'void * (void *env)'],
  createSession: [8, 'void * (void *env, void *model, size_t bytes, void *options, _Out_ void **session)'],
  run: [
    9,
    'void * (void *session, void *options, const char **inputNames, void **inputs, size_t inputCount, ' +
      'const char **outputNames, size_t outputCount, void **outputs)',
  ],
  createSessionOptions: [10, 'void * (_Out_ void **options)'],
  disableMemoryPattern: [17, 'void * (void *options)'],
  setOptimization: [23, 'void * (void *options, int level)'],
  setThreads: [24, 'void * (void *options, int threads)'],
  createRunOptions: [39, 'void * (_Out_ void **options)'],
  terminate: [46, 'void * (void *options)'],
  createTensor: [
    49,
    'void * (void *memory, void *data, size_t bytes, int64_t *shape, size_t rank, int type, _Out_ void **value)',
  ],
  createMemoryInfo: [69, 'void * (int allocator, int type, _Out_ void **memory)'],
  releaseStatus: [93, 'void (void *status)'],
  releaseSession: [95, 'void (void *session)'],
  releaseValue: [96, 'void (void *value)'],
  releaseRunOptions: [97, 'void (void *options)'],
  releaseSessionOptions: [100, 'void (void *options)'],
  configure: [130, 'void * (void *options, const char *key, const char *value)'],
} as const;

type Name = keyof typeof FUNCTIONS;
export type Pointer = bigint;
type Native = ((...values: unknown[]) => unknown) & { async(...values: unknown[]): void };

/** The C API of the ONNX Runtime that comes with `sherpa-onnx-node`. A failed call throws the library's message. */
export class Library {
  /** The library is unloaded when this is collected. */
  private readonly handle: LibraryHandle;
  private readonly functions = new Map<Name, Native>();
  /** The arguments of calls under way. Nothing else keeps their memory from being collected. */
  private readonly lent = new Set<unknown>();

  constructor() {
    if ((koffi.config().async_stack_size ?? 0) < STACK_BYTES) koffi.config({ async_stack_size: STACK_BYTES });
    this.handle = koffi.load(libraryPath());
    const base = this.handle.func('void *OrtGetApiBase()')();
    const table = functionAt(base, 0, 'void * (uint32_t version)')(API_VERSION);
    for (const [name, [index, signature]] of Object.entries(FUNCTIONS)) {
      this.functions.set(name as Name, functionAt(table, index, signature));
    }
  }

  call(name: Name, ...values: unknown[]): void {
    this.check(this.native(name)(...values));
  }

  /** On a thread of Node's pool. */
  async callAside(name: Name, ...values: unknown[]): Promise<void> {
    this.lent.add(values);
    try {
      this.check(await promisify(this.native(name).async)(...(values as [])));
    } finally {
      this.lent.delete(values);
    }
  }

  /** For a function whose last parameter receives what it made. */
  create(name: Name, ...values: unknown[]): Pointer {
    const made = [0n];
    this.call(name, ...values, made);
    return made[0] as Pointer;
  }

  private native(name: Name): Native {
    return this.functions.get(name) as Native;
  }

  private check(status: unknown): void {
    if (!status) return;
    const message = String(this.native('getErrorMessage')(status));
    this.native('releaseStatus')(status);
    throw new Error(message);
  }
}

function functionAt(table: unknown, index: number, signature: string): Native {
  const address = koffi.decode(table, index * koffi.sizeof('void *'), 'void *');
  return koffi.decode(address, koffi.proto(signature));
}

function libraryPath(): string {
  const sherpa = createRequire(import.meta.url).resolve('sherpa-onnx-node');
  const system = process.platform === 'win32' ? 'win' : process.platform;
  const file = FILES[process.platform] ?? 'libonnxruntime.so';
  return createRequire(sherpa).resolve(`sherpa-onnx-${system}-${process.arch}/${file}`);
}
