import type { ImpulseResponse } from '../design/taps.js';
import { channelsOf } from '../pcm/audio.js';
import { type Bytes, checkBytes } from '../pcm/bytes.js';
import { isDecodable, recognize, withoutTags } from '../pcm/signatures.js';
import { checkExtent, checkLimit, checkOptions, kindOf, LIMITS } from '../shared/checks.js';
import { BinfoldError, refuseFile } from '../shared/errors.js';
import { checkStatus, isResponse, showUrl } from './fetched.js';
import { checkReadOptions, type ReadOptions, readImpulseResponse } from './read.js';
import { compressedRate } from './stated-rate.js';

/** The sources that {@link loadImpulseResponse} accepts. A string is treated as a URL. */
export type ResponseSource = string | URL | Request | Response | Blob | Bytes;

/** Options of {@link loadImpulseResponse}. */
export interface LoadOptions extends ReadOptions {
  /** Cancels the download when aborted. The promise then rejects with the reason of the signal. */
  signal?: AbortSignal;
}

function checkSize(bytes: number): void {
  checkLimit(bytes, LIMITS.fileBytes, `The file has at least ${bytes} bytes`, 'Trim the response');
}

/**
 * Reads the body of a response. Throws and cancels the download as soon as the body exceeds the file size limit, even
 * if the response has no Content-Length header.
 */
async function readBody(response: Response): Promise<Bytes> {
  const reader = response.body?.getReader?.();
  try {
    checkSize(Number(response.headers.get('content-length')));
    if (!reader) return await response.arrayBuffer();
    const pieces: Uint8Array<ArrayBuffer>[] = [];
    let size = 0;
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      size += next.value.length;
      checkSize(size);
      pieces.push(next.value);
    }
    const bytes = new Uint8Array(size);
    for (const piece of pieces.reverse()) {
      size -= piece.length;
      bytes.set(piece, size);
    }
    return bytes;
  } finally {
    reader?.cancel().catch(() => {});
  }
}

async function fetchBytes(source: string | URL | Request | Response, signal: AbortSignal | undefined): Promise<Bytes> {
  const url = (source as Request).url ?? String(source);
  try {
    const response = isResponse(source) ? source : await fetch(source, { signal });
    checkStatus(response);
    if (/html/i.test(response.headers.get('content-type') ?? ''))
      throw new BinfoldError(
        'fetch-failed',
        `The request for ${showUrl(url)} returned a web page, with the status ${response.status}. Check the URL.`,
      );
    return await readBody(response);
  } catch (cause) {
    if (cause instanceof BinfoldError) throw cause;
    (signal ?? (source as Request).signal)?.throwIfAborted();
    const message = `The request for ${showUrl(url)} got no complete response. Check the URL, the network and CORS. To read pasted text, use readImpulseResponse.`;
    throw new BinfoldError('fetch-failed', message, { cause });
  }
}

/**
 * Decodes a compressed file with the browser's decoder, in a context that has the file's own sample rate. At any other
 * rate, `decodeAudioData` would resample the impulse response, which changes the gain of the filter.
 */
async function decodeCompressed(kind: string, bytes: Uint8Array, options: ReadOptions): Promise<ImpulseResponse> {
  const sampleRate =
    compressedRate(kind, bytes) ||
    refuseFile(`The file is ${kind}, but binfold cannot find a sample rate in its header. Convert it to WAV.`);
  if (typeof OfflineAudioContext === 'undefined')
    refuseFile(
      `The file is ${kind}, and there is no global OfflineAudioContext here to decode it. Convert it to WAV, or load it on a page.`,
    );
  let buffer: AudioBuffer;
  try {
    // `decodeAudioData` detaches the buffer that it is given, so pass a copy.
    buffer = await new OfflineAudioContext(1, 1, sampleRate).decodeAudioData(new Uint8Array(bytes).buffer);
  } catch (cause) {
    throw new BinfoldError(
      'unreadable-file',
      `The file is ${kind} at ${sampleRate} Hz, and this browser could not decode it. Convert it to WAV.`,
      { cause },
    );
  }
  checkExtent(buffer.numberOfChannels, buffer.length);
  return {
    channels: channelsOf(buffer).map((samples) => samples.slice()),
    sampleRate: options.sampleRate ?? sampleRate,
  };
}

/**
 * Loads an impulse response from a URL, a `Response`, a `Blob` or bytes. Reads every format that {@link
 * readImpulseResponse} reads. In a browser it also decodes FLAC, Ogg, MP3, AAC and M4A, without resampling.
 *
 * @param source - The file, or where to fetch it. A string is a URL.
 * @param options - The options of {@link readImpulseResponse}, and an abort `signal`.
 * @returns A promise of one array for each channel, and the sample rate if it is known. The result can be passed as
 *   `taps`.
 * @throws {BinfoldError} Rejects with `fetch-failed` if the request fails or returns a web page, and with the errors of
 *   {@link readImpulseResponse}.
 * @example
 * ```ts
 * const taps = await loadImpulseResponse('hall.flac');
 * const reverb = await createFilterNode(context, { taps });
 * ```
 */
export async function loadImpulseResponse(source: ResponseSource, options: LoadOptions = {}): Promise<ImpulseResponse> {
  const { signal, ...readOptions } = checkOptions(options, '{ sampleRate: 48000 }');
  checkReadOptions(readOptions);
  let content: unknown = source;
  if (/^(String|URL|Request|Response)$/.test(kindOf(source))) content = await fetchBytes(source as string, signal);
  else if (/^(Blob|File)$/.test(kindOf(source))) content = await readBlob(source as Blob);
  signal?.throwIfAborted();
  const bytes = checkBytes('The file', content);
  checkSize(bytes.length);
  const kind = readOptions.raw ? undefined : recognize(bytes);
  return kind && isDecodable(kind)
    ? decodeCompressed(kind, withoutTags(bytes), readOptions)
    : readImpulseResponse(bytes, readOptions);
}

async function readBlob(blob: Blob): Promise<ArrayBuffer> {
  checkSize(blob.size);
  return blob.arrayBuffer().catch((cause: unknown) => {
    throw new BinfoldError(
      'unreadable-file',
      'The file could not be read: it may be a folder, or it may have changed on disk. Choose it again.',
      { cause },
    );
  });
}
