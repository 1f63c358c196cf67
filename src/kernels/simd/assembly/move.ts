/** Kernels that copy or add ranges of samples. `Kernels` in `kernels.ts` documents them. */
import { Sample } from './precision';
import { add, bytes, constant, SAMPLE, VECTOR } from './vector';

/** For fewer bytes than this, a loop is faster than `memory.copy`, which has the overhead of a function call. */
const MIN_BULK_BYTES: usize = 768;

export function copy(target: i32, source: i32, count: i32): void {
  const to = bytes(target);
  const from = bytes(source);
  const size = bytes(count);
  if (size >= MIN_BULK_BYTES) {
    memory.copy(to, from, size);
    return;
  }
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

const SMALLEST = memory.data<Sample>([1e-18]);
const INFINITE = memory.data<Sample>([Infinity]);
const SIGN = memory.data<Sample>([-0.0]);

export function copySanitized(target: i32, source: i32, count: i32): void {
  const smallest = constant(SMALLEST);
  const infinite = constant(INFINITE);
  const sign = constant(SIGN);
  const end = bytes(target + count);
  for (let to = bytes(target), from = bytes(source); to < end; to += VECTOR, from += VECTOR) {
    const samples = v128.load(from);
    const size = v128.andnot(samples, sign);
    v128.store(to, v128.and(samples, v128.and(v128.gt<Sample>(size, smallest), v128.lt<Sample>(size, infinite))));
  }
}
