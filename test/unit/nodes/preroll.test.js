import { createCaptureNode, createFilterBankNode, resample } from 'binfold';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { errorDb, join, noise } from '../../support/signals.js';
import { settle, simulatedContext } from '../../support/simulated-context.js';
import { someRuns } from '../support/model.js';

/** Drives a node with a signal that is indexed by the context's frame number. */
function drive(node, signal) {
  const driver = {
    chunks: [],
    now: 0,
    render(quanta) {
      const frames = quanta * node.context.quantum;
      node.run(frames, signal.subarray(driver.now));
      driver.now += frames;
    },
    /** The context runs on, but the browser does not call the processor. */
    skip(quanta) {
      for (let quantum = 0; quantum < quanta; quantum++) node.context.advance();
      driver.now += quanta * node.context.quantum;
    },
  };
  node.onchunk = (chunk) => driver.chunks.push(chunk);
  return driver;
}

/** Each sample is its own frame number, so a chunk shows which input it holds. */
const COUNTER = Float32Array.from({ length: 2 ** 19 }, (_, frame) => frame);

describe('preroll', () => {
  test.each([
    [48000, 128],
    [44100, 441],
  ])('at %i Hz, in quanta of %i, resume() delivers the end of the pause first', async (rate, quantum) => {
    const signal = noise(2 ** 18);
    const node = await createCaptureNode(simulatedContext(rate, quantum), { sampleRate: 16000, preroll: 0.3 });
    const driver = drive(node, signal);
    await node.pause();
    driver.render(400);
    await node.flush();
    expect(driver.chunks).toEqual([]);
    const first = driver.now - Math.round(0.3 * rate);
    await node.resume();
    expect(driver.chunks.length).toBe(14);
    driver.render(50);
    await node.pause();
    const expected = resample(signal.subarray(first, driver.now), rate, 16000);
    expect(errorDb(join(driver.chunks.map(({ data }) => data)), expected)).toBeLessThan(-115);
    for (const { frame, contextTime } of driver.chunks)
      expect(contextTime).toBeCloseTo(first / rate + frame / 16000, 9);
  });

  test('an offline render that ends during a pause does not deliver the pre-roll', async () => {
    const node = await createCaptureNode(simulatedContext(48000, 128, { length: 2560 }), {
      sampleRate: 48000,
      preroll: 1,
    });
    const driver = drive(node, COUNTER);
    driver.render(10);
    await node.pause();
    driver.render(10);
    await node.flush();
    expect(join(driver.chunks.map(({ data }) => data))).toEqual(COUNTER.subarray(0, 1280));
  });

  test.each([-1, 10.5, 300, NaN, '0.3', true])('%s is refused', async (preroll) => {
    await expect(createCaptureNode(simulatedContext(), { sampleRate: 16000, preroll })).rejects.toMatchObject({
      code: 'invalid-option',
      option: 'preroll',
    });
  });

  test('more than 2 ** 25 samples are refused', async () => {
    const options = { sampleRate: 16000, preroll: 10, channels: 32 };
    await expect(createCaptureNode(simulatedContext(192000), options)).rejects.toMatchObject({
      code: 'limit-exceeded',
      option: 'preroll',
    });
  });

  test('any sequence of calls delivers the right frames once, with the time at which they entered', async () => {
    const actions = fc.constantFrom('pause', 'resume', 'flush', 'render', 'skip');
    const scripts = fc.array(fc.tuple(actions, fc.integer({ min: 0, max: 120 })), { maxLength: 14, size: 'max' });
    const holds = async (preroll, quantum, script) => {
      const node = await createCaptureNode(simulatedContext(8000, quantum), { sampleRate: 8000, preroll });
      const driver = drive(node, COUNTER);
      let [expected, kept] = [[], []];
      for (const [action, quanta] of script) {
        const before = driver.now;
        if (action === 'resume') [expected, kept] = [expected.concat(kept), []];
        if (action in driver) driver[action](quanta);
        else await node[action]();
        if (action !== 'render') continue;
        const entered = [...COUNTER.subarray(before, driver.now)];
        if (!node.paused) expected = expected.concat(entered);
        else if (preroll > 0) kept = kept.concat(entered).slice(-8000 * preroll);
      }
      await node.flush();
      expect(join(driver.chunks.map(({ data }) => data)).join()).toBe(expected.join());
      expect(driver.chunks.map(({ contextTime }) => contextTime)).toEqual(
        driver.chunks.map(({ data }) => data[0] / 8000),
      );
    };
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(0, 0.005, 0.25, 4), fc.constantFrom(128, 300), scripts, holds),
      someRuns(0.5),
    );
  });

  test('input that arrives while pause() and resume() are still at work is neither lost nor repeated', async () => {
    const signal = noise(2 ** 17);
    // A slow plan makes each command take several steps.
    const options = { sampleRate: 16000, preroll: 0.5, quality: 'best', method: 'direct', backend: 'fft.js' };
    const node = await createCaptureNode(simulatedContext(), options);
    const driver = drive(node, signal);
    driver.render(20);
    const pausing = node.pause();
    driver.render(30);
    const resuming = node.resume();
    driver.render(5);
    await Promise.all([pausing, resuming, node.flush()]);
    const takes = [signal.subarray(0, 2560), signal.subarray(2560, driver.now)];
    const expected = join(takes.map((take) => resample(take, 48000, 16000, { quality: 'best' })));
    expect(errorDb(join(driver.chunks.map(({ data }) => data)), expected)).toBeLessThan(-115);
    expect(driver.chunks.find(({ frame }) => frame === 854).contextTime).toBe(2560 / 48000);
  });
});

describe('contextTime', () => {
  test('a capture times the sound, after a late start, skipped quanta and a padded flush', async () => {
    // The signal is the time in seconds, which a linear-phase resampler leaves as it is.
    const node = await createCaptureNode(simulatedContext(44100), { sampleRate: 16000, chunkDuration: 0.05 });
    const driver = drive(
      node,
      COUNTER.map((frame) => frame / 44100),
    );
    driver.skip(7);
    driver.render(60);
    driver.skip(9);
    driver.render(60);
    await node.flush({ pad: true });
    const restart = driver.chunks.length;
    driver.render(60);
    await settle();
    // The first chunk of each take begins with the filter's response to the sudden start.
    const settled = driver.chunks.filter((_, index) => index !== 0 && index !== restart);
    expect(settled.length).toBe(8);
    for (const { data, contextTime } of settled) expect(contextTime).toBeCloseTo(data[0], 5);
    expect([driver.chunks[0].contextTime, driver.chunks[restart].contextTime]).toEqual([
      896 / 44100,
      (136 * 128) / 44100,
    ]);
  });

  test("a bank times each band's chunks, including a band that is added later", async () => {
    const band = (decimation) => ({ frequency: 0, decimation, taps: [1] });
    const node = await createFilterBankNode(simulatedContext(), { bands: [band(4), band(12)] });
    const driver = drive(node, COUNTER);
    driver.skip(3);
    driver.render(31);
    await node.flush();
    driver.render(17);
    await node.addBand(band(5));
    driver.render(20);
    driver.skip(11);
    driver.render(20);
    await node.flush();
    driver.render(20);
    await settle();
    expect(new Set(driver.chunks.map(({ band }) => band)).size).toBe(3);
    for (const { data, contextTime } of driver.chunks) expect(48000 * contextTime).toBeCloseTo(data[0], 1);
  });
});
