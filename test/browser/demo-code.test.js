/** Runs the code that the Filter view offers, and compares its impulse response with what the live page plays. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../tools/entries.js';
import { aiffFile } from '../support/audio-files.js';
import { decibels, gainAt, largestDifference, peak, reverb } from '../support/signals.js';
import { textFile, useDemo, wavFile } from './demo-page.js';

const openDemo = useDemo();

const DATA = process.env.BINFOLD_DATA ?? join(ROOT, 'test/data');
/** The height of the impulse. It leaves room for 12 dB of gain before the page clips. */
const HEIGHT = 0.2;

/** Runs in the page. Sends an impulse into the demo's source, and returns what goes to the loudspeakers from then on. */
async function recordImpulse({ frames, height }) {
  const { context } = spy;
  const processor = `registerProcessor('probe', class extends AudioWorkletProcessor {
    frame = 0;
    channels = [0, 1].map(() => new Float32Array(${frames} + 128));
    process([played, [trigger]]) {
      if (this.frame >= ${frames}) return false;
      for (let index = 0; index < 128; index++) {
        if (this.frame === 0 && !trigger?.[index]) continue;
        for (const channel of [0, 1]) this.channels[channel][this.frame] = played[channel]?.[index] ?? 0;
        this.frame++;
      }
      if (this.frame >= ${frames}) this.port.postMessage(this.channels.map((samples) => samples.slice(0, ${frames})));
      return true;
    }
  });`;
  spy.probes = (spy.probes ?? 0) + 1;
  const name = `probe ${spy.probes}`;
  const script = new Blob([processor.replace('probe', name)], { type: 'text/javascript' });
  await context.audioWorklet.addModule(URL.createObjectURL(script));
  const probe = new AudioWorkletNode(context, name, { numberOfInputs: 2, numberOfOutputs: 0 });
  const buffer = new AudioBuffer({ length: 512, sampleRate: context.sampleRate });
  buffer.getChannelData(0)[256] = height;
  const impulse = new AudioBufferSourceNode(context, { buffer });
  spy.played.connect(probe, 0, 0);
  impulse.connect(probe, 0, 1);
  impulse.connect(spy.source);
  // The pause lets the page's volume and mix settle. The start is on a whole frame, so that it is not interpolated.
  impulse.start(Math.ceil(2 * context.currentTime + 1) / 2);
  return new Promise((resolve) => {
    probe.port.onmessage = ({ data }) => resolve(data);
  });
}

/** Opens the Filter view with a silent source. `compare` returns the impulse response, once both ways agree on it. */
async function openSilentFilter(sampleRate) {
  const demo = await openDemo('#filter', { sampleRate });
  await demo.play(wavFile('silence.wav', new Float32Array(4800), 48000));
  await demo.click('#listen');
  await demo.hearing().toBeLessThan(1e-6);
  async function compare(label, file, frames = 30000) {
    expect(await demo.messages(), label).toEqual([]);
    const options = { frames, height: HEIGHT };
    const heard = await demo.page.evaluate(recordImpulse, options);
    const { channels } = await demo.runCode(file, options);
    expect(peak(channels[0]), label).toBeGreaterThan(1e-4);
    for (const side of [0, 1]) expect(largestDifference(heard[side], channels[side]), label).toBeLessThan(2e-6);
    return channels.map((samples) => samples.map((sample) => sample / HEIGHT));
  }
  return { ...demo, compare };
}

const gainDb = (taps, frequency) => decibels(gainAt(taps, frequency, 48000));

test('the code for each designed filter builds what the page plays', async () => {
  const { choose, press, drag, compare, text } = await openSilentFilter(48000);
  for (const kind of ['bandpass', 'bandstop', 'lowpass', 'highpass', 'equalizer']) {
    await choose('#kind', kind);
    await drag({ equalizer: 'Point 2', lowpass: 'Upper edge' }[kind] ?? 'Lower edge', 15, 15);
    for (const phase of ['minimum', 'linear']) {
      await choose('#phase', phase);
      const [taps] = await compare(`${kind}, ${phase}`);
      // With linear phase, the delay that the page states is the position of the largest tap.
      const stated = Number((await text('#plan')).match(/([\d.]+) ms in the filter/)[1]);
      if (phase === 'linear') expect(taps.map(Math.abs).indexOf(peak(taps)) / 48, kind).toBeCloseTo(stated, 1);
    }
  }
  await choose('#kind', 'hall');
  await press('#decay', 'Home');
  await press('#mix', 'ArrowLeft');
  const [left] = await compare('hall');
  expect(left[0]).toBeCloseTo(0.55, 1);
  await press('#budget', 'End');
  await compare('hall, with a budget');
});

