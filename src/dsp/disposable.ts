import { BinfoldError } from '../shared/errors.js';

/** `Symbol.dispose`, where the user's compiler knows of it. */
type DisposeKey = SymbolConstructor extends { readonly dispose: infer Key extends symbol } ? Key : never;

/** Whatever holds an engine's memory. It may be declared with `using`. */
export interface Disposable extends Record<DisposeKey, () => void> {
  /** Frees the memory now; one that is only dropped is freed when it is collected. Calling it again is harmless. */
  dispose(): void;
}

interface Memory {
  release(): void;
}

/** The owners that may come before the collector is prompted, at least. */
const MIN_BATCH = 512;
/** More than V8 lets array buffers grow by between full collections. */
const PROMPT_BYTES = 2 ** 27;

let owners = 0;
let promptAt = MIN_BATCH;

/**
 * The collector does not see what a dropped stream holds in a heap, and would let thousands wait. A large
 * buffer makes it look. Nothing is written there, so it takes no memory.
 */
function countOwners(change: number): void {
  owners += change;
  const next = owners + Math.max(MIN_BATCH, owners / 2);
  const isDue = owners >= promptAt;
  promptAt = isDue ? next : Math.min(promptAt, next);
  try {
    if (isDue) Reflect.construct(ArrayBuffer, [PROMPT_BYTES]);
  } catch {
    // Then it has looked all the more.
  }
}

function release(memory: Memory): void {
  memory.release();
  countOwners(-1);
}

const dropped = /* @__PURE__ */ new FinalizationRegistry(release);

/** Gives its memory back when it is disposed of, or collected. The memory must not refer to its owner. */
export abstract class DisposableResource implements Disposable {
  protected disposed = false;

  constructor(private readonly memory: Memory) {
    dropped.register(this, memory, this);
    countOwners(1);
  }

  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    dropped.unregister(this);
    release(this.memory);
  }

  /** The memory may be another stream's by now. */
  protected checkOpen(): void {
    if (this.disposed) throw new BinfoldError('disposed', 'The stream was disposed. Create a new one.');
  }

  static {
    const { dispose = Symbol.for('Symbol.dispose') } = Symbol as { dispose?: symbol };
    Reflect.set(DisposableResource.prototype, dispose, DisposableResource.prototype.dispose);
  }
}
