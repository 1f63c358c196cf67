/** Parses what a media type, such as `audio/L16;rate=16000`, says about the samples in a body. */

import { SAMPLE_BYTES, type SampleEncoding } from './samples.js';

/**
 * The kinds of media type that need special handling:
 *
 * - `basic`: `audio/basic` without a codec parameter. By the standard it means mu-law, but services also use it as a
 *   label for other audio.
 * - `compressed`: audio that needs a decoder, such as MP3.
 * - `document`: JSON, HTML or server-sent events.
 * - `text`: any other text type. The body may still be audio, because servers send unknown files as `text/plain`.
 */
export type Content = 'basic' | 'compressed' | 'document' | 'text';

/** The information in a media type. A property is `undefined` if the media type does not give it. */
export interface MediaType {
  readonly content: Content | undefined;
  /** The sample format, without its byte order. */
  readonly encoding: SampleEncoding | undefined;
  readonly littleEndian: boolean | undefined;
  readonly sampleRate: number | undefined;
  readonly channels: number | undefined;
  /** Returns false if the type's codec or bit depth rules out a sample format. An unknown codec rules out all of them. */
  allows(encoding: SampleEncoding): boolean;
}

/**
 * For each sample format, a pattern for the subtypes and codec names that mean it. The bare name `pcm` is not listed,
 * because it does not identify a format.
 */
const ENCODINGS: [SampleEncoding, RegExp][] = [
  ['mulaw', /^(pcmu|m?u-?law|g711u)\b/],
  ['alaw', /^(pcma|a-?law|g711a)\b/],
  ['uint8', /^[lu]8$/],
  ['int16', /^(l|s|linear)16/],
  ['int24', /^[ls]24/],
  ['int32', /^[ls]32/],
  ['float32', /^f(loat)?32/],
];

/** Codec names that do not identify one sample format. Each has a pattern for the formats that it can stand for. */
const FAMILIES = [
  [/^(|l?pcm|raw|wave?|1|binary|base64)$/, /./],
  [/^(linear|int|signed)/, /^int/],
  [/^unsigned/, /^uint/],
  [/^float/, /^float/],
];

const COMPRESSED = /^(mpeg|mp[234a]|ogg|flac|webm|m4a|aac|amr|g\.?72|gsm|speex|vorbis|ilbc|e?ac3|l20)|opus|adpcm/;

export function parseMediaType(text: string): MediaType {
  const type = text.toLowerCase();
  const parameter = (name: string): string | undefined => new RegExp(`; *(?:${name})="?([^;" ]+)`).exec(type)?.[1];
  const numeric = (name: string): number | undefined => {
    const value = parameter(name);
    return value === undefined ? undefined : Number.parseFloat(value) * (/\dk/.test(value) ? 1000 : 1);
  };
  const subtype = /^(?:audio|video)\/([^; ]*)/.exec(type)?.[1] ?? '';
  const codec = subtype && parameter('codecs?|encoding|format');
  const bits = numeric('bits?|sample-size-bits');
  // Collect the names that may identify the sample format, in order of priority. A bit depth of 16 or 24 counts as the
  // name `l16` or `l24`. Depths of 8 and 32 are ignored, because several formats have those sizes.
  const names = [codec || '', subtype, bits === 16 || bits === 24 ? `l${bits}` : ''].map((name) =>
    name.replace(/^(audio\/)?(x-)?(pcm_|g711[_-])?/, ''),
  );
  const order = parameter('endian(?:ness)?|is-big-endian') ?? /\d([lb])e$/.exec(names[0] || names[1])?.[1];
  const contents: [Content, boolean][] = [
    ['compressed', names.some((name) => COMPRESSED.test(name))],
    ['document', /json|html|event-stream/.test(type)],
    ['text', /^text\/|xml/.test(type)],
    ['basic', names[1] === 'basic' && !codec],
  ];
  const [byCodec, bySubtype, byBits] = names.map((name) => ENCODINGS.find(([, pattern]) => pattern.test(name))?.[0]);
  const family = FAMILIES.find(([pattern]) => pattern.test(names[0]))?.[1];
  return {
    content: contents.find(([, applies]) => applies)?.[0],
    encoding: byCodec ?? bySubtype ?? byBits,
    littleEndian: order === undefined ? undefined : !/^(b|true)/.test(order),
    sampleRate: numeric('(?:sample[_-]?)?rate'),
    channels: numeric('channels|channel-count'),
    allows: (encoding) =>
      encoding === (byCodec ?? bySubtype) ||
      (!!family?.test(encoding) && (!bits || bits === 8 * SAMPLE_BYTES[encoding])),
  };
}
