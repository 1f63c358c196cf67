import { createFilterBank, createFilterBankNode } from 'binfold';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { decibels, fitTone, join, noise, peak, tone } from '../../support/signals.js';
import { settle, simulatedContext } from '../../support/simulated-context.js';

const RATE = 48000;
/** Shifts 100 Hz to 8 kHz up by 1 kHz. */
const SHIFT = { frequency: 4050, bandwidth: 7900, outputFrequency: 5050 };

const createNode = (band, options) => createFilterBankNode(simulatedContext(), { bands: [band], ...options });

/** The amplitude at one frequency, by the defining sum of the DFT. The signal must hold a whole number of cycles. */
function levelAt(signal, frequency) {
  let [real, imaginary] = [0, 0];
  signal.forEach((sample, frame) => {
    real += sample * Math.cos((2 * Math.PI * frequency * frame) / RATE);
    imaginary += sample * Math.sin((2 * Math.PI * frequency * frame) / RATE);
  });
  return (2 * Math.hypot(real, imaginary)) / signal.length;
}

/** Plays a tone into the node, and returns 0.1 s of its output after the filter has settled. */
const respond = (node, frequency) => node.run(19200, tone(19200, frequency, RATE)).subarray(14400);

let warn;
beforeEach(() => {
  warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
});
afterEach(() => warn.mockRestore());

describe('stopbandWidth', () => {
  test.each([
    ['a band with I and Q', { decimation: 4 }, {}],
    ['a band that is only heard', {}, {}],
    ['the portable path', {}, { backend: 'fft.js' }],
  ])('leaves no image above -100 dB, for %s', async (_, more, options) => {
    const node = await createNode({ ...SHIFT, stopbandWidth: 8100, ...more }, options);
    for (const frequency of [10, 50, 100, 300, 990, 4050, 8000, 8050]) {
      const heard = respond(node, frequency);
      expect(decibels(levelAt(heard, Math.abs(1000 - frequency)))).toBeLessThan(-100);
      const { level, rest } = fitTone(heard, frequency + 1000, RATE);
      expect(decibels(rest)).toBeLessThan(-100);
      if (frequency >= 100 && frequency <= 8000) expect(Math.abs(decibels(level))).toBeLessThan(0.1);
    }
    expect(decibels(peak(respond(node, 8100)))).toBeLessThan(-100);
    expect(warn).not.toHaveBeenCalled();
  });

  test('is named by a warning if it is missing, and the suggested value removes the image', async () => {
    const node = await createNode({ ...SHIFT, decimation: 4 }, { latencyBudget: 0.05 });
    expect(decibels(levelAt(respond(node, 300), 700))).toBeGreaterThan(-3);
    await node.retune(0, 4050);
    expect(warn).toHaveBeenCalledOnce();
    const [, width] = /band 0 .* mirror image.* stopbandWidth to at most ([\d.]+) Hz/.exec(warn.mock.lastCall[0]);
    await node.setBandwidth(0, 7900, { stopbandWidth: Number(width) });
    expect(decibels(levelAt(respond(node, 300), 700))).toBeLessThan(-100);
  });

  test.each([
    [{ frequency: 18000, outputFrequency: 2500 }, /outputFrequency of 2500 Hz.* at most 5000 Hz/],
    [{ frequency: 21500, outputFrequency: 9000 }, /its frequency of 21500 Hz.* at most 5000 Hz/],
    [{ frequency: 9000, outputFrequency: 23000 }, /Choose outputFrequency/],
    [{ frequency: 0, outputFrequency: 9000 }, /Choose frequency/],
    [{ frequency: 2500, outputFrequency: 2500, invert: true }, /at most 5000 Hz/],
    [{ frequency: 2500, outputFrequency: 2500 }],
    [{ frequency: 9000, outputFrequency: 0 }],
    [{ frequency: -9000, outputFrequency: 3000 }],
    [{ frequency: 100, decimation: 4 }],
    [{ frequency: 0, outputFrequency: 3000 }, undefined, 'complex'],
  ])('the warning for a band of 4 kHz with %j is %s', async (band, warning, input) => {
    await createNode({ bandwidth: 4000, ...band }, { input });
    expect(warn.mock.calls).toEqual(warning ? [[expect.stringMatching(warning)]] : []);
  });

  test.each([
    ['retune', 0, 2500],
    ['setOutputFrequency', 0, 2500],
    ['setBandwidth', 0, 9000],
    ['addBand', SHIFT],
  ])('%s warns if it causes an image', async (method, ...values) => {
    const node = await createNode({ frequency: 9000, bandwidth: 4000, outputFrequency: 5000 }, { outputs: 2 });
    expect(warn).not.toHaveBeenCalled();
    await node[method](...values);
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/mirror image/)]]);
  });

  test("sets the edge of a stream's band, and setBandwidth keeps the transition unless it is given another", () => {
    const bands = [{ frequency: 9000, bandwidth: 2000, stopbandWidth: 2200, decimation: 8 }];
    const bank = createFilterBank({ sampleRate: RATE, bands, latencyBudget: 0.05 });
    const gainDb = (offset) => {
      const [[inPhase, quadrature]] = bank.process(tone(14400, 9000 + offset, RATE));
      return decibels(2 * Math.hypot(inPhase.at(-1), quadrature.at(-1)));
    };
    const expectWidths = (bandwidth, stopbandWidth) => {
      for (const half of [-0.5, 0.5]) {
        expect(Math.abs(gainDb(half * bandwidth))).toBeLessThan(0.1);
        expect(gainDb(half * (0.3 * bandwidth + 0.7 * stopbandWidth))).toBeGreaterThan(-60);
        expect(gainDb(half * stopbandWidth)).toBeLessThan(-115);
      }
    };
    expectWidths(2000, 2200);
    bank.setBandwidth(0, 3000);
    expectWidths(3000, 3200);
    bank.setBandwidth(0, 1000, { stopbandWidth: 4000 });
    expectWidths(1000, 4000);
    // The transition narrows where it would otherwise let aliases into the passband.
    bank.setBandwidth(0, 5500);
    expectWidths(5500, 6500);
  });
});

