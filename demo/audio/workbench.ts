import type { Design, View } from '../views/view.js';
import { Circuit } from './circuit.js';
import type { Source } from './source.js';

/** A preview is a little longer than the spectrogram shows. */
const PREVIEW_SECONDS = 4.1;

/** Runs one view at a time between the source and the loudspeakers. */
export class Workbench {
  private design: Design | undefined;
  private live: Circuit | undefined;
  private preview: Circuit | undefined;

  /** `onOutput` is called for each 20 ms of output, with the circuit that produced it. */
  constructor(
    private readonly source: Source,
    private readonly loudspeakers: AudioNode,
    private readonly onOutput: (circuit: Circuit) => void,
  ) {}

  /** Returns the running design, if it belongs to `view`. */
  designOf(view: View): Design | undefined {
    return this.live?.view === view ? this.design : undefined;
  }

  /** Makes the nodes match `design`, in place if the view can do that. If new nodes fail, the old ones play on. */
  async run(view: View, design: Design): Promise<void> {
    const old = this.live;
    // If the update in place fails, build new nodes instead.
    const isUpdated = old?.view === view && (await old.update(design).catch(() => false));
    if (!isUpdated) {
      this.live = await Circuit.open(view, design, [this.source.output, this.loudspeakers], this.onOutput);
      old?.close();
      if (old?.view !== view) old?.view.leave?.();
    }
    this.design = design;
    this.preview?.close();
    this.preview = undefined;
  }

  /** Silences the running nodes without a fade. */
  mute(): void {
    this.live?.mute();
  }

  /** Renders a few seconds offline with the same design, so that the plots follow the settings while audio is paused. */
  async drawPreview(): Promise<void> {
    const { live, design } = this;
    if (!live || !design || this.preview) return;
    const { sampleRate } = this.loudspeakers.context;
    const context = new OfflineAudioContext(1, Math.round(PREVIEW_SECONDS * sampleRate), sampleRate);
    const ends = [this.source.replay(context), context.destination] as const;
    this.preview = await Circuit.open(live.view, design, ends, this.onOutput);
    await context.startRendering();
  }
}
