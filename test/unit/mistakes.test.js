/** Input that could be misread without a word. */

import { runInNewContext } from 'node:vm';
import * as binfold from 'binfold';
import { analyzeBlockFilter, multiplicationsPerOutput } from 'binfold/analysis';
import { decodePcm, encodePcm, encodeWav, readImpulseResponse } from 'binfold/io';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { expectRefusal } from '../support/expectations.js';
import { decibels, errorDb, exactUpfirdn, fitTone, join, noise, peak, reverb, tone } from '../support/signals.js';
import { simulatedContext } from '../support/simulated-context.js';

const { convolve, createFilter, createFilterBank, createResampler, designLowpass, resample, upfirdn } = binfold;
const { createCaptureNode, createFilterBankNode, createFilterNode, createPlayerNode } = binfold;
const BAND = { frequency: 1000, bandwidth: 2000, decimation: 8 };

test('processing in place leaves a change of taps exact', () => {
  const [taps, signal] = [reverb(4096), noise(128 * 80)];
  const [filter, output] = [createFilter({ taps }), signal.slice()];
  for (let at = 0; at < output.length; at += 128) {
    if (at === 128 * 40) filter.setTaps(taps.slice());
    filter.processInto(output.subarray(at, at + 128), output.subarray(at, at + 128));
  }
  expect(errorDb(output, exactUpfirdn(taps, signal).subarray(0, output.length))).toBeLessThan(-120);
});

test.each([96000, 192000])('taps that state %i Hz run at up times the input rate', (sampleRate) => {
  const taps = {
    channels: [designLowpass({ sampleRate, passband: 10000, stopband: 12000, attenuation: 110 })],
    sampleRate,
  };
  const gainAt = (frequency) => {
    const output = createFilter({ taps, up: 2, sampleRate: 48000 }).process(tone(9600, frequency, 48000));
    return decibels(2 * fitTone(output.subarray(4000, 12000), frequency, 96000).level);
  };
  expect(gainAt(5000)).toBeCloseTo(0, 1);
  expect(gainAt(15000)).toBeLessThan(-110);
});

test('interleaved samples with the option channels are refused', () => {
  const [signal, options] = [new Float32Array(600), { channels: 2 }];
  for (const call of [
    () => resample(signal, 48000, 16000, options),
    () => convolve(signal, [1], options),
    () => upfirdn([1], signal, 1, 2, options),
  ])
    expectRefusal(call, 'invalid-audio', /split interleaved/);
  expect(resample([signal, signal], 48000, 16000, options)).toHaveLength(2);
});

test.each([
  ['chunkSize', 'chunkFrames', (extra) => createCaptureNode(simulatedContext(), { sampleRate: 16000, ...extra })],
  ['normalise', 'normalize', (extra) => createFilterNode(simulatedContext(), { taps: [1], ...extra })],
  ['preBuffer', 'prebuffer', (extra) => createPlayerNode(simulatedContext(), { sampleRate: 8000, ...extra })],
  ['chunkduration', 'chunkDuration', (extra) => createFilterBankNode(simulatedContext(), { bands: [BAND], ...extra })],
  ['outputFrequency', 'frequency', (extra) => createFilterBank({ sampleRate: 48000, bands: [{ ...BAND, ...extra }] })],
  ['latency', 'latencyBudget', (extra) => createResampler({ inputRate: 8000, outputRate: 16000, ...extra })],
  ['fadeTime', 'fade', (extra) => createFilter({ taps: [1] }).setTaps([2], extra)],
  ['qualty', 'quality', (extra) => resample(noise(9), 8000, 16000, extra)],
  ['attenuationDb', 'attenuation', (extra) => designLowpass({ sampleRate: 8, passband: 1, stopband: 3, ...extra })],
  ['samplerate', 'sampleRate', (extra) => readImpulseResponse('1 2', extra)],
  ['fromat', 'format', (extra) => encodeWav([0], 8000, extra)],
  [
    'spectrumbit',
    'spectrumBits',
    (extra) => analyzeBlockFilter({ taps: [1], method: 'overlap-save', blockSize: 4, fftSize: 8, ...extra }),
  ],
  [
    'tapsCount',
    'tapCount',
    (extra) => multiplicationsPerOutput({ method: 'direct', tapCount: 8, blockSize: 1, ...extra }),
  ],
])('the unknown option %s gets one warning, which names %s', async (name, nearest, call) => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  for (const extra of [{}, { [name]: 512 }, { [name]: 512 }]) await call(extra);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(new RegExp(`'${name}'.*'${nearest}'`))]]);
});

test.each([
  ['phase', (extra) => createFilter({ taps: [1], ...extra })],
  ['pass', (extra) => designLowpass({ sampleRate: 8, passband: 1, stopband: 3, ...extra })],
  ['order', (extra) => designLowpass({ sampleRate: 8, passband: 1, stopband: 3, ...extra })],
  ['bits', (extra) => encodeWav([0], 8000, extra)],
])('the warning about the unknown option %s suggests nothing, since no option is close', (name, call) => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  call({ [name]: 1 });
  expect(warn.mock.calls).toEqual([[expect.stringMatching(new RegExp(`no option '${name}', and ignores it\\.$`))]]);
});