describe('setOutputFrequency', () => {
  /**
   * Compares `heard` with an oscillator whose frequency steps through `frequencies` while its phase runs on. The
   * oscillator takes the next frequency whenever the present one stops fitting. Returns the largest difference, and the
   * number of frequencies used.
   */
  function followOscillator(heard, frequencies) {
    const steps = frequencies.map((frequency) => (2 * Math.PI * frequency) / RATE);
    let [real, imaginary] = [0, 0];
    for (let frame = 0; frame < 480; frame++) {
      real += (heard[frame] * Math.cos(steps[0] * frame)) / 240;
      imaginary -= (heard[frame] * Math.sin(steps[0] * frame)) / 240;
    }
    let [phase, present, largest] = [Math.atan2(imaginary, real), 0, 0];
    for (const sample of heard.subarray(1)) {
      const errorWith = (step) => Math.abs(sample - Math.hypot(real, imaginary) * Math.cos(phase + step));
      if (errorWith(steps[present]) > 1e-5 && present + 1 < steps.length) present++;
      largest = Math.max(largest, errorWith(steps[present]));
      phase += steps[present];
    }
    return { errorDb: decibels(largest), used: present + 1 };
  }

  test.each([
    [{}, {}],
    [{ decimation: 8 }, { latencyBudget: 0.03 }],
    [{ invert: true }, { method: 'overlap-save', blockSize: 96 }],
    [{}, { method: 'direct' }],
    [{}, { backend: 'fft.js' }],
  ])('makes no click: the output is one oscillator with continuous phase, with %j and %j', async (more, options) => {
    const node = await createNode({ frequency: 9000, bandwidth: 2000, outputFrequency: 3000, ...more }, options);
    const centres = [3000, 3217.3, 11000, 1500.5, 9000, 22000];
    const signal = tone(6 * 4992, 9200, RATE, 1);
    const heard = [];
    for (const [index, centre] of centres.entries()) {
      if (index > 0) await node.setOutputFrequency(0, centre);
      heard.push(node.run(4992, signal.subarray(4992 * index)));
    }
    const tones = centres.map((centre) => centre + (more.invert ? -200 : 200));
    const { errorDb, used } = followOscillator(join(heard).subarray(4000), tones);
    expect(used).toBe(6);
    expect(errorDb).toBeLessThan(-100);
    expect(peak(heard[5])).toBeCloseTo(1, 2);
  });

  test("outlasts other changes, and leaves the band's I and Q as they were", async () => {
    const band = { frequency: 9000, bandwidth: 2000, decimation: 8, outputFrequency: 3000 };
    const nodes = [await createNode(band), await createNode(band)];
    const chunks = [[], []];
    for (const [index, node] of nodes.entries()) {
      node.onchunk = ({ data }) => chunks[index].push(data);
      node.run(1280, noise(1280));
      if (index === 0) node.setOutputFrequency(0, 5000);
      await Promise.all([node.setBandwidth(0, 2500), node.retune(0, 9100)]);
      expect(levelAt(respond(node, 9200), [5100, 3100][index])).toBeCloseTo(1, 2);
      await node.flush();
    }
    expect(join(chunks[0])).toEqual(join(chunks[1]));
    expect(chunks[0].length).toBeGreaterThan(20);
  });

  test.each(['setOutputFrequency', 'retune'])('a low-pass at 0 Hz has unit gain after %s returns', async (method) => {
    const node = await createNode({ frequency: 0, bandwidth: 2000, outputFrequency: 0 });
    await node[method](0, 93.75);
    node.run(640);
    await node[method](0, 0);
    expect(levelAt(respond(node, 300), 300)).toBeCloseTo(1, 2);
  });
});

