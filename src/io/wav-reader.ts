import { type Bytes, checkBytes, NO_BYTES } from '../pcm/bytes.js';
import { deinterleave, type Frames, type Layout } from '../pcm/samples.js';
import { withoutTags } from '../pcm/signatures.js';
import { refuseTruncated } from '../pcm/wav/format.js';
import { WavParser } from '../pcm/wav/parser.js';
import { refuseFile } from '../shared/errors.js';

/** The frames of a whole WAV file. Several in a row are one, if they agree. */
export function parseWav(bytes: Uint8Array): { runs: Frames[]; layout: Layout } {
  const parser = new WavParser();
  const runs = [...parser.read(bytes, true)];
  const layout = runs[0]?.layout ?? parser.layout ?? refuseTruncated('it has no bytes');
  const other = runs.find(
    (run) => run.layout.sampleRate !== layout.sampleRate || run.layout.channels !== layout.channels,
  );
  if (other)
    refuseFile(
      `The bytes hold several WAV files, with ${layout.channels} and ${other.layout.channels} channels at ${layout.sampleRate} and ${other.layout.sampleRate} Hz. Read each by itself.`,
    );
  return { runs, layout };
}

/** A recording's samples, and its rate. */
export interface DecodedWav {
  channels: Float32Array<ArrayBuffer>[];
  sampleRate: number;
}

/**
 * Reads a WAV file of any length, at its own rate.
 * @example const { channels, sampleRate } = decodeWav(await file.arrayBuffer())
 */
export function decodeWav(bytes: Bytes): DecodedWav {
  const { runs, layout } = parseWav(withoutTags(checkBytes('bytes', bytes)));
  return { channels: deinterleave([{ layout, bytes: NO_BYTES }, ...runs]), sampleRate: layout.sampleRate };
}
