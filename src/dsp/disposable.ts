import { DISPOSE } from '../shared/dispose.js';
import { BinfoldError } from '../shared/errors.js';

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

  /** The memory may be another stream's by now. */
  protected checkOpen(): void {
    if (this.disposed) throw new BinfoldError('disposed', 'The stream was disposed. Create a new one.');
  }
}
