/** The time between two checks for clipping, in milliseconds. */
const CHECK_INTERVAL = 150;
/** Each check reads this many frames. They cover the interval at rates of up to 192 kHz. */
const CHECKED_FRAMES = 32768;
/** How long `isClipping` stays true after the last clipped sample, in milliseconds. */
const HOLD_TIME = 2000;

/** All of the page's sound goes through here. It is clipped at full scale, and quieter sound is left unchanged. */
export class Loudspeakers {
  readonly input: AudioNode;
  /** Whether the sound has recently exceeded full scale. */
  isClipping = false;

  /** `onChange` is called when `isClipping` changes. */
  constructor(context: AudioContext, onChange: () => void) {
    this.input = new GainNode(context);
    // A wave shaper interpolates its curve between −1 and 1, and holds the end values beyond.
    this.input.connect(new WaveShaperNode(context, { curve: [-1, 0, 1] })).connect(context.destination);

    // An analyser mixes its input down to mono, so each channel gets its own.
    const splitter = this.input.connect(new ChannelSplitterNode(context, { numberOfOutputs: 2 }));
    const meters = [0, 1].map(() => new AnalyserNode(context, { fftSize: CHECKED_FRAMES }));
    for (const [channel, meter] of meters.entries()) splitter.connect(meter, channel);
    const samples = new Float32Array(CHECKED_FRAMES);
    const exceedsFullScale = (meter: AnalyserNode): boolean => {
      meter.getFloatTimeDomainData(samples);
      return samples.some((sample) => Math.abs(sample) > 1);
    };
    let clippedAt = -Infinity;
    setInterval(() => {
      if (context.state === 'running' && meters.some(exceedsFullScale)) clippedAt = performance.now();
      const wasClipping = this.isClipping;
      this.isClipping = performance.now() - clippedAt < HOLD_TIME;
      if (this.isClipping !== wasClipping) onChange();
    }, CHECK_INTERVAL);
  }
}
