/**
 * Starts and pauses the audio. Browsers allow sound only after a user action, so a click, an input or a drop starts the
 * audio, unless the user has paused it.
 */
export class Transport {
  private isPausedByUser = false;

  constructor(private readonly context: AudioContext) {
    for (const type of ['click', 'input', 'drop']) {
      document.addEventListener(type, () => this.isPausedByUser || this.start());
    }
  }

  get isRunning(): boolean {
    return this.context.state === 'running';
  }

  start(): void {
    this.isPausedByUser = false;
    void this.context.resume();
  }

  pause(): void {
    this.isPausedByUser = true;
    void this.context.suspend();
  }
}
