/**
 * Finds the mirror images in a band that is played as real audio. A real signal has each tone at +f and at -f. If a
 * band's filter reaches across 0 Hz or the Nyquist frequency, it passes both copies, and a frequency shift turns them
 * into two different tones. Also, if the shifted band reaches across 0 Hz or the Nyquist frequency, the part beyond is
 * reflected back.
 */

import { showLimit } from './bank-filters.js';
import type { BandSettings, BankSettings } from './bank-options.js';

/** Returns a warning if the band has a mirror image. A band with the caller's own taps is not examined. */
export function describeImage(
  index: number,
  { frequency, outputFrequency, invert, filter: { widths } }: BandSettings,
  { sampleRate, inputs }: BankSettings,
): string | undefined {
  // An `outputFrequency` of 0 gets no warning. It overlays the band's two halves on purpose, as a direct-conversion
  // receiver does.
  if (!widths || !outputFrequency) return undefined;
  const centre = frequency - sampleRate * Math.round(frequency / sampleRate);
  const isReal = inputs === 1;
  // A band that is not shifted gets no warning, because each mirror image coincides with the original tone.
  if (isReal && centre === (invert ? -outputFrequency : outputFrequency)) return undefined;
  const roomAround = (hertz: number): number => Math.min(hertz, sampleRate / 2 - hertz);
  const [atInput, atOutput] = [isReal ? roomAround(Math.abs(centre)) : Infinity, roomAround(outputFrequency)];
  const widest = 2 * Math.min(atInput, atOutput);
  // The tolerance allows for rounding in widths that the caller computed to fit exactly.
  if (widths.stopbandWidth <= widest + 1e-9 * sampleRate) return undefined;
  const [option, value] = atInput <= atOutput ? ['frequency', frequency] : ['outputFrequency', outputFrequency];
  const fix =
    widest > widths.bandwidth
      ? `Set its stopbandWidth to at most ${showLimit(widest)}`
      : `Choose ${option} so that the whole stopbandWidth lies between those two frequencies, or narrow the band`;
  return `binfold: band ${index} is played with a mirror image. Its filter is ${Number(widths.stopbandWidth.toFixed(2))} Hz wide at the stopband, so around its ${option} of ${value} Hz it reaches across 0 Hz or the Nyquist frequency. ${fix}.`;
}