describe('a band that is only heard', () => {
  const HEARD = { frequency: 9000, bandwidth: 2000, outputFrequency: 3000 };

  test('has one stage and no chunks, beside bands that have chunks', async () => {
    const bands = [HEARD, { frequency: 9000, bandwidth: 2000, decimation: 8 }, { ...HEARD, decimation: 12 }];
    const node = await createFilterBankNode(simulatedContext(), { bands, outputs: 4 });
    const seen = new Set();
    node.onchunk = ({ band, sampleRate }) => seen.add(`${band} at ${sampleRate}`);
    expect(await node.addBand(HEARD)).toBe(3);
    expect(node.plan.stages.map(({ down }) => down)).toEqual([1, 8, 12, 1, 1]);
    respond(node, 9000);
    expect(node.outputs.map(([samples]) => Math.round(peak(samples)))).toEqual([1, 0, 1, 1]);
    await node.flush();
    await settle();
    expect([...seen].sort()).toEqual(['1 at 6000', '2 at 4000']);
  });

  test.each([0.025, 0.1])('changes its width with no gap, and can be removed, in %f s', async (latencyBudget) => {
    const node = await createNode(HEARD, { latencyBudget });
    const signal = tone(128 * 600, 9000, RATE);
    const heard = [];
    let at = 0;
    for (const [quanta, width] of [[100], [37, 800], [1, 17000], [5, 900], [60, 3000], [97, 1000]]) {
      if (width) await node.setBandwidth(0, width);
      heard.push(node.run(128 * quanta, signal.subarray(at)));
      at += 128 * quanta;
    }
    const audio = join(heard).subarray(9600);
    const levels = Array.from({ length: 59 }, (_, index) => Math.hypot(...audio.slice(480 * index, 480 * index + 480)));
    expect(Math.min(...levels) / Math.sqrt(240)).toBeGreaterThan(0.8);
    expect(peak(audio)).toBeLessThan(1.02);
    await node.removeBand(0);
    expect(peak(node.run(4800, signal).subarray(1000))).toBe(0);
  });
});
