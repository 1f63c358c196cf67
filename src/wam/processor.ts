import type { PARAMETERS, ParameterName } from './parameters.js';

/** The worklet's global scope, with the members that the Web Audio Modules SDK adds. */
interface Scope {
  readonly sampleRate: number;
  readonly currentTime: number;
  registerProcessor(name: string, processor: unknown): void;
  readonly webAudioModules: {
    getModuleScope(moduleId: string): {
      isRegistered?: boolean;
      WamParameterInfo: new (id: string, configuration: unknown) => unknown;
      WamProcessor: new (options: unknown) => Base;
    };
  };
}

/** The members of the SDK's `WamProcessor` that this subclass uses. */
declare class Base {
  _initialized: boolean;
  _destroyed: boolean;
  _samplesPerQuantum: number;
  _eventQueueRequiresSort: boolean;
  _eventQueue: { event: { time?: number } }[];
  _parameterState: Record<ParameterName, { value: number }>;
  process(inputs: Float32Array[][], outputs: Float32Array[][]): boolean;
}

/**
 * Registers the processor that applies the `mix` and `gain` parameters, including the host's automation. The processor
 * has three outputs: the scaled dry signal, the input for the convolver, and the gain for the convolver's output.
 *
 * This function is converted to a string and evaluated in the worklet, so it must not use any import or outer variable.
 */
export function registerMixer(moduleId: string, parameters: typeof PARAMETERS): void {
  const scope = globalThis as unknown as Scope;
  const shared = scope.webAudioModules.getModuleScope(moduleId);
  if (shared.isRegistered) return;
  shared.isRegistered = true;
  /** In each frame, a gain moves this fraction of the distance to its target. The time constant is 10 ms. */
  const smoothing = 1 - Math.exp(-1 / (0.01 * scope.sampleRate));

  class Mixer extends shared.WamProcessor {
    /** The smoothed dry gain and wet gain. In the first render quantum they are set directly, without smoothing. */
    declare gains: Float64Array | undefined;

    _generateWamParameterInfo(): unknown {
      return {
        mix: new shared.WamParameterInfo('mix', parameters.mix),
        gain: new shared.WamParameterInfo('gain', parameters.gain),
      };
    }

    /**
     * The SDK's `process` allocates memory, so it is called only for a render quantum in which a scheduled event, such
     * as automation, may be due.
     */
    override process(inputs: Float32Array[][], outputs: Float32Array[][]): boolean {
      if (this._destroyed || !this._initialized) return !this._destroyed;
      const frames = outputs[0][0].length;
      const next = this._eventQueue[0];
      this._samplesPerQuantum = frames;
      if (
        next &&
        (this._eventQueueRequiresSort || !((next.event.time ?? 0) > scope.currentTime + frames / scope.sampleRate))
      )
        return super.process(inputs, outputs);
      this._process(0, frames, inputs, outputs);
      return true;
    }

    _process(start: number, end: number, inputs: Float32Array[][], outputs: Float32Array[][]): void {
      const { mix, gain } = this._parameterState;
      const level =
        10 ** (Math.max(parameters.gain.minValue, Math.min(parameters.gain.maxValue, gain.value || 0)) / 20);
      const wet = level * Math.max(0, Math.min(1, mix.value || 0));
      const dry = level - wet;
      this.gains ??= Float64Array.of(dry, wet);
      const { gains } = this;
      const input = inputs[0];
      for (let frame = start; frame < end; frame++) {
        gains[0] += (dry - gains[0]) * smoothing;
        gains[1] += (wet - gains[1]) * smoothing;
        outputs[2][0][frame] = gains[1];
        for (let channel = 0; channel < input.length; channel++) {
          outputs[0][channel][frame] = gains[0] * input[channel][frame];
          outputs[1][channel][frame] = input[channel][frame];
        }
      }
      // Round tiny gains to 0. A gain that decays towards 0 would become a denormal number, which is slow.
      for (let index = 0; index < 2; index++) if (gains[index] < 1e-12) gains[index] = 0;
    }

    _interpolateParameterValues(): void {}
    _onMidi(): void {}
    _onMpe(): void {}
    _onOsc(): void {}
    _onSysex(): void {}
    _onTransport(): void {}
  }

  scope.registerProcessor(moduleId, Mixer);
}
