import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readImpulseResponse } from 'binfold/io';
import { expect } from 'vitest';

export const BACKENDS = ['simd', 'fft.js'];
export const METHODS = ['direct', 'overlap-save', 'overlap-add', 'polyphase-fft'];

/** Returns the error, once it has the code and its message matches. */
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

export function readManifest() {
  const file = join(DATA, 'manifest.json');
  if (existsSync(file)) return JSON.parse(readFileSync(file, 'utf8'));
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
