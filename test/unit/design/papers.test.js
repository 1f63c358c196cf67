/** The papers' own figures. `docs/how-it-works.md` cites them. */
import {
  additionsPerOutput,
  analyzeBlockFilter,
  estimateOptimum,
  multiplicationsPerOutput,
  optimalFftSize,
} from 'binfold/analysis';
import { createFilter, createFilterBank, createResampler, designLowpass, planFilter } from 'binfold/dsp';
import { describe, expect, test } from 'vitest';
import {
  decibels,
  errorDb,
  exactBand,
  fitTone,
  largestDifference,
  noise,
  through,
  throughBank,
  tone,
} from '../../support/signals.js';
import { TABLE_II, TABLE_III, TABLE_IV, TAPS } from '../support/johansson-tables.js';

const range = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);

describe('Zou, Muramatsu and Kiya', () => {
  const job = { method: 'polyphase-fft', up: 3 };

  test.each([
    [2, [645, 321, 213, 159, 105, 78, 69, 51, 33, 24, 21, 15, 9, 6, 3]],
    [3, [429, 213, 141, 105, 69, 51, 45, 33, 24, 21, 15, 9, 6, 3]],
  ])('Table 1: the block delays at which %i partitions share an inverse', (partitions, delays) => {
    const plans = range(2, 432).map((blockSize) =>
      planFilter({ ...job, taps: noise(1296), blockSize, partitions, quantum: 1, sampleRate: 1 }),
    );
    expect(
      plans
        .filter(({ stages }) => stages[0].inverseFfts === 'one')
        .map(({ blockDelay }) => 3 * blockDelay)
        .reverse(),
    ).toEqual(delays);
  });

  test('multiplications at a block delay of 105', () => {
    const count = (options) => multiplicationsPerOutput({ ...job, tapCount: 1296, blockSize: 36, ...options });
    const [whole, each, one] = [
      count(),
      count({ partitions: 2, inverseFfts: 'each' }),
      count({ partitions: 2, inverseFfts: 'one' }),
    ];
    expect([whole, each, one].map((value) => value.toFixed(3))).toEqual(['78.296', '62.944', '45.111']);
    expect([each, whole].map((value) => (100 * (1 - one / value)).toFixed(1))).toEqual(['28.3', '42.4']);
  });

  test('additions, with the numbers put into (27), (42) and (58)', () => {
    const count = (options) => 108 * additionsPerOutput({ ...job, tapCount: 1296, blockSize: 36, ...options });
    expect(count()).toBeCloseTo(4 * 5636 + 3 * 512 * 1.5);
    expect(count({ partitions: 2, inverseFfts: 'each' })).toBeCloseTo(7 * 2436 + 3 * 256 * 2 * 1.5 + 3 * (256 - 216));
    expect(count({ partitions: 2 })).toBeCloseTo(4 * 2436 + 3 * 256 * 4);
  });
});

describe('Muramatsu and Kiya', () => {
  test.each([
    [1, 2, ['11.491', '14.873', '20.002']],
    [2, 1, ['5.695', '7.420', '9.998']],
  ])('multiplications of overlap-add at %i/%i', (up, down, expected) => {
    const counts = [32, 128, 1024].map((tapCount) => {
      const blockSize = down * Math.floor((8 * tapCount - tapCount + up) / (up * down));
      return multiplicationsPerOutput({
        method: 'overlap-add',
        tapCount,
        up,
        down,
        blockSize,
        fftSize: (8 * tapCount) / up,
      });
    });
    expect(counts.map((count) => count.toFixed(3))).toEqual(expected);
  });

  test('additions, with the numbers put into (41) and (42)', () => {
    const count = (method) =>
      112 * additionsPerOutput({ method, tapCount: 31, down: 2, blockSize: 224, complex: true });
    expect(count('overlap-save')).toBeCloseTo(5380 + 2308 + 3 * 256 + 2 * 128);
    expect(count('overlap-add') - count('overlap-save')).toBeCloseTo(2 * 15);
  });

  test('the relaxed condition fits a block that the plain one does not', () => {
    expect(
      planFilter({ taps: noise(132), down: 4, method: 'overlap-save', blockSize: 128, partitions: 1 }).stages[0]
        .fftSize,
    ).toBe(256);
  });
});

