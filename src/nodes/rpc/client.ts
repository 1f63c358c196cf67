import { build } from 'virtual:worklet';
import { BinfoldError } from '../../shared/errors.js';
import type { Steps } from '../../shared/steps.js';
import { closedError, isClosed, isOffline, quantumOf } from './context.js';
import type { Host } from './host.js';
import type { Call, Message, ProcessorName, Timing } from './protocol.js';
import { makeListenersRemovable } from './removable-listeners.js';
import { Watchdog } from './watchdog.js';

type Inputs<Method> = Method extends (...inputs: infer List) => unknown ? List : never;
type ResultOf<Method> = Method extends (...inputs: never) => infer Value
  ? Value extends Steps<infer Last>
    ? Last
    : Value
  : never;

/** The `resolve` and `reject` functions of a pending promise. */
export interface Pending<Value> {
  resolve(value: Value): void;
  reject(error: unknown): void;
}

function ignore(): void {}

/** Creates a node's cancelable `error` event. Node.js has no `ErrorEvent`, so a plain `Event` is used there. */
export function errorEvent(error: BinfoldError): Event {
  const detail = { error, message: error.message };
  if (typeof ErrorEvent === 'function') return new ErrorEvent('error', { ...detail, cancelable: true });
  return Object.assign(new Event('error', { cancelable: true }), detail);
}

/**
 * Owns an `AudioWorkletNode`, and sends commands to its processor.
 *
 * The client closes when the node is disposed of, the processor fails, or the context closes. Closing rejects all
 * pending requests, and every later call throws or rejects.
 */
export class RpcClient<Commands> {
  readonly context: BaseAudioContext;
  readonly node: AudioWorkletNode;
  /** The reason why the client closed, or `undefined` if it has not closed. */
  error: BinfoldError | undefined;
  onMessage: (message: Message) => void = ignore;
  onStateChange: () => void = ignore;
  private readonly closeListeners: ((error: BinfoldError) => void)[] = [];
  private readonly pending = new Map<number, Pending<unknown>>();
  private readonly listening = new AbortController();
  private readonly watchdog: Watchdog;
  private readonly removeListeners: () => void;
  private calls = 0;
  private stopRendering: (() => void) | undefined;

  constructor(
    { context, createNode }: Host,
    name: ProcessorName,
    options: AudioWorkletNodeOptions,
    abort?: AbortSignal,
  ) {
    if (isClosed(context)) throw closedError();
    const { signal } = this.listening;
    const processorOptions: Timing = { quantum: quantumOf(context), offline: isOffline(context) };
    this.node = createNode(`binfold-${name}-${build}`, { ...options, processorOptions });
    this.context = context;
    this.watchdog = new Watchdog(this.node, () => this.noticeClosing());
    this.node.port.addEventListener('message', ({ data }) => this.receive(data), { signal });
    // node-web-audio-api ends the worklet's thread after an offline render, which closes the port.
    this.node.port.addEventListener('close', () => this.close(closedError()), { signal });
    this.node.port.start();
    // Listen for both events, because Chromium fires `error` where the specification says `processorerror`.
    for (const type of ['processorerror', 'error'])
      this.node.addEventListener(type, (event) => this.catchFailure(event), { signal });
    abort?.addEventListener('abort', () => this.dispose(), { signal });
    context.addEventListener('statechange', () => this.watch(), { signal });
    this.removeListeners = makeListenersRemovable(this.node);
  }

  /** Throws if the client has closed. */
  check(): void {
    this.noticeClosing();
    if (this.error) throw this.error;
  }

  /** Sends a command without waiting for a result. Throws if the client has closed. */
  notify<Method extends keyof Commands & string>(
    method: Method,
    inputs: Inputs<Commands[Method]>,
    transfer: Transferable[] = [],
  ): void {
    this.post({ method, inputs }, transfer);
  }

  /** Sends a command, and returns a promise of its result. */
  request<Method extends keyof Commands & string>(
    method: Method,
    inputs: Inputs<Commands[Method]>,
    transfer: Transferable[] = [],
  ): Promise<ResultOf<Commands[Method]>> {
    return this.wait((pending) => {
      const id = this.calls++;
      this.post({ method, inputs, id }, transfer);
      this.pending.set(id, pending as Pending<unknown>);
    });
  }

