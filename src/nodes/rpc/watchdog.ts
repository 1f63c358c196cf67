import { startPolling } from './context.js';

/**
 * Prevents a node's promises from staying pending forever. While any of them is pending, the watchdog polls for a
 * closed context. If a promise depends on rendering, the watchdog also keeps the node processing.
 */
export class Watchdog {
  private waits = 0;
  private renderWaits = 0;
  private stopPolling: (() => void) | undefined;
  private sink: AnalyserNode | undefined;

  /** `checkClosed` is called at each poll, and must handle a context that has closed. */
  constructor(
    private readonly node: AudioWorkletNode,
    private readonly checkClosed: () => void,
  ) {}

  /**
   * Registers a pending promise, and returns the function to call when it has resolved or rejected. Set
   * `needsRendering` if the promise can resolve only while the browser calls the processor's `process` method.
   */
  begin(needsRendering: boolean): () => void {
    this.count(1, needsRendering);
    return () => this.count(-1, needsRendering);
  }

  /**
   * Connects the node to an analyser. Chromium and WebKit do not process a node whose output does not reach the
   * destination, unless it feeds an analyser. Each poll repeats the connection, because the user's `disconnect()`
   * removes it.
   */
  keepRendering(): void {
    this.sink ??= this.node.context.createAnalyser();
    this.node.connect(this.sink);
  }

  private count(change: number, needsRendering: boolean): void {
    this.waits += change;
    if (needsRendering) this.renderWaits += change;
    if (this.renderWaits === 0) this.removeSink();
    if (this.waits > 0) {
      this.stopPolling ??= startPolling(() => this.check());
    } else {
      this.stopPolling?.();
      this.stopPolling = undefined;
    }
  }

  private check(): void {
    this.checkClosed();
    if (this.renderWaits > 0 && this.node.context.state === 'running') this.keepRendering();
  }

  private removeSink(): void {
    try {
      if (this.sink) this.node.disconnect(this.sink);
    } catch {
      // The analyser was already disconnected.
    }
    this.sink = undefined;
  }
}