describe('Johansson and Gustafsson', () => {
  const best = (tapCount, complex) => {
    const fftSize = optimalFftSize(tapCount);
    return multiplicationsPerOutput({
      method: 'overlap-save',
      tapCount,
      fftSize,
      blockSize: fftSize - tapCount + 1,
      complex,
    });
  };

  test.each([
    ['II', { method: 'overlap-add' }, TABLE_II],
    ['III', { method: 'overlap-save' }, TABLE_III],
    ['IV', { method: 'overlap-save', twiddleBits: 8 }, TABLE_IV],
  ])('Table %s', (_, options, table) => {
    const { impulseResponses } = analyzeBlockFilter({
      taps: TAPS,
      blockSize: 4,
      fftSize: 10,
      spectrumBits: 8,
      ...options,
    });
    for (const [phase, response] of impulseResponses.entries())
      expect(
        largestDifference(
          response,
          table.map((row) => row[phase]),
        ),
      ).toBeLessThan(1e-12);
  });

  test('the best power of two, and its cost', () => {
    expect([128, 1024, 4096].map(optimalFftSize)).toEqual([1024, 8192, 32768]);
    expect([128, 1024, 4096].map((tapCount) => best(tapCount).toFixed(3))).toEqual(['9.708', '13.142', '15.428']);
  });

  test.each([
    [{ symmetric: true }, [9, ...range(11, 256)]],
    [{ symmetric: true, complex: true }, [3, ...range(5, 256)]],
    [{}, range(3, 256)],
  ])('where the frequency domain beats a direct filter with %j', (kind, winners) => {
    expect(
      range(2, 256).filter(
        (tapCount) => best(tapCount, kind.complex) < multiplicationsPerOutput({ method: 'direct', tapCount, ...kind }),
      ),
    ).toEqual(winners);
  });

  test.each([32, 128, 4096])('the estimates for %i taps lie near a search over all lengths', (tapCount) => {
    const counts = range(tapCount, 16 * tapCount).map(
      (size) => (size * Math.log2(size) - 1.5 * size + 4) / (size - tapCount + 1),
    );
    const least = counts.reduce((a, b) => Math.min(a, b));
    const { fftSize, roughFftSize, multiplications, roughMultiplications } = estimateOptimum(tapCount);
    expect(Math.abs(fftSize - tapCount - counts.indexOf(least))).toBeLessThan(1);
    expect(Math.abs(roughFftSize / fftSize - 1)).toBeLessThan(0.1);
    expect(Math.abs(multiplications / least - 1)).toBeLessThan(0.01);
    expect(Math.abs(roughMultiplications / least - 1)).toBeLessThan(0.15);
  });

  test('Example 2: the worst response lies about 10 dB above the aliasing terms', () => {
    // A Kaiser filter of the example's length stands in for its equiripple one, whose taps the paper leaves out.
    const taps = designLowpass({ sampleRate: 2, passband: 0.3, stopband: 0.5, attenuation: 57 });
    const analysis = analyzeBlockFilter({
      taps,
      method: 'overlap-add',
      blockSize: 30,
      fftSize: 64,
      spectrumBits: 8,
      twiddleBits: 8,
    });
    const worst = (responses) => Math.max(...responses.flatMap(({ gainDb }) => [...gainDb.subarray(256)]));
    expect(taps.length).toBe(35);
    expect(Math.abs(worst(analysis.frequencyResponses(512)) - worst(analysis.aliasing(512)) - 10)).toBeLessThan(3);
  });

  test('Example 3: padding each spectrum with zeros dips between bins, and the resampler does not', () => {
    const taps = range(0, 31).map((time) =>
      range(-8, 8).reduce(
        (sum, bin) => sum + Math.cos((2 * Math.PI * bin * time) / 32) / (Math.abs(bin) === 8 ? 32 : 16),
        0,
      ),
    );
    const { impulseResponses } = analyzeBlockFilter({ taps, method: 'overlap-add', blockSize: 32, fftSize: 32 });
    const quality = (signal, bin) => {
      const { level, rest } = fitTone(signal.slice(1024, 3072), bin, 32);
      return decibels(level / rest);
    };
    const upsampled = (bin, frame, phase) => (frame % 2 ? 0 : Math.sin((2 * Math.PI * bin * frame) / 32 + phase));
    const padded = (bin, phase = 0) =>
      range(0, 3071).map((frame) =>
        impulseResponses[frame % 32].reduce((sum, tap, age) => sum + tap * upsampled(bin, frame - age + 31, phase), 0),
      );
    expect(quality(padded(6), 6)).toBeGreaterThan(200);
    // Between bins it depends on the tone's phase, and 13 dB is the best.
    expect(Math.abs(Math.max(...range(0, 15).map((step) => quality(padded(6.5, step / 5), 6.5))) - 13)).toBeLessThan(1);
    for (const bin of [6, 6.25, 6.5]) {
      expect(
        quality(
          through(
            createResampler({ inputRate: 16000, outputRate: 32000, method: 'overlap-save' }),
            tone(2048, bin, 16),
          ),
          bin,
        ),
      ).toBeGreaterThan(120);
    }
  });
});

describe('Borgerding', () => {
  const [taps, signal] = [noise(257), noise(5000, 2)];

  test('adding four quarters of 1,024 bins equals every fourth frame of the full inverse', () => {
    const [full, folded] = [1, 4].map((down) =>
      createFilter({ taps, down, method: 'overlap-save', blockSize: 768, partitions: 1 }),
    );
    expect([full, folded].map(({ plan }) => plan.stages[0].fftSize)).toEqual([1024, 1024]);
    expect(
      errorDb(
        through(folded, signal),
        through(full, signal).filter((_, frame) => frame % 4 === 0),
      ),
    ).toBeLessThan(-125);
  });

  test('mixing is continuous on the multiples of V bins that plain rotation needs, and between them too', () => {
    const bins = [100, 101, 102, 103, 101.37];
    const bank = createFilterBank({
      sampleRate: 1024,
      method: 'overlap-save',
      blockSize: 768,
      bands: bins.map((frequency) => ({ frequency, decimation: 4, taps })),
    });
    const [{ fftSize, blockSize }] = bank.plan.stages;
    const overlapFactor = fftSize / (taps.length - 1);
    // A rotation's phase steps from block to block unless the block holds whole cycles of it.
    expect(bins.filter((bin) => (bin * blockSize) % fftSize === 0)).toEqual([
      Math.round(101.37 / overlapFactor) * overlapFactor,
    ]);
    for (const [band, [inPhase]] of throughBank(bank, [signal]).entries())
      expect(errorDb(inPhase, exactBand(taps, [signal], bins[band] / 1024, 4)[0])).toBeLessThan(-120);
  });
});