  /**
   * Creates a promise, and passes its `resolve` and `reject` functions to `keep`. The caller is responsible for calling
   * one of them, even if the client closes. While the promise is pending, the context is polled to detect that it has
   * closed. With `needsRendering`, the node also keeps processing even if it is not connected.
   */
  wait<Value>(keep: (pending: Pending<Value>) => void, needsRendering = false): Promise<Value> {
    const end = this.watchdog.begin(needsRendering);
    return new Promise<Value>((resolve, reject) => keep({ resolve, reject })).finally(end);
  }

  /** Keeps the node processing from now on, even if its outputs do not lead to the destination. */
  keepRendering(): void {
    this.check();
    this.stopRendering = this.watchdog.begin(true);
    this.watchdog.keepRendering();
    // The watchdog keeps the node processing by connecting it to an analyser, and the user's `disconnect()` removes
    // that connection. Restore it at once, because input would be lost until the watchdog's next poll.
    const disconnect = this.node.disconnect.bind(this.node) as (...targets: unknown[]) => void;
    this.node.disconnect = (...targets: unknown[]) => {
      disconnect(...targets);
      if (this.stopRendering) this.watchdog.keepRendering();
    };
  }

  onClose(listener: (error: BinfoldError) => void): void {
    this.closeListeners.push(listener);
  }

  dispose(): void {
    this.close(new BinfoldError('disposed', 'The node was disposed. Create a new one.'));
  }

  private post(call: Call, transfer: Transferable[]): void {
    this.check();
    this.node.port.postMessage(call, transfer);
  }

  /**
   * Closes the client if its context is a real-time context that has closed. An offline context is exempt: its state is
   * 'closed' after rendering, but its processors still accept commands.
   */
  private noticeClosing(): void {
    if (isClosed(this.context) && !isOffline(this.context)) this.close(closedError());
  }

  private stopKeepingAlive(): void {
    const stop = this.stopRendering;
    this.stopRendering = undefined;
    stop?.();
  }

  private watch(): void {
    this.noticeClosing();
    if (this.error) return;
    if (this.context.state === 'closed') {
      this.stopKeepingAlive();
      this.post({ method: 'endRendering', inputs: [] }, []);
    }
    this.onStateChange();
  }

  private receive(message: Message): void {
    // Check the context's state first. It may already be closed although its `statechange` event has not fired yet.
    this.noticeClosing();
    if (this.error) return;
    if (message.type === 'failure') {
      this.fail(message.message);
    } else if (message.type === 'busy') {
      for (let step = 0; step < message.steps; step++) this.post({ method: 'step', inputs: [] }, []);
    } else if (message.type === 'result' || message.type === 'refusal') {
      const pending = this.pending.get(message.id);
      this.pending.delete(message.id);
      if (message.type === 'result') pending?.resolve(message.value);
      else pending?.reject(new BinfoldError(message.code, message.message, message));
    } else {
      this.onMessage(message);
    }
  }

  private catchFailure(event: Event): void {
    // Hide the browser's event. `fail` dispatches binfold's own `error` event instead.
    if (event.type === 'error') event.stopImmediatePropagation();
    this.fail((event as ErrorEvent).message || 'the browser stopped it');
  }

  private fail(cause: string): void {
    const error = new BinfoldError(
      'processor-failed',
      `The node's processor failed (${cause}), and the node is silent. Create a new one.`,
    );
    this.close(error);
    // Like an uncaught error on the page, the error is logged unless a listener calls `preventDefault()`.
    if (this.node.dispatchEvent(errorEvent(error))) console.error(error);
  }

  private close(error: BinfoldError): void {
    if (this.error) return;
    this.error = error;
    this.node.port.postMessage({ method: 'dispose', inputs: [] } satisfies Call);
    // Close the port, because Chromium never garbage-collects a port that has not been closed.
    this.node.port.close();
    this.stopKeepingAlive();
    this.node.disconnect();
    this.listening.abort(null);
    for (const listener of this.closeListeners.splice(0)) listener(error);
    for (const { reject } of this.pending.values()) reject(error);
    this.pending.clear();
    this.onMessage = ignore;
    this.onStateChange = ignore;
    // Reading `stack` frees memory. Until the first read, V8 keeps every function in the error's stack trace alive,
    // together with its variables.
    void error.stack;
    // Remove the listeners in a later task. An event may be in the middle of its dispatch, and must still reach the
    // remaining listeners.
    setTimeout(this.removeListeners);
  }
}
