/** Moving samples about. At a quantum's length, these loops beat the call that `memory.copy` makes. */
import { Sample } from './precision';
import { add, bytes, SAMPLE, splat, VECTOR } from './vector';

export function copy(target: i32, source: i32, count: i32): void {
  const to = bytes(target);
  const from = bytes(source);
  const size = bytes(count);
  let offset: usize = 0;
  for (; offset + 2 * VECTOR <= size; offset += 2 * VECTOR) {
    v128.store(to + offset, v128.load(from + offset));
    v128.store(to + offset, v128.load(from + offset, VECTOR), VECTOR);
  }
  for (; offset < size; offset += SAMPLE) store<Sample>(to + offset, load<Sample>(from + offset));
}

export function accumulate(target: i32, source: i32, count: i32): void {
  const to = bytes(target);
  const from = bytes(source);
  const size = bytes(count);
  let offset: usize = 0;
  for (; offset + VECTOR <= size; offset += VECTOR) {
    v128.store(to + offset, add(v128.load(to + offset), v128.load(from + offset)));
  }
  for (; offset < size; offset += SAMPLE) {
    store<Sample>(to + offset, load<Sample>(to + offset) + load<Sample>(from + offset));
  }
}

export function gather(target: i32, targetStep: i32, source: i32, sourceStep: i32, count: i32): void {
  for (let to = bytes(target), from = bytes(source); count > 0; count--) {
    store<Sample>(to, load<Sample>(from));
    to += bytes(targetStep);
    from += bytes(sourceStep);
  }
}

export function copySanitized(target: i32, source: i32, count: i32): void {
  const smallest = splat(1e-18);
  const infinite = splat(f64.POSITIVE_INFINITY);
  const allButSign = v128.not(splat(-0.0));
  const to = bytes(target);
  const from = bytes(source);
  for (let offset: usize = 0; offset < bytes(count); offset += VECTOR) {
    const samples = v128.load(from + offset);
    const size = v128.and(samples, allButSign);
    const sound = v128.and(v128.gt<Sample>(size, smallest), v128.lt<Sample>(size, infinite));
    v128.store(to + offset, v128.and(samples, sound));
  }
}
