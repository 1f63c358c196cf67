/** `binfold/wam`: a convolution reverb for Web Audio Modules 2 hosts. */

import { build } from 'virtual:worklet';
import type { WamNode } from '@webaudiomodules/sdk';
import WebAudioModule from '@webaudiomodules/sdk/src/WebAudioModule.js';
import descriptor from './descriptor.json' with { type: 'json' };
import { createPanel } from './gui.js';
import { Reverb } from './node.js';
import { builtInRoom } from './room.js';
import { decodeState, type PluginState } from './state.js';

export type { PluginState } from './state.js';

/** An instance of the plugin, which is a `WebAudioModule`. This type lists the members that most hosts use. */
export interface PluginInstance {
  readonly instanceId: string;
  /** A `WamNode`, with the parameters `mix` and `gain`. */
  readonly audioNode: AudioNode & {
    getState(): Promise<PluginState>;
    /** Restores a saved state. If the state is damaged or from a newer version, this rejects and changes nothing. */
    setState(state: PluginState): Promise<void>;
    setParameterValues(values: Record<string, { id: string; value: number; normalized: boolean }>): Promise<void>;
    scheduleEvents(...events: { type: string; data: unknown; time?: number }[]): void;
    getCompensationDelay(): Promise<number>;
    destroy(): void;
  };
  createGui(): Promise<Element>;
  destroyGui(gui: Element): void;
}

/** The type of the default export, which a host uses to create instances. */
export interface PluginConstructor {
  readonly isWebAudioModuleConstructor: boolean;
  createInstance(groupId: string, audioContext: BaseAudioContext, initialState?: PluginState): Promise<PluginInstance>;
}

class ConvolutionPlugin extends WebAudioModule<WamNode> {
  private reverb!: Reverb;
  private readonly guis = new Map<Element, AbortController>();
  /**
   * A random suffix for `instanceId`. The SDK's own ID is based on the current time, which can be the same for two
   * instances.
   */
  private readonly serial = Math.random().toString(36).slice(2);

  constructor(groupId: string, audioContext: BaseAudioContext) {
    super(groupId, audioContext);
    Object.assign(this.descriptor, structuredClone(descriptor), { version: build.split('+')[0] });
    Object.defineProperty(this, 'instanceId', { value: `${this.moduleId}.${this.serial}` });
  }

  /** Overridden because the SDK's `initialize` ignores the initial state. */
  override async initialize(state?: PluginState): Promise<this> {
    this.audioNode = await this.createAudioNode(state);
    await super.initialize();
    return this;
  }

  override async createAudioNode(state?: PluginState): Promise<WamNode> {
    // Some hosts pass an empty object when they have no saved state.
    const stored = state && Object.keys(state).length > 0 ? decodeState(state) : undefined;
    this.reverb = await Reverb.create(this, stored?.response ?? builtInRoom());
    if (stored) await this.reverb.setValues(stored.parameters);
    return this.reverb.node;
  }

  override async createGui(): Promise<Element> {
    const following = new AbortController();
    const gui = await createPanel(this.reverb, following.signal);
    this.guis.set(gui, following);
    return gui;
  }

  override destroyGui(gui: Element): void {
    this.guis.get(gui)?.abort();
    this.guis.delete(gui);
    gui?.remove();
  }
}

/**
 * A convolution reverb for Web Audio Modules 2 hosts. It starts with a built-in impulse response of a small room.
 *
 * @example
 * ```ts
 * import Plugin from 'binfold/wam';
 *
 * declare const groupId: string; // from the SDK's initializeWamHost
 * const { audioNode } = await Plugin.createInstance(groupId, context);
 * source.connect(audioNode).connect(context.destination);
 * ```
 */
const Plugin = ConvolutionPlugin as unknown as PluginConstructor;

export default Plugin;
