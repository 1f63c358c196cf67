/** Plays the sweeps, and keeps the latest successful measurement of each loudspeaker. */
import { BinfoldError, createFilterNode } from 'binfold';
import { designCorrection, type Measurement, type MeasureOptions, measureResponse } from 'binfold/measure';
import { openMicrophone } from '../../audio/microphone.js';
import { playLoop } from '../../audio/signals.js';
import { toRefusal } from '../../settings/refusal.js';
import type { Host } from '../view.js';
import { type Speaker, simulate } from './settings.js';

/** The peak level of the noise in the simulated room. */
const NOISE_LEVEL = 0.004;
/** The length of the noise's loop, in seconds. It is longer than a measurement, so no two sweeps get the same noise. */
const NOISE_SECONDS = 23;

/** The messages for a measurement that cannot be trusted, by the `option` of the library's error. */
const PROBLEMS: Record<string, string | undefined> = {
  input: 'The microphone is silent, or the browser is filtering it. Check that the right one is chosen and not muted.',
  'input.active': 'The microphone was disconnected during the measurement. Connect it, and measure again.',
  'input.muted': 'The microphone fell silent during a sweep. Check that it is not muted, and measure again.',
  output: 'The microphone did not hear the sweep. Turn the loudspeakers up, or move the microphone closer.',
  amplitude: 'The sweep was too loud for the microphone. Turn the volume down, and measure again.',
  duration: 'There was too much noise. Turn the volume up, or make the room quieter.',
  sweeps: 'The sweeps did not agree with each other. Keep quiet and still, and measure again.',
  context: 'The audio was paused or interrupted during the sweeps. Measure again.',
  tail: 'The sound arrives too late, or rings too long, for this page to measure it.',
};

function explain(error: unknown): string {
  return (error instanceof BinfoldError && PROBLEMS[error.option ?? '']) || toRefusal(error).message;
}

type Loop = Pick<MeasureOptions, 'input' | 'output'>;

/** Builds a silent stand-in for a loudspeaker, a room with a little noise, and a microphone. */
async function simulateLoop(context: AudioContext, taps: Float32Array, signal: AbortSignal): Promise<Loop> {
  const { sampleRate } = context;
  const room = await createFilterNode(context, { taps, channels: 1, signal });
  const noise = new AudioBuffer({ length: NOISE_SECONDS * sampleRate, sampleRate });
  noise.getChannelData(0).set(noise.getChannelData(0).map(() => NOISE_LEVEL * (2 * Math.random() - 1)));
  const microphone = new GainNode(context);
  playLoop(context, noise, signal).connect(microphone);
  room.connect(microphone);
  return { input: microphone, output: room };
}

export class Sweeper {
  /** Each result is kept under its loudspeaker, so the page never shows one loudspeaker's curves for another. */
  readonly results = new Map<Speaker, Measurement>();
  /** Says why the last measurement failed. */
  failure: { readonly speaker: Speaker; readonly text: string } | undefined;
  /** The measurement in progress. Its `progress` over all sweeps is undefined while the microphone is being opened. */
  running: { readonly speaker: Speaker; readonly controller: AbortController; progress?: number } | undefined;

  constructor(private readonly host: Host) {}

  async measure(speaker: Speaker): Promise<void> {
    const { host } = this;
    const { context } = host;
    const running: Sweeper['running'] = { speaker, controller: new AbortController() };
    const { signal } = running.controller;
    const onprogress = (progress: number): void => {
      running.progress = progress;
      host.render();
    };
    this.running = running;
    this.failure = undefined;
    host.start();
    host.redesign();
    try {
      const taps = simulate(speaker, context.sampleRate);
      const loop = taps
        ? await simulateLoop(context, taps, signal)
        : { input: await openMicrophone(signal), output: host.loudspeakers };
      onprogress(0);
      const response = await measureResponse(context, { ...loop, channels: 1, signal, onprogress });
      // A measurement that cannot be corrected fails here. If it were kept, the view would refuse every later edit.
      designCorrection({ response });
      this.results.set(speaker, response);
    } catch (error) {
      if (!signal.aborted) this.failure = { speaker, text: explain(error) };
    }
    // Aborting also closes the microphone, or disposes of the simulated room.
    running.controller.abort();
    this.running = undefined;
    host.redesign();
  }

  stop(): void {
    this.running?.controller.abort();
  }
}
