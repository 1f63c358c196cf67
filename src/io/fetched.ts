import { kindOf } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';

export function isResponse(value: unknown): value is Response {
  return kindOf(value) === 'Response';
}

/** Quotes a URL for an error message. A long URL keeps its start and its end, which name the host and the file. */
export function showUrl(url: string): string {
  return `'${url.length > 100 ? `${url.slice(0, 60)}…${url.slice(-40)}` : url}'`;
}

/**
 * Throws if the body was already read, or if the status is an error, so that an error page is never decoded as audio.
 */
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
    `The request${url && ` for ${showUrl(url)}`} failed with the status ${status}. Check the URL and the request headers.`,
  );
}
