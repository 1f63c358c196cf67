/** What all nodes have. Members are put on a native node, since a subclass could not be declared outside a browser. */

import type { Plan } from '../model/plan.js';
import { DISPOSE } from '../shared/dispose.js';
import type { BinfoldError } from '../shared/errors.js';

/** The events of every node. */
export interface NodeEvents {
  /** The processor failed, and the node is silent from then on. */
  error: ErrorEvent & { readonly error: BinfoldError };
}

/** An `on…` property for each event. */
export type EventHandlers<Events> = {
  [Type in keyof Events & string as `on${Type}`]: ((event: Events[Type]) => void) | null;
};

/** What binfold adds to every node. */
export interface BinfoldNodeMembers<Events> extends Disposable {
  readonly plan: Plan;
  /** The delay that the node adds, in seconds. */
  readonly latency: number;
  /** Stops the processor, frees its memory and disconnects the node. Calling it again is harmless. */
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

/** Exactly `channels` reach the processor. Mono and stereo mix into each other; more are taken as they are. */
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

/** Gives a node an `on…` property for each event, and the members, getters included. */
export function defineMembers(node: AudioNode, events: readonly string[], members: object): void {
  for (const type of events) {
    Reflect.set(node, `on${type}`, null);
    node.addEventListener(type, (event) => Reflect.get(node, `on${type}`)?.call(node, event));
  }
  Object.defineProperties(node, Object.getOwnPropertyDescriptors(members));
}
