import { DISPOSE } from '../shared/dispose.js';
import { BinfoldError } from '../shared/errors.js';

/** The base class of streams that hold memory until `dispose()` is called, or a `using` block ends. */
export abstract class DisposableResource implements Disposable {
  protected disposed = false;

  constructor(private readonly memory: { release(): void }) {}

  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    this.memory.release();
  }

  [DISPOSE](): void {
    this.dispose();
  }

  /** Throws if the stream is disposed. Its memory may belong to another stream by then, so it must not be used. */
  protected checkOpen(): void {
    if (this.disposed) throw new BinfoldError('disposed', 'The stream was disposed. Create a new one.');
  }
}
