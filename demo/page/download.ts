import { encodeWav } from 'binfold/io';

/** Saves samples as a WAV file, whose name ends with the sample rate. */
export function downloadWav(name: string, samples: Float32Array | Float64Array, sampleRate: number): void {
  const href = URL.createObjectURL(new Blob([encodeWav(samples, sampleRate)], { type: 'audio/wav' }));
  Object.assign(document.createElement('a'), { href, download: `${name}-${sampleRate}.wav` }).click();
  // The browser does not report when it has finished reading the URL.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
