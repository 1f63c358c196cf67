import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readImpulseResponse } from 'binfold/io';
import { expect } from 'vitest';

export const BACKENDS = ['simd', 'fft.js'];
export const METHODS = ['direct', 'overlap-save', 'overlap-add', 'polyphase-fft'];

/** Asserts that the call throws an error with this code and a matching message, and returns the error. */
export function expectRefusal(action, code, message = /./) {
  try {
    action();
  } catch (error) {
    expect(error).toMatchObject({ name: 'BinfoldError', code, message: expect.stringMatching(message) });
    return error;
  }
  throw new Error(`Expected a refusal with the code ${code}.`);
}

/** Recordings and files from other tools are not part of the project. BINFOLD_DATA names a folder of them. */
export const DATA = process.env.BINFOLD_DATA ?? join(import.meta.dirname, '../data');

/**
 * Whether the real files are present. A test that needs them has "real files" in its name, so that CI can select it.
 */
export const HAS_REAL_FILES = existsSync(join(DATA, 'manifest.json'));

export function readManifest() {
  if (HAS_REAL_FILES) return JSON.parse(readFileSync(join(DATA, 'manifest.json'), 'utf8'));
  console.warn('Skipping the tests on real files: no manifest.json was found. BINFOLD_DATA names its folder.');
  return [];
}

export function expectTaps(source, channels, sampleRate, options) {
  const read = readImpulseResponse(source, options);
  expect({ channels: read.channels.map((samples) => [...samples]), sampleRate: read.sampleRate }).toEqual({
    channels,
    sampleRate,
  });
}
