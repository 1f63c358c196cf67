/**
 * The members that all nodes share. They are added to a native node, because a subclass of `AudioWorkletNode` could not
 * be declared when the package is imported outside a browser.
 */

import type { Plan } from '../model/plan.js';
import { DISPOSE } from '../shared/dispose.js';
import type { BinfoldError } from '../shared/errors.js';

/** The events of every node. */
export interface NodeEvents {
  /** Fired when the processor has failed. The node is silent from then on. */
  error: ErrorEvent & { readonly error: BinfoldError };
}

/** An `on…` handler property for each event type. */
export type EventHandlers<Events> = {
  [Type in keyof Events & string as `on${Type}`]: ((event: Events[Type]) => void) | null;
};

/** The members that binfold adds to every node. */
export interface BinfoldNodeMembers<Events> extends Disposable {
  /** How the node computes its output, with the delay, the cost and the error bound. */
  readonly plan: Plan;
  /** The delay that the node adds, in seconds. */
  readonly latency: number;
  /** Stops the processor, frees its memory and disconnects the node. Further calls do nothing. */
  dispose(): void;
  addEventListener<Type extends keyof Events>(
    type: Type,
    listener: (event: Events[Type]) => void,
    options?: boolean | AddEventListenerOptions,
  ): void;
  removeEventListener<Type extends keyof Events>(
    type: Type,
    listener: (event: Events[Type]) => void,
    options?: boolean | EventListenerOptions,
  ): void;
}

/** A real `AudioWorkletNode`, with a plan and typed events. */
export type BinfoldNode<Events = unknown> = BinfoldNodeMembers<Events & NodeEvents> &
  EventHandlers<Events & NodeEvents> &
  AudioWorkletNode;

/**
 * Returns node options that give the processor exactly `channels` input channels. For mono and stereo, the browser
 * mixes the input up or down. For more channels, it drops extra channels and fills missing ones with silence.
 */
export function inputOptions(channels: number): AudioWorkletNodeOptions {
  return {
    channelCount: channels,
    channelCountMode: 'explicit',
    channelInterpretation: channels <= 2 ? 'speakers' : 'discrete',
  };
}

export function disposalOf(client: {
  dispose(): void;
}): Pick<BinfoldNodeMembers<unknown>, 'dispose' | typeof Symbol.dispose> {
  const dispose = (): void => client.dispose();
  return { dispose, [DISPOSE]: dispose };
}

export function emit(node: AudioWorkletNode, type: string, detail: object): void {
  node.dispatchEvent(Object.assign(new Event(type), detail));
}

/** Adds an `on…` handler property to `node` for each of `events`, and copies `members` to it. Getters stay getters. */
export function defineMembers(node: AudioNode, events: readonly string[], members: object): void {
  for (const type of events) {
    Reflect.set(node, `on${type}`, null);
    node.addEventListener(type, (event) => Reflect.get(node, `on${type}`)?.call(node, event));
  }
  Object.defineProperties(node, Object.getOwnPropertyDescriptors(members));
}
