import { BinfoldError } from '../errors.js';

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

const dropped = /* @__PURE__ */ new FinalizationRegistry<Memory>((memory) => memory.release());

/** Gives its memory back when it is disposed of, or collected. The memory must not refer to its owner. */
export abstract class Owner implements Disposable {
  private disposed = false;

  constructor(private readonly memory: Memory) {
    dropped.register(this, memory, this);
  }

  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    dropped.unregister(this);
    this.memory.release();
  }

  /** The memory may be another stream's by now. */
  protected checkOpen(): void {
    if (this.disposed) throw new BinfoldError('disposed', 'The stream was disposed. Create a new one.');
  }

  static {
    const { dispose = Symbol.for('Symbol.dispose') } = Symbol as { dispose?: symbol };
    Reflect.set(Owner.prototype, dispose, Owner.prototype.dispose);
  }
}
