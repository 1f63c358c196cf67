import { kindOf } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';

export function isResponse(value: unknown): value is Response {
  return kindOf(value) === 'Response';
}

/** An error's page would be read as audio. */
export function checkStatus(response: Response): void {
  const { ok, status, url, bodyUsed } = response;
  if (bodyUsed)
    throw new BinfoldError(
      'fetch-failed',
      "The response's body has been read already. Pass a fresh response, or its bytes.",
    );
  if (ok) return;
  response.body?.cancel().catch(() => {});
  throw new BinfoldError(
    'fetch-failed',
    `The request${url && ` for '${url}'`} failed with the status ${status}. Check its address and its headers.`,
  );
}
