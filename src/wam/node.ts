import type { WamNode, WebAudioModule } from '@webaudiomodules/sdk';
import addFunctionModule from '@webaudiomodules/sdk/src/addFunctionModule.js';
import { type BinfoldConvolverNode, createConvolverNode } from '../nodes/filter/convolver-node.js';
import { inputOptions } from '../nodes/node.js';
import { closedError, isClosed, isOffline } from '../nodes/rpc/context.js';
import { BinfoldError } from '../shared/errors.js';
import { PARAMETERS, type ParameterName, type ParameterValues } from './parameters.js';
import { registerMixer } from './processor.js';
import { destroyedError, guardRequests } from './requests.js';
import { decodeState, encodeResponse, type NamedResponse, type PluginState, STATE_VERSION } from './state.js';

/** For each context, the promise of loading the plugin's processor. The processor is loaded only once per context. */
const loads = new WeakMap<BaseAudioContext, Promise<void>>();

/**
 * Builds the plugin's audio graph around the SDK's `WamNode`, and holds the plugin's state. `changes` fires a `change`
 * event when the impulse response or a parameter changes.
 */
export class Reverb {
  readonly changes = new EventTarget();
  /**
   * The last known parameter values. They are used if the processor cannot be asked, such as after the context has
   * closed.
   */
  private readonly values: ParameterValues = { mix: PARAMETERS.mix.defaultValue, gain: PARAMETERS.gain.defaultValue };
  /** The encoded impulse response, cached for `getState`. */
  private saved: PluginState['response'] | undefined;

  private constructor(
    readonly node: WamNode,
    private readonly convolver: BinfoldConvolverNode,
    /** The impulse response, or undefined after `destroy`. */
    private current: NamedResponse | undefined,
  ) {
    const { context } = node;
    const [wet, sum] = [new GainNode(context, { gain: 0 }), new GainNode(context)];
    const { destroy, setParameterValues } = node;
    node.connect(sum, 0);
    node.connect(convolver, 1);
    node.connect(wet.gain, 2);
    // Chromium always runs a node that feeds an AnalyserNode. The processor therefore applies automation even while the
    // plugin's output is not connected.
    node.connect(new AnalyserNode(context), 2);
    convolver.connect(wet).connect(sum);
    node.addEventListener('wam-automation', ({ detail }) => {
      this.remember(detail.data);
      this.announce();
    });
    Object.assign(node, {
      connect: sum.connect.bind(sum),
      disconnect: sum.disconnect.bind(sum),
      getState: () => this.getState(),
      setState: (state: PluginState) => this.setState(state),
      getCompensationDelay: async () => Math.round(convolver.latency * context.sampleRate),
      setParameterValues: async (values: Parameters<WamNode['setParameterValues']>[0]) => {
        if (!isClosed(context) || isOffline(context)) for (const change of Object.values(values)) this.remember(change);
        await setParameterValues.call(node, values);
        this.announce();
      },
      destroy: () => {
        destroy.call(node);
        Reflect.apply(AudioNode.prototype.disconnect, node, []);
        convolver.dispose();
        // Drop the impulse response to free its memory. Chromium may never garbage-collect the node, which refers to
        // this object.
        this.current = undefined;
        this.saved = undefined;
      },
    });
    Object.defineProperty(node, 'numberOfOutputs', { value: 1 });
  }

  static async create(module: WebAudioModule, response: NamedResponse): Promise<Reverb> {
    const { audioContext: context, moduleId } = module;
    const convolver = await createConvolverNode(context, { buffer: response, channelCountMode: 'explicit' });
    try {
      // WamNode extends AudioWorkletNode, which does not exist on a server. Importing it late lets a server import this
      // module.
      const { default: Node } = await import('@webaudiomodules/sdk/src/WamNode.js');
      const load =
        loads.get(context) ??
        Node.addModules(context, moduleId).then(() =>
          addFunctionModule(context.audioWorklet, registerMixer, moduleId, PARAMETERS),
        );
      loads.set(context, load);
      await load;
      const node = new Node(module, { ...inputOptions(2), numberOfOutputs: 3, outputChannelCount: [2, 2, 1] });
      guardRequests(node);
      await node._initialize();
      return new Reverb(node, convolver, response);
    } catch (cause) {
      loads.delete(context);
      convolver.dispose();
      if (isClosed(context)) throw closedError();
      throw new BinfoldError(
        'worklet-load',
        "The plugin's processor could not be loaded. Call initializeWamHost on the context first, pass the group ID that it returns, and allow blob: scripts.",
        { cause },
      );
    }
  }

  get response(): NamedResponse {
    if (!this.current) throw destroyedError();
    return this.current;
  }

  async getValues(): Promise<ParameterValues> {
    try {
      for (const value of Object.values(await this.node.getParameterValues(false))) this.remember(value);
    } catch (error) {
      if ((error as BinfoldError).code === 'disposed') throw error;
    }
    return { ...this.values };
  }

  setValues(values: Partial<ParameterValues>): Promise<void> {
    return this.node.setParameterValues(
      Object.fromEntries(Object.entries(values).map(([id, value]) => [id, { id, value, normalized: false }])),
    );
  }

  /** Changes the impulse response. If it is invalid, this rejects and changes nothing. */
  async setResponse(response: NamedResponse): Promise<void> {
    this.convolver.buffer = response;
    this.current = response;
    this.saved = undefined;
    this.announce();
    await this.convolver.ready;
  }

  private async getState(): Promise<PluginState> {
    const parameters = await this.getValues();
    this.saved ??= encodeResponse(this.response);
    return { version: STATE_VERSION, parameters, response: { ...this.saved, channels: [...this.saved.channels] } };
  }

  private async setState(state: PluginState): Promise<void> {
    const { parameters, response } = decodeState(state);
    await this.setResponse(response);
    await this.setValues(parameters);
  }

  /** Stores a parameter's new value in `values`, in the parameter's own unit and clamped to its range. */
  private remember({ id, value, normalized }: { id: string; value: number; normalized: boolean }): void {
    if (!Object.hasOwn(PARAMETERS, id)) return;
    const { minValue, maxValue } = PARAMETERS[id as ParameterName];
    const plain = normalized ? minValue + value * (maxValue - minValue) : value;
    this.values[id as ParameterName] = Math.max(minValue, Math.min(maxValue, plain || 0));
  }

  private announce(): void {
    this.changes.dispatchEvent(new Event('change'));
  }
}
