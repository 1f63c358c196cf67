/** Checks that detect `'float32'` data which is not audio in the range from -1 to 1. */

import { refuseAudio } from './audio.js';
import { viewOf } from './bytes.js';
import type { Frames } from './samples.js';

/** 180 dB above full scale. */
const ABSURD_LEVEL = 1e9;
/** 30 dB above full scale. */
const LOUD_LEVEL = 32;

/**
 * Throws if the bytes seem to be integer samples and not floats. When integer samples are read as floats, loud audio
 * gives huge values, and quiet audio gives NaN about half of the time.
 */
export function checkAreFloats({ bytes }: Frames): void {
  const [view, count] = [viewOf(bytes), bytes.length / 4];
  let [absurd, invalid] = [0, 0];
  for (let at = 0; at < bytes.length; at += 4) {
    const size = Math.abs(view.getFloat32(at, true));
    if (size > ABSURD_LEVEL && size < Infinity) absurd = size;
    else if (Number.isNaN(size)) invalid++;
  }
  if (absurd === 0 && !(invalid >= 8 && invalid > count / 4 && invalid < count)) return;
  refuseAudio(
    'data',
    `is not audio in the format 'float32': it holds ${absurd ? `a sample of ${absurd.toPrecision(1)}` : `NaN ${invalid} times`}. Set format to the actual format of the bytes, such as 'int16'`,
  );
}

/**
 * Throws if the floats seem to be on an integer scale, such as -32768 to 32767. Loud audio on that scale is far above
 * 1. Quiet audio on that scale consists only of whole numbers, with varying magnitudes.
 */
export function checkFullScale({ bytes, layout }: Frames): void {
  const [view, count] = [viewOf(bytes), bytes.length / 4];
  let [loud, whole, peak, sum] = [0, 0, 0, 0];
  for (let at = 0; at < bytes.length; at += 4) {
    const size = Math.abs(view.getFloat32(at, layout.littleEndian));
    if (!(size < Infinity)) continue;
    if (size > LOUD_LEVEL) loud++;
    if (size === Math.floor(size)) whole++;
    if (size > peak) peak = size;
    sum += size;
  }
  const areIntegers = count >= 64 && whole === count && peak >= 3 && sum > count / 2 && 2 * sum < peak * count;
  if (areIntegers || loud > Math.min(8, count / 4))
    refuseAudio(
      'data',
      `has floats up to ${Math.round(peak)}, but full scale is 1. Divide 16-bit sample values by 32768`,
    );
}
