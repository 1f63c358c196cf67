import { convolve, upfirdn } from 'binfold/dsp';
import { describe, expect, test } from 'vitest';
import { noise } from '../../support/signals.js';

const [left, right] = [noise(400, 1), noise(400, 2)];

describe.each([
  ['convolve', (signal) => convolve(signal, [1, 2])],
  ['upfirdn', (signal) => upfirdn([1, 2], signal, 3, 2)],
])('%s', (_, run) => {
  test('treats plain arrays as it treats Float32Arrays', () => {
    expect(run(Object.freeze([...left]))).toEqual(run(left));
    expect(run([[...left]])).toEqual(run([left]));
    expect(run([[...left], Float64Array.from(right)])).toEqual(run([left, right]));
  });

  test.each([
    [[1, '2'], /\[1\] is '2', but every sample must be a number/],
    [[null, 1], /\[0\] is null/],
    [Array(3), /\[0\] is undefined/],
    [[[1], [true]], /\[1\]\[0\] is true/],
    [[1, [2]], /\[1\] is an array of 1/],
    [[[1, 2], [3]], /has 1 frames/],
    [Array(100).fill([0, 1]), /100 channels.*not one for each frame/],
  ])('refuses %j', (signal, message) => expect(() => run(signal)).toThrow(message));
});
