import type { WamNode } from '@webaudiomodules/sdk';
import { isOffline, unlessClosed } from '../nodes/rpc/context.js';
import { BinfoldError } from '../shared/errors.js';

const REQUESTS = [
  '_initialize',
  'getParameterInfo',
  'getParameterValues',
  'setParameterValues',
  'clearEvents',
] as const;

export function destroyedError(): BinfoldError {
  return new BinfoldError('disposed', 'The plugin was destroyed. Create a new instance.');
}

/**
 * Makes the node's asynchronous methods reject when its processor has failed, the node is destroyed, or its real-time
 * context is closed. Without this, the SDK would leave their promises pending forever.
 */
export function guardRequests(node: WamNode): void {
  const pending = new Set<(error: BinfoldError) => void>();
  let failure: BinfoldError | undefined;
  const fail = (error: BinfoldError): void => {
    failure ??= error;
    for (const reject of pending) reject(failure);
  };
  // WamNode overrides addEventListener to accept only WAM events, so the inherited method is called.
  for (const type of ['processorerror', 'error'])
    EventTarget.prototype.addEventListener.call(node, type, () =>
      fail(new BinfoldError('processor-failed', "The plugin's processor failed. Create a new instance.")),
    );
  for (const name of REQUESTS) {
    const request = node[name] as (...inputs: unknown[]) => Promise<unknown>;
    Reflect.set(node, name, (...inputs: unknown[]) => {
      const result = new Promise((resolve, reject) => {
        if (failure) throw failure;
        pending.add(reject);
        request
          .apply(node, inputs)
          .then(resolve, reject)
          .finally(() => pending.delete(reject));
      });
      // Do not reject when an offline context closes. Its state is 'closed' after rendering, but its processors still
      // answer requests.
      return isOffline(node.context) ? result : unlessClosed(node.context, result);
    });
  }
  const { destroy } = node;
  node.destroy = () => {
    destroy.call(node);
    fail(destroyedError());
  };
}
