/**
 * Converts between 16-bit samples and floats, in place. Both functions may round the count up to a multiple of four.
 */
import { Sample } from './precision';
import { bytes, LANES, SAMPLE, splat } from './vector';

/**
 * Fills the buffer of `count` floats at `target`. The 16-bit input must be in the last `2 * count` bytes of that same
 * buffer, and `count` must be a multiple of four.
 */
export function decodeInt16(target: i32, count: i32): void {
  const end = bytes(target + count);
  let from = end - 2 * <usize>count;
  for (let to = bytes(target); to !== end; to += LANES === 4 ? 16 : SAMPLE) {
    if (LANES === 4) v128.store(to, f32x4.mul(f32x4.convert_i32x4_s(v128.load16x4_s(from)), splat(1.0 / 32768)));
    else store<Sample>(to, <Sample>load<i16>(from) / 32768);
    from += LANES === 4 ? 8 : 2;
  }
}

export function encodeInt16(source: i32, count: i32): void {
  const end = bytes(source + count);
  let to = bytes(source);
  for (let from = to; from < end; from += LANES === 4 ? 16 : SAMPLE) {
    if (LANES === 4) {
      const levels = i32x4.trunc_sat_f32x4_s(
        f32x4.floor(f32x4.add(f32x4.mul(v128.load(from), splat(32768)), splat(0.5))),
      );
      v128.store64_lane(to, i16x8.narrow_i32x4_s(levels, levels), 0);
    } else {
      store<i16>(to, <i16>max(-32768, min(32767, <i32>floor(load<Sample>(from) * 32768 + 0.5))));
    }
    to += LANES === 4 ? 8 : 2;
  }
}
