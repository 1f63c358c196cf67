import { build } from 'virtual:worklet';
import { BinfoldError } from '../../shared/errors.js';
import type { Steps } from '../../shared/steps.js';
import { closedError, isClosed, isOffline, quantumOf } from './context.js';
import type { Host } from './host.js';
import type { Call, Message, ProcessorName, Timing } from './protocol.js';
import { Watchdog } from './watchdog.js';

type Inputs<Method> = Method extends (...inputs: infer List) => unknown ? List : never;
type ResultOf<Method> = Method extends (...inputs: never) => infer Value
  ? Value extends Steps<infer Last>
    ? Last
    : Value
  : never;

/** A promise with its controls. */
export interface Pending<Value> {
  resolve(value: Value): void;
  reject(error: unknown): void;
}

/** Node has no `ErrorEvent`. */
export function errorEvent(error: BinfoldError): Event {
  const detail = { error, message: error.message };
  if (typeof ErrorEvent === 'function') return new ErrorEvent('error', { ...detail, cancelable: true });
  return Object.assign(new Event('error', { cancelable: true }), detail);
}

/** A node, and the calls to its processor. Once it has closed, every call is refused, and none is left waiting. */
export class RpcClient<Commands> {
  readonly context: BaseAudioContext;
  readonly node: AudioWorkletNode;
  /** Why it has closed, if it has. */
  error: BinfoldError | undefined;
  onMessage: (message: Message) => void = () => {};
  onStateChange: () => void = () => {};
  private readonly closeListeners: ((error: BinfoldError) => void)[] = [];
  private readonly pending = new Map<number, Pending<unknown>>();
  private readonly listening = new AbortController();
  private readonly watchdog: Watchdog;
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
    // node-web-audio-api ends the worklet's thread after an offline render.
    this.node.port.addEventListener('close', () => this.close(closedError()), { signal });
    this.node.port.start();
    // Chromium names it `error`.
    for (const type of ['processorerror', 'error'])
      this.node.addEventListener(type, (event) => this.catchFailure(event), { signal });
    abort?.addEventListener('abort', () => this.dispose(), { signal });
    context.addEventListener('statechange', () => this.watch(), { signal });
  }

  /** Throws if it has closed. */
  check(): void {
    this.noticeClosing();
    if (this.error) throw this.error;
  }

  notify<Method extends keyof Commands & string>(
    method: Method,
    inputs: Inputs<Commands[Method]>,
    transfer: Transferable[] = [],
  ): void {
    this.post({ method, inputs }, transfer);
  }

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

  /** A promise that `keep` must settle, if need be when the client closes. */
  wait<Value>(keep: (pending: Pending<Value>) => void, needsRendering = false): Promise<Value> {
    const end = this.watchdog.begin(needsRendering);
    return new Promise<Value>((resolve, reject) => keep({ resolve, reject })).finally(end);
  }

  /** Has the processor run from now on, wherever its outputs lead. */
  keepRendering(): void {
    this.check();
    this.stopRendering = this.watchdog.begin(true);
    this.watchdog.keepRendering();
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

  /** An offline context is 'closed' once it has rendered, and its processors still take calls. */
  private noticeClosing(): void {
    if (isClosed(this.context) && !isOffline(this.context)) this.close(closedError());
  }

  private stopKeepingAlive(): void {
    this.stopRendering?.();
    this.stopRendering = undefined;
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
    // A context's state changes before its event comes.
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
      else pending?.reject(new BinfoldError(message.code, message.message));
    } else {
      this.onMessage(message);
    }
  }

  private catchFailure(event: Event): void {
    // Listeners get binfold's own error event in its place.
    if (event.type === 'error') event.stopImmediatePropagation();
    this.fail((event as ErrorEvent).message || 'the browser stopped it');
  }

  private fail(cause: string): void {
    const error = new BinfoldError(
      'processor-failed',
      `The node's processor failed (${cause}), and the node is silent. Create a new one.`,
    );
    this.close(error);
    // As with the page's own errors, it is logged unless a listener cancels it.
    if (this.node.dispatchEvent(errorEvent(error))) console.error(error);
  }

  private close(error: BinfoldError): void {
    if (this.error) return;
    this.error = error;
    this.node.port.postMessage({ method: 'dispose', inputs: [] } satisfies Call);
    // Chromium never collects a port that is open.
    this.node.port.close();
    this.stopKeepingAlive();
    this.node.disconnect();
    this.listening.abort();
    for (const listener of this.closeListeners) listener(error);
    for (const { reject } of this.pending.values()) reject(error);
    this.pending.clear();
  }
}
