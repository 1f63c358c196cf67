import { poll } from './context.js';

/** Watches over a node while something waits for it, so that no wait goes on for ever. */
export class Watchdog {
  private waits = 0;
  private renderWaits = 0;
  private stopPolling: (() => void) | undefined;
  private sink: AnalyserNode | undefined;

  /** `look` notices a context that has closed. */
  constructor(
    private readonly node: AudioWorkletNode,
    private readonly look: () => void,
  ) {}

  /** `needsRendering` is for what comes of `process`, and not of a message. Returns what ends the wait. */
  begin(needsRendering: boolean): () => void {
    this.count(1, needsRendering);
    return () => this.count(-1, needsRendering);
  }

  /**
   * Chromium and WebKit do not run a node whose output leads nowhere, but they do run what feeds an analyser.
   * It is connected again and again, since the user's `disconnect()` takes it off too.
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
      this.stopPolling ??= poll(this.node.context, () => this.check());
    } else {
      this.stopPolling?.();
      this.stopPolling = undefined;
    }
  }

  private check(): void {
    this.look();
    if (this.renderWaits > 0 && this.node.context.state === 'running') this.keepRendering();
  }

  private removeSink(): void {
    try {
      if (this.sink) this.node.disconnect(this.sink);
    } catch {
      // It was disconnected already.
    }
    this.sink = undefined;
  }
}
