/** Parses what a media type, such as `audio/L16;rate=16000`, says about the samples in a body. */

import type { SampleEncoding } from './samples.js';

/**
 * What a media type names, if that is not a sample encoding:
 *
 * - `basic`: `audio/basic` with no codec. It should mean mu-law, but services put it on any audio.
 * - `compressed`: audio that needs a decoder.
 * - `document`: JSON, HTML or server-sent events.
 * - `text`: other text. Servers also use `text/plain` for any file that they do not know.
 */
export type Content = 'basic' | 'compressed' | 'document' | 'text';

/** The statements of a media type. A property is `undefined` if the type does not state it. */
export interface MediaType {
  readonly content: Content | undefined;
  readonly encoding: SampleEncoding | undefined;
  readonly littleEndian: boolean | undefined;
  readonly sampleRate: number | undefined;
  readonly channels: number | undefined;
}

/** Each pattern matches a subtype or the name of a codec. The name `pcm` alone fits every encoding, so it is absent. */
const ENCODINGS: [SampleEncoding, RegExp][] = [
  ['mulaw', /^(pcmu|m?u-?law|g711u)\b/],
  ['alaw', /^(pcma|a-?law|g711a)\b/],
  ['uint8', /^[lu]8$/],
  ['int16', /^(l|s|linear)16/],
  ['int24', /^[ls]24/],
  ['int32', /^[ls]32/],
  ['float32', /^f(loat)?32/],
];

const COMPRESSED = /^(mpeg|mp[234a]|ogg|flac|webm|m4a|aac|amr|g\.?72|gsm|speex|vorbis|ilbc|e?ac3|l20)|opus|adpcm/;

export function parseMediaType(text: string): MediaType {
  const type = text.toLowerCase();
  const parameter = (name: string): string | undefined => new RegExp(`; *(?:${name})="?([^;" ]+)`).exec(type)?.[1];
  const numeric = (name: string): number | undefined => {
    const value = Number.parseFloat(parameter(name) ?? '');
    return Number.isNaN(value) ? undefined : value;
  };
  const subtype = /^(?:audio|video)\/([^; ]*)/.exec(type)?.[1] ?? '';
  const codec = subtype && parameter('codecs?|encoding|format');
  const bits = numeric('bits?|sample-size-bits');
  // A size of 8 or 32 bits fits several encodings, so it names none.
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
  return {
    content: contents.find(([, applies]) => applies)?.[0],
    encoding: names.map((name) => ENCODINGS.find(([, pattern]) => pattern.test(name))?.[0]).find(Boolean),
    littleEndian: order === undefined ? undefined : !/^(b|true)/.test(order),
    sampleRate: numeric('(?:sample[_-]?)?rate'),
    channels: numeric('channels|channel-count'),
  };
}
