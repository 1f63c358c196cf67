import { designBandpass, designBandstop, designHighpass, designLowpass } from 'binfold/dsp';
import { expect, test } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { decibels, gainAt, peakIndex } from '../../support/signals.js';

// Each list is the first half of the symmetric taps that SciPy 1.17 returns for
// firwin(tapCount, cutoff, window=('kaiser', kaiser_beta(attenuation)), pass_zero=…, fs=48000).
test.each([
  [designLowpass, { tapCount: 6, cutoff: 4000 }, [0.0001300661227, 0.0710338341691, 0.4288360997081]],
  [
    designHighpass,
    { tapCount: 7, cutoff: 9000, attenuation: 40 },
    [0.0059993310763, -0.0560071396156, -0.2499563972808, 0.6241001468222],
  ],
  [
    designBandpass,
    { tapCount: 8, cutoff: [6000, 14000], attenuation: 60 },
    [-0.0008427479853, -0.0975518701435, -0.1265995809123, 0.4471212494719],
  ],
  [
    designBandstop,
    { tapCount: 7, cutoff: [6000, 14000], attenuation: 20 },
    [0.1172774658968, 0.186587305686, -0.0643897977145, 0.5210500522634],
  ],
])("design %# has the taps of SciPy's firwin", (design, options, half) => {
  const expected = [...half, ...half.toReversed().slice(options.tapCount % 2)];
  expect([...design({ sampleRate: 48000, ...options })]).toEqual(expected.map((tap) => expect.closeTo(tap, 11)));
});

test.each(['linear', 'minimum'])('with %s phase, the gain is -6 dB at each cutoff', (phase) => {
  for (const [design, cutoff, passes, stops] of [
    [designLowpass, 5000, [0, 4000], [6000, 24000]],
    [designHighpass, 5000, [6000, 24000], [0, 4000]],
    [designBandpass, [5000, 9000], [6000, 8000], [0, 4000, 10000, 24000]],
    [designBandstop, [5000, 9000], [0, 4000, 10000, 24000], [6000, 8000]],
  ]) {
    const taps = design({ sampleRate: 48000, cutoff, tapCount: 201, attenuation: 80, phase });
    const gainDb = (frequency) => decibels(gainAt(taps, frequency, 48000));
    expect(taps).toHaveLength(201);
    for (const frequency of [cutoff].flat()) expect(gainDb(frequency)).toBeCloseTo(-6.02, 1);
    for (const frequency of passes) expect(gainDb(frequency)).toBeCloseTo(0, 1);
    for (const frequency of stops) expect(gainDb(frequency)).toBeLessThan(-78);
    expect(peakIndex(taps) < 50).toBe(phase === 'minimum');
  }
});

test.each([1, 2, 3])('a low-pass of %i taps passes 0 Hz at unit gain', (tapCount) => {
  for (const phase of ['linear', 'minimum'])
    expect(gainAt(designLowpass({ sampleRate: 48000, cutoff: 100, tapCount, phase }), 0, 48000)).toBeCloseTo(1, 3);
});

test.each([
  [designLowpass, { cutoff: 4000 }, 'invalid-option', 'tapCount'],
  [designLowpass, { tapCount: 11 }, 'invalid-option', 'cutoff'],
  [designLowpass, { cutoff: 24000, tapCount: 11 }, 'invalid-option', 'cutoff'],
  [designLowpass, { cutoff: 0, tapCount: 11 }, 'invalid-option', 'cutoff'],
  [designLowpass, { passband: 4000, stopband: 5000, tapCount: 11 }, 'invalid-option', 'tapCount'],
  [designLowpass, { cutoff: 4000, tapCount: 11, phase: 'zero' }, 'invalid-option', 'phase'],
  [designHighpass, { cutoff: 4000, tapCount: 10 }, 'invalid-option', 'tapCount'],
  [designBandstop, { cutoff: [4000, 8000], tapCount: 10 }, 'invalid-option', 'tapCount'],
  [designBandpass, { cutoff: 4000, tapCount: 11 }, 'invalid-option', 'cutoff'],
  [designBandpass, { cutoff: [8000, 4000], tapCount: 11 }, 'invalid-option', 'cutoff'],
  [designLowpass, { cutoff: 4000, tapCount: 2 ** 22 + 1 }, 'limit-exceeded', 'tapCount'],
  [designLowpass, { cutoff: 4000, tapCount: 2 ** 17 + 1, phase: 'minimum' }, 'limit-exceeded', 'tapCount'],
])('wrong options, case %#, are refused', (design, options, code, option) => {
  expect(expectRefusal(() => design({ sampleRate: 48000, ...options }), code).option).toContain(option);
});
