/** Encodes and decodes the state that hosts save. Every version that was ever released must stay readable. */

import { decodeBase64, encodeBase64 } from '../pcm/base64.js';
import { checkBytes } from '../pcm/bytes.js';
import { checkChoice, checkNumber, checkRate, refuse } from '../shared/checks.js';
import { BinfoldError, refuseFile } from '../shared/errors.js';
import { PARAMETERS, type ParameterName, type ParameterValues } from './parameters.js';

/** An impulse response, with the name that the user interface shows for it. */
export interface NamedResponse {
  readonly name: string;
  readonly sampleRate: number;
  readonly channels: readonly Float32Array[];
}

/** The plugin's saved state, as plain JSON. */
export interface PluginState {
  readonly version: 1;
  /** `mix` is from 0 to 1. `gain` is in dB. */
  readonly parameters: { readonly mix: number; readonly gain: number };
  readonly response: {
    readonly name: string;
    readonly sampleRate: number;
    /** The samples of each channel, as little-endian 32-bit floats encoded in Base64. */
    readonly channels: readonly string[];
    /** The 32-bit FNV-1a hash of the bytes of all channels. */
    readonly checksum: number;
  };
}

export const STATE_VERSION = 1;

function checksumOf(channels: readonly Uint8Array[]): number {
  let hash = 0x811c9dc5;
  for (const bytes of channels)
    for (let at = 0; at < bytes.length; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return hash >>> 0;
}

export function encodeResponse({ name, sampleRate, channels }: NamedResponse): PluginState['response'] {
  const bytes = channels.map((samples) => checkBytes('channels', samples));
  return { name, sampleRate, channels: bytes.map(encodeBase64), checksum: checksumOf(bytes) };
}

function decodeResponse({ name, sampleRate, channels, checksum }: PluginState['response']): NamedResponse {
  const bytes = channels.map(decodeBase64);
  if (checksumOf(bytes) !== checksum) throw new Error('its response does not match its checksum');
  if (typeof name !== 'string') refuse('response.name', name, 'a string');
  return {
    name,
    sampleRate: checkRate('response.sampleRate', sampleRate),
    channels: bytes.map(({ buffer }) => new Float32Array(buffer)),
  };
}

export function decodeState(state: PluginState): { parameters: ParameterValues; response: NamedResponse } {
  if (state?.version > STATE_VERSION)
    refuseFile(
      `The state has version ${state.version}, but this plugin reads up to ${STATE_VERSION}. Load it with a newer binfold.`,
    );
  try {
    checkChoice('version', state?.version, [STATE_VERSION]);
    const checkParameter = (name: ParameterName): number =>
      checkNumber(name, state.parameters?.[name], PARAMETERS[name].minValue, PARAMETERS[name].maxValue);
    return {
      parameters: { mix: checkParameter('mix'), gain: checkParameter('gain') },
      response: decodeResponse(state.response),
    };
  } catch (cause) {
    const finding =
      cause instanceof TypeError ? 'its response is missing' : (cause as Error).message.replace(/\.$/, '');
    throw new BinfoldError(
      'unreadable-file',
      `The state is damaged: ${finding}. Pass the complete result of getState.`,
      {
        cause,
      },
    );
  }
}