test.each([0.3, 0.001])(
  'int16 bytes at a level of %f are refused by a float32 player, which goes on',
  async (level) => {
    const player = await createPlayerNode(simulatedContext(), { sampleRate: 48000 });
    const bytes = new Uint8Array(encodePcm(tone(961, 440, 48000, 0, level), 'int16').buffer);
    expectRefusal(() => player.write(bytes), 'invalid-audio', /Set format/);
    player.write(Float32Array.of(0.5, Number.NaN, 0.25));
    void player.end();
    expect([...player.run(128).subarray(0, 4)]).toEqual([0.5, 0, 0.25, 0]);
  },
);

test('a reply that is cleared before its turn has played nothing', async () => {
  const player = await createPlayerNode(simulatedContext(), { sampleRate: 48000 });
  const endings = [48000, 100].map((frames) => player.write(noise(frames)) ?? player.end());
  player.run(12032);
  await player.clear();
  expect(await Promise.all(endings)).toEqual([12032, 0].map((playedFrames) => ({ playedFrames, finished: false })));
});

describe.each([3, 5, 6, 8])('%i channels', (count) => {
  test.each([
    ['average', (count + 1) / 20],
    [2, 0.3],
    [9, 0],
  ])('with the downmix %s come to %f', async (downmix, level) => {
    const node = await createCaptureNode(simulatedContext(), { sampleRate: 48000, downmix });
    const chunks = [];
    node.onchunk = ({ data }) => chunks.push(data);
    node.inputs[0] = Array.from({ length: count }, (_, channel) => new Float32Array(128).fill((channel + 1) / 10));
    node.step();
    await node.flush();
    expect(peak(join(chunks).map((sample) => sample - level))).toBeLessThan(1e-6);
  });
});

test('a downmix is for one channel, and has to be one that exists', async () => {
  for (const options of [{ downmix: 'mean' }, { downmix: -1 }, { downmix: 0, channels: 2 }])
    await expect(createCaptureNode(simulatedContext(), { sampleRate: 8000, ...options })).rejects.toThrow(/downmix/);
});

test('valid taps are heard though those after them are refused', async () => {
  const node = await createFilterNode(simulatedContext(), { taps: noise(1024), channels: 1, partitions: 4 });
  node.context.enter('suspended');
  const calls = [noise(1024, 2), noise(1024, 3), [1]].map((taps) => node.setTaps(taps));
  expect((await Promise.allSettled(calls)).map(({ status }) => status)).toEqual(['fulfilled', 'fulfilled', 'rejected']);
  expect(errorDb(node.run(1024, Float32Array.of(1)), noise(1024, 3))).toBeLessThan(-120);
});

test('options are read at the call', async () => {
  const options = { bands: [{ frequency: 0, decimation: 1, taps: [0.5] }], chunkDuration: 0.001 };
  const creation = createFilterBankNode(simulatedContext(), options);
  options.bands[0].taps[0] = 9;
  Object.assign(options, { chunkDuration: 1, backend: 'fft.js' });
  const node = await creation;
  const chunk = new Promise((resolve) => node.addEventListener('chunk', resolve));
  node.run(256, new Float32Array(256).fill(1));
  expect([(await chunk).data[0], (await chunk).data.length, node.plan.backend]).toEqual([0.5, 96, 'simd']);
});

test('an array that has lost its buffer is refused, and a resizable one is read', async () => {
  const [detached, resizable] = [new Float32Array(8), new ArrayBuffer(16, { maxByteLength: 32 })];
  const [view, shrunk] = [new DataView(detached.buffer), new Float32Array(resizable, 0, 4)];
  structuredClone(detached.buffer, { transfer: [detached.buffer] });
  resizable.resize(4);
  const player = await createPlayerNode(simulatedContext(), { sampleRate: 8000 });
  const takers = [(bytes) => player.write(bytes), (bytes) => decodePcm(bytes, 'int16'), readImpulseResponse];
  for (const lost of [detached, shrunk, detached.buffer, view])
    for (const take of takers) expectRefusal(() => take(lost), 'invalid-audio', /lost its buffer/);
  for (const lost of [detached, shrunk]) {
    expectRefusal(() => resample(lost, 8000, 16000), 'invalid-audio', /lost its buffer/);
    expectRefusal(() => createFilter({ taps: lost }), 'invalid-taps', /transferred/);
  }
  new Uint8Array(resizable).set(Buffer.from('0.25'));
  expect([...readImpulseResponse(resizable).channels[0]]).toEqual([0.25]);
});

test('arrays from another realm are taken', () => {
  const [single, double] = runInNewContext('[Float32Array.of(0.5), Float64Array.of(0.5)]');
  expect([...convolve(single, double), ...encodePcm(double, 'int16')]).toEqual([0.25, 16384]);
});

test("precision: 'double' leaves no error that the output's format can show", async () => {
  const ones = new Float32Array(16384).fill(1);
  const triangle = new Float32Array(2 * 16384 - 1).map((_, frame) => 16384 - Math.abs(frame - 16383));
  expect(convolve(ones, ones, { precision: 'double' })).toEqual(triangle);
  const node = await createFilterNode(simulatedContext(), { taps: ones, channels: 1, precision: 'double' });
  expect(node.plan).toMatchObject({ backend: 'simd', precision: 'double' });
  expect(node.run(triangle.length, ones).subarray(0, -1)).toEqual(triangle);
  expectRefusal(() => createFilter({ taps: [1], precision: 64 }), 'invalid-option', /'double'/);
});
