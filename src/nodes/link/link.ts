import { build } from 'virtual:worklet';
import { BinfoldError } from '../../errors.js';
import { closedError, isOffline } from './context.js';
import type { Call, Commands, Kind, Message } from './protocol.js';

type Inputs<Method> = Method extends (...inputs: infer List) => unknown ? List : never;
type Answer<Method> = Method extends (...inputs: never) => infer Value ? Value : never;

/** A promise with its controls. */
export interface Pending<Value> {
  resolve(value: Value): void;
  reject(error: unknown): void;
}

/** A node and the line to its processor. Once the line is down, every call is refused, and none is left waiting. */
export class Link<Which extends Kind> {
  readonly node: AudioWorkletNode;
  /** Why the line is down, if it is. */
  error: BinfoldError | undefined;
  onMessage: (message: Message) => void = () => {};
  onStateChange: () => void = () => {};
  onDown: (error: BinfoldError) => void = () => {};
  private readonly pending = new Map<number, Pending<unknown>>();
  private readonly listening = new AbortController();
  private calls = 0;

  constructor(
    readonly context: BaseAudioContext,
    kind: Which,
    options: AudioWorkletNodeOptions,
  ) {
    if (context.state === 'closed') throw closedError();
    const { signal } = this.listening;
    this.node = new AudioWorkletNode(context, `binfold-${kind}-${build}`, options);
    this.node.port.addEventListener('message', ({ data }) => this.receive(data), { signal });
    this.node.port.start();
    this.node.addEventListener('processorerror', () => this.fail('the browser stopped it'), { signal });
    context.addEventListener('statechange', () => this.watch(), { signal });
  }

  /** Throws if the line is down. */
  check(): void {
    // An offline context is 'closed' once it has rendered, and its processors still answer.
    if (this.context.state === 'closed' && !isOffline(this.context)) this.close(closedError());
    if (this.error) throw this.error;
  }

  tell<Method extends keyof Commands[Which] & string>(
    method: Method,
    inputs: Inputs<Commands[Which][Method]>,
    transfer: Transferable[] = [],
  ): void {
    this.post({ method, inputs }, transfer);
  }

  ask<Method extends keyof Commands[Which] & string>(
    method: Method,
    inputs: Inputs<Commands[Which][Method]>,
    transfer: Transferable[] = [],
  ): Promise<Answer<Commands[Which][Method]>> {
    return new Promise((resolve, reject) => {
      const id = this.calls++;
      this.post({ method, inputs, id }, transfer);
      this.pending.set(id, { resolve, reject });
    });
  }

  dispose(): void {
    this.close(new BinfoldError('disposed', 'The node was disposed. Create a new one.'));
  }

  private post(call: Call, transfer: Transferable[]): void {
    this.check();
    this.node.port.postMessage(call, transfer);
  }

  private watch(): void {
    if (this.context.state === 'closed' && !isOffline(this.context)) this.close(closedError());
    else this.onStateChange();
  }

  private receive(message: Message): void {
    if (message.type === 'failure') {
      this.fail(message.message);
    } else if (message.type === 'answer') {
      this.pending.get(message.id)?.resolve(message.value);
      this.pending.delete(message.id);
    } else {
      this.onMessage(message);
    }
  }

  private fail(cause: string): void {
    const error = new BinfoldError(
      'processor-failed',
      `The node's processor failed (${cause}), and the node is silent. Create a new one.`,
    );
    this.close(error);
    // As with the page's own errors, it is logged unless a listener cancels it.
    if (this.node.dispatchEvent(new ErrorEvent('error', { error, message: error.message, cancelable: true })))
      console.error(error);
  }

  private close(error: BinfoldError): void {
    if (this.error) return;
    this.error = error;
    this.node.port.postMessage({ method: 'dispose', inputs: [] } satisfies Call);
    this.node.disconnect();
    this.listening.abort();
    this.onDown(error);
    for (const { reject } of this.pending.values()) reject(error);
    this.pending.clear();
  }
}