const rooms = (count, level = 0.02) =>
  Array.from({ length: count }, (_, seed) => reverb(3000, seed + 1).map((tap) => level * tap));

const SHELVES = 'Preamp: -6 dB\nFilter 1: ON LS Fc 105 Hz Gain 8 dB Q 0.70\nFilter 2: ON PK Fc 3000 Hz Gain -4 dB Q 2';
const SIDES = 'Channel: L\nPreamp: -3 dB\nChannel: R\nPreamp: -9 dB';

test('the code for each kind of response file builds what the page plays', async () => {
  const { load, click, choose, compare, text } = await openSilentFilter(48000);
  for (const file of [
    wavFile('mono.wav', rooms(1), 48000),
    wavFile('stereo at another rate.wav', rooms(2), 44100),
    wavFile('loud.wav', rooms(2, 1), 48000),
    wavFile('six.wav', rooms(6), 48000),
    wavFile('hesuvi.wav', rooms(14), 48000),
    { name: 'cabinet.aiff', mimeType: 'audio/aiff', buffer: aiffFile(rooms(1), { sampleRate: 44100 }) },
    textFile('taps.txt', '0.5\n0.25\n-0.125'),
  ]) {
    await load(file);
    await compare(file.name, file);
  }

  const paths = rooms(4);
  const kitchen = wavFile('true stereo.wav', paths, 48000);
  await load(kitchen);
  const [left] = await compare('true stereo', kitchen);
  expect(left[100]).toBeCloseTo(paths[0][100] + paths[2][100], 5);
  await choose('#routing', 'first-two');
  await click('#normalize');
  await compare('the first two of four, normalized', kitchen);

  const raw = { name: 'taps.pcm', mimeType: 'audio/pcm', buffer: Buffer.from(rooms(1)[0].buffer) };
  const square = textFile('square.txt', '0.5 0.1\n0.2 0.3');
  for (const [file, choice] of [
    [raw, 'float32'],
    [square, 'one in each row'],
    [textFile('tilt.txt', '20 0\n20000 -3'), 'It is a frequency response'],
  ]) {
    await load(file);
    expect(await text('#file-message')).toMatch(/was not applied.*\?/);
    await click(`#file-message button:text-is("${choice}")`);
    await compare(file.name, file);
  }
});

test('the code for each kind of curve, and for pasted text, builds what the page plays', async () => {
  const { load, paste, choose, compare } = await openSilentFilter(48000);
  const frames = 33000;
  const shelves = textFile('parametric.txt', SHELVES);
  await load(shelves);
  // AutoEq states the frequency at which a shelf has half of its gain.
  expect(gainDb((await compare('shelves', shelves, frames))[0], 105)).toBeCloseTo(-6 + 4, 0.7);
  await choose('#shelfFrequency', 'corner');
  expect(gainDb((await compare('corners', shelves, frames))[0], 105)).toBeGreaterThan(-6 + 5);

  const sides = textFile('sides.txt', SIDES);
  await load(sides);
  expect((await compare('sides', sides)).map((taps) => Math.round(gainDb(taps, 1000)))).toEqual([-3, -9]);

  const table = textFile('headphones.csv', 'frequency,raw,equalization\n20,9,-20\n200,9,-20\n20000,9,-20');
  await load(table);
  expect(gainDb((await compare('table', table))[0], 1000)).toBeCloseTo(-20, 1);
  await choose('#column', 'raw');
  expect(gainDb((await compare('column', table))[0], 1000)).toBeCloseTo(9, 1);

  // The comment has every character that needs escaping in a template literal.
  const comment = ['# `a` \\ $', '{b}'].join('');
  for (const pasted of [`${comment}\n${SHELVES}`, 'GraphicEQ: 20 -3; 1000 0; 16000 -6', '0.5, 0.25, 0.1', '48000']) {
    await paste(pasted);
    await compare(pasted, undefined, frames);
  }
});

test.skipIf(!existsSync(DATA))('the code for real files builds what the page plays', async () => {
  const { load, compare } = await openSilentFilter(48000);
  for (const name of [
    'eq/parametric.txt',
    'eq/results.csv',
    'containers/cab.flac',
    'ir/hesuvi-14ch-kemar-48000.wav',
    'ir/true-stereo-kitchen-44100.wav',
  ]) {
    const file = textFile(name.split('/')[1], readFileSync(join(DATA, name)));
    await load(file);
    await compare(name, file, 60000);
  }
});
