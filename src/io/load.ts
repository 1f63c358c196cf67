import type { ImpulseResponse } from '../design/taps.js';
import { channelsOf } from '../pcm/audio.js';
import { type Bytes, checkBytes } from '../pcm/bytes.js';
import { isDecodable, recognize, withoutTags } from '../pcm/signatures.js';
import { checkExtent, checkLimit, checkOptions, kindOf, LIMITS } from '../shared/checks.js';
import { BinfoldError, refuseFile } from '../shared/errors.js';
import { checkStatus, isResponse } from './fetched.js';
import { checkReadOptions, type ReadOptions, readImpulseResponse } from './read.js';
import { compressedRate } from './stated-rate.js';

/** Where a response may come from. A string is an address. */
export type ResponseSource = string | URL | Request | Response | Blob | Bytes;

/** Options of {@link loadImpulseResponse}. */
export interface LoadOptions extends ReadOptions {
  /** Aborts the request. */
  signal?: AbortSignal;
}

async function fetchBytes(
  source: string | URL | Request | Response,
  signal: AbortSignal | undefined,
): Promise<ArrayBuffer> {
  const address = (source as Request).url ?? String(source);
  try {
    const response = isResponse(source) ? source : await fetch(source, { signal });
    checkStatus(response);
    if (/html/i.test(response.headers.get('content-type') ?? ''))
      throw new BinfoldError(
        'fetch-failed',
        `The request for '${address}' gave a web page, with the status ${response.status}. Check its address.`,
      );
    const size = Number(response.headers.get('content-length'));
    checkLimit(size, LIMITS.fileBytes, `The file has ${size} bytes`, 'Trim the response');
    return await response.arrayBuffer();
  } catch (cause) {
    if (cause instanceof BinfoldError) throw cause;
    (signal ?? (source as Request).signal)?.throwIfAborted();
    const message = `The request for '${address.slice(0, 200)}' got no complete response. Check its address, the network and CORS; pasted text goes to readImpulseResponse.`;
    throw new BinfoldError('fetch-failed', message, { cause });
  }
}

/** `decodeAudioData` resamples to its context's rate as if the file were sound, which would change a filter's gain. */
async function decodeCompressed(kind: string, bytes: Uint8Array, options: ReadOptions): Promise<ImpulseResponse> {
  const sampleRate =
    compressedRate(kind, bytes) ||
    refuseFile(`The file is ${kind}, but its header states no rate that binfold can find. Convert it to WAV.`);
  if (typeof OfflineAudioContext === 'undefined')
    refuseFile(
      `The file is ${kind}, and there is no global OfflineAudioContext here to decode it. Convert it to WAV, or load it on a page.`,
    );
  let buffer: AudioBuffer;
  try {
    // Decoding takes the bytes away, so it gets a copy.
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
 * Fetches and reads a response: all that {@link readImpulseResponse} does, and FLAC, Ogg, MP3 and M4A at their own rate.
 * @example createFilterNode(context, { taps: await loadImpulseResponse('hall.flac') })
 */
export async function loadImpulseResponse(source: ResponseSource, options: LoadOptions = {}): Promise<ImpulseResponse> {
  const { signal, ...readOptions } = checkOptions(options, '{ sampleRate: 48000 }');
  checkReadOptions(readOptions);
  let content: unknown = source;
  if (/^(String|URL|Request|Response)$/.test(kindOf(source))) content = await fetchBytes(source as string, signal);
  else if (/^(Blob|File)$/.test(kindOf(source))) content = await readBlob(source as Blob);
  signal?.throwIfAborted();
  const bytes = checkBytes('The file', content);
  const kind = readOptions.raw ? undefined : recognize(bytes);
  return kind && isDecodable(kind)
    ? decodeCompressed(kind, withoutTags(bytes), readOptions)
    : readImpulseResponse(bytes, readOptions);
}

async function readBlob(blob: Blob): Promise<ArrayBuffer> {
  checkLimit(blob.size, LIMITS.fileBytes, `The file has ${blob.size} bytes`, 'Trim the response');
  return blob.arrayBuffer().catch((cause: unknown) => {
    throw new BinfoldError(
      'unreadable-file',
      'The file could not be read: it may be a folder, or have changed. Choose it again.',
      { cause },
    );
  });
}
