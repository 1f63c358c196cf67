/** Time-domain filtering. `Kernels.dot` and `Kernels.interpolate` in `kernels.ts` document these functions. */
import { Sample } from './precision';
import { add, bytes, highHalves, LANES, lowHalves, multiply, SAMPLE, splat, VECTOR, zipHigh, zipLow } from './vector';

function addProduct(sum: v128, samples: usize, taps: usize): v128 {
  return add(sum, multiply(v128.load(samples), v128.load(taps)));
}

/**
 * Stores four sums, one over the lanes of each vector. Summing four vectors together costs little more than summing
 * one.
 */
function storeTotals(target: usize, a: v128, b: v128, c: v128, d: v128): void {
  if (LANES === 4) {
    const front = add(zipLow(a, b), zipHigh(a, b));
    const back = add(zipLow(c, d), zipHigh(c, d));
    v128.store(target, add(lowHalves(front, back), highHalves(front, back)));
  } else {
    v128.store(target, add(lowHalves(a, b), highHalves(a, b)));
    v128.store(target, add(lowHalves(c, d), highHalves(c, d)), VECTOR);
  }
}

export function dot(
  target: i32,
  count: i32,
  source: i32,
  table: i32,
  width: i32,
  offsets: i32,
  firstBranch: i32,
  branches: i32,
): void {
  const groupSize = 4 * bytes(width);
  const output = bytes(target);
  const period = bytes(load<i32>(bytes(offsets) + 4 * <usize>branches));
  let branch = <usize>firstBranch;
  let input = bytes(source);
  for (let done: usize = 0; done < bytes(count); done += 4 * SAMPLE) {
    const starts = bytes(offsets) + 4 * branch;
    let input0 = input + bytes(load<i32>(starts));
    let input1 = input + bytes(load<i32>(starts, 4));
    let input2 = input + bytes(load<i32>(starts, 8));
    let input3 = input + bytes(load<i32>(starts, 12));
    let taps = bytes(table) + branch * bytes(width);
    const end = taps + groupSize;
    let sum0 = splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    do {
      sum0 = addProduct(sum0, input0, taps);
      sum1 = addProduct(sum1, input1, taps + VECTOR);
      sum2 = addProduct(sum2, input2, taps + 2 * VECTOR);
      sum3 = addProduct(sum3, input3, taps + 3 * VECTOR);
      input0 += VECTOR;
      input1 += VECTOR;
      input2 += VECTOR;
      input3 += VECTOR;
      taps += 4 * VECTOR;
    } while (taps !== end);
    storeTotals(output + done, sum0, sum1, sum2, sum3);
    branch += 4;
    if (branch === <usize>branches) {
      branch = 0;
      input += period;
    }
  }
}

function total(sum: v128): Sample {
  const halves = add(sum, highHalves(sum, sum));
  const first = v128.extract_lane<Sample>(halves, 0);
  return LANES === 4 ? first + v128.extract_lane<Sample>(halves, 1) : first;
}

export function interpolate(
  target: i32,
  count: i32,
  source: i32,
  table: i32,
  width: i32,
  phases: i32,
  cursor: i32,
): void {
  // Positions are fixed-point numbers with 40 fractional bits, so shifts and masks give the phase and its remainder.
  const one = <f64>((<i64>1) << 40);
  const step = <i64>(load<f64>(bytes(cursor), 8) * one + 0.5);
  const phaseShift = <i64>(40 - ctz(phases));
  const remainderMask = ((<i64>1) << phaseShift) - 1;
  const remainderScale = <Sample>(phases / one);
  let position = <i64>(load<f64>(bytes(cursor)) * one);
  for (let index = 0; index < count; index++) {
    let input = bytes(source + <i32>(position >> 40));
    let taps = bytes(table + 3 * width * (<i32>(position >> phaseShift) & (phases - 1)));
    const end = input + bytes(width);
    let constant = splat(0);
    let linear = constant;
    let quadratic = constant;
    do {
      constant = addProduct(constant, input, taps);
      linear = addProduct(linear, input, taps + VECTOR);
      quadratic = addProduct(quadratic, input, taps + 2 * VECTOR);
      input += VECTOR;
      taps += 3 * VECTOR;
    } while (input !== end);
    const remainder = v128.splat<Sample>(<Sample>(position & remainderMask) * remainderScale);
    const sum = add(constant, multiply(remainder, add(linear, multiply(remainder, quadratic))));
    store<Sample>(bytes(target + index), total(sum));
    position += step;
  }
}
