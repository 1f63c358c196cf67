/** Random sequences of calls on each simulated node, beside a plain oracle. */
import {
  createCaptureNode,
  createFilterBankNode,
  createFilterNode,
  createPlayerNode,
  designLowpass,
  resample,
} from 'binfold';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { exactBand, exactUpfirdn, impulse, join, noise } from '../../support/signals.js';
import { settle, simulatedContext } from '../../support/simulated-context.js';
import { expectAmong, lengths, seeds, sequences, someRuns } from '../support/model.js';
import { LIFE, playOnNode } from '../support/model-nodes.js';

const RENDER = { render: [6, fc.integer({ min: 1, max: 12 }), seeds] };

function check(calls, create, model, share = 0.25) {
  const scripts = fc.record({
    quantum: fc.constantFrom(128, 128, 192, -300),
    ending: fc.constantFrom('calm', 'calm', 'close', 'dispose'),
    sequence: sequences({ ...LIFE, ...RENDER, ...calls }, 20),
  });
  return fc.assert(
    fc.asyncProperty(scripts, (script) => playOnNode(script, create, model)),
    someRuns(share),
  );
}

test('a filter', () => {
  const tapsOf = (count, seed) => noise(count, seed).map((tap) => tap / Math.sqrt(count));
  const model = (node, { quantum }) => {
    const delay = Math.round(node.latency * 48000);
    let [heard, input, waiting] = [[tapsOf(300, 1)], new Float32Array(0), 0];
    const render = (quanta, seed) => {
      const [start, signal] = [input.length - delay, noise(quanta * quantum, seed)];
      input = join([input, signal]);
      expectAmong(
        node.run(signal.length, signal),
        heard.map((taps) => exactUpfirdn(taps, input)),
        start,
      );
    };
    return {
      render,
      setTaps(count, seed) {
        heard.push(tapsOf(count, seed));
        waiting++;
        return node.setTaps(heard.at(-1), { fade: 0.002 }).finally(() => waiting--);
      },
      async finish() {
        for (let turn = 0; waiting > 0; turn++, await settle()) if (turn % 8 === 7) render(1, 1);
        // A change that was made while suspended resolves before it is heard.
        render(12, 2);
        heard = heard.slice(-1);
        render(2, 3);
      },
    };
  };
  return check(
    { setTaps: [3, fc.integer({ min: 1, max: 500 }), seeds] },
    (context) => createFilterNode(context, { taps: tapsOf(300, 1), channels: 1 }),
    model,
  );
});

test('an in-place swap on an engine that waits behind a crossfade is heard', async () => {
  const context = simulatedContext();
  const node = await createFilterNode(context, { taps: [1], channels: 1 });
  const level = new Float32Array(1280).fill(1);
  node.run(1280, level);
  let heard = 0;
  for (const taps of [[0.5], impulse(3000), impulse(3000).map((tap) => -tap)]) {
    void node.setTaps(taps).then(() => heard++);
    for (let turn = 0; turn < 50; turn++) await settle();
  }
  for (let turn = 0; turn < 10; turn++, await settle()) node.run(1280, level);
  expect([heard, node.run(1280, level).at(-1)]).toEqual([3, expect.closeTo(-1, 5)]);
});

/** Each take between flushes must come out as `oracle` has it. */
function chunkModel(oracle) {
  return (node, { quantum }) => {
    const [chunks, takes, endings] = [[], [[]], []];
    let flushing;
    node.onchunk = ({ data, band }) => band || chunks.push({ data });
    const flush = (options) => {
      if (flushing) return undefined;
      takes.push([]);
      endings.push(options);
      flushing = node.flush(options).finally(() => (flushing = undefined));
      return flushing;
    };
    return {
      render(quanta, seed) {
        takes.at(-1).push(noise(quanta * quantum, seed));
        node.run(quanta * quantum, takes.at(-1).at(-1));
      },
      flush,
      async finish() {
        await flushing;
        await flush();
        const [actual, expected] = [
          join(chunks.map(({ data }) => data)),
          join(takes.map((take, index) => oracle(join(take), endings[index]))),
        ];
        expect(actual.length).toBe(expected.length);
        expectAmong(actual, [expected], 0);
      },
    };
  };
}

test('a capture', () =>
  check(
    { flush: [3, fc.constantFrom(undefined, { pad: true })] },
    (context) => createCaptureNode(context, { sampleRate: 400, quality: 'speech', chunkFrames: 8 }),
    chunkModel((take, ending) => {
      const samples = resample(take, 48000, 400, { quality: 'speech' });
      return join([samples, new Float32Array(ending?.pad ? (8 - (samples.length % 8)) % 8 : 0)]);
    }),
  ));

test('a bank', () => {
  // Long enough for a flush to take several steps.
  const taps = designLowpass({ sampleRate: 48000, passband: 20, stopband: 40, attenuation: 60 });
  const bands = [{ frequency: 3000, decimation: 500, taps, outputFrequency: 500 }];
  const oracle = (take) => {
    const [inPhase, quadrature] = exactBand(taps, [take], 3000 / 48000, 500);
    return Float32Array.from([...inPhase].flatMap((value, frame) => [value, quadrature[frame]]));
  };
  // The first band must not notice the others.
  const model = (node, context) => {
    let count = 1;
    return {
      ...chunkModel(oracle)(node, context),
      retune: () => node.retune(0, 3000),
      addBand: (outputFrequency) =>
        count < 4
          ? node.addBand({ frequency: 100 * count++, decimation: 8, taps: noise(900), outputFrequency })
          : undefined,
      removeBand: () => (count > 1 ? node.removeBand(--count) : undefined),
    };
  };
  const calls = { flush: [3], retune: [1], addBand: [2, fc.constantFrom(undefined, 700)], removeBand: [2] };
  return check(calls, (context) => createFilterBankNode(context, { bands, outputs: 4 }), model, 0.15);
});

test.each([{}, { maxWait: 0.005 }, { live: true, maxDelay: 0.11 }])('a player with %o', (pacing) => {
  /** Frames in the fade after a `clear`. */
  const FADE = 240;
  const model = (node, { quantum }) => {
    /** Each reply is known by its name: how long it is, how far it was said to come, and whether it has ended. */
    const replies = [];
    const waits = [];
    let [open, sounded, cleared] = [undefined, 0, 0];
    const begin = (rate) => replies[replies.push({ reply: replies.length, rate, length: 0, played: 0 }) - 1];
    node.onskipped = ({ reply, skippedFrames }) => {
      expect(pacing).toHaveProperty('maxDelay');
      replies[reply].length -= skippedFrames;
    };
    const note = ({ reply, playedFrames, finished }) => {
      if (reply === undefined) return;
      expect(finished ? playedFrames === replies[reply].length : playedFrames <= replies[reply].length).toBe(true);
      replies[reply].played = Math.max(replies[reply].played, playedFrames);
    };
    const noted = (promise) => waits[waits.push(promise.then(note)) - 1];
    const render = (quanta) => {
      sounded += node.run(quanta * quantum).filter(Boolean).length;
    };
    node.onended = ({ reply, playedFrames }) => note({ reply, playedFrames, finished: true });
    return {
      render,
      write(frames, rate, isNext) {
        if (isNext || !open) open = begin(rate);
        try {
          node.write(new Float32Array(frames).fill(0.5), { reply: open.reply, sampleRate: open.rate });
          open.length += frames;
        } catch ({ message }) {
          expect(message).toMatch(/play is reading/);
        }
      },
      play(frames, rate) {
        const reply = Object.assign(begin(rate), { length: 2 * frames });
        open = undefined;
        return noted(
          node.play(ReadableStream.from([0, 1].map(() => new Float32Array(frames).fill(0.5))), {
            reply: reply.reply,
            sampleRate: rate,
          }),
        );
      },
      end() {
        open = undefined;
        return noted(node.end());
      },
      clear() {
        open = undefined;
        cleared++;
        return noted(node.clear());
      },
      pause: () => node.pause(),
      goOn: () => node.resume(),
      prebuffer: (seconds) => void Object.assign(node, { prebuffer: seconds }),
      async finish() {
        // What waits for more must play by itself, with no end.
        if (pacing.maxWait) {
          waits.push(node.resume());
          for (let turn = 0; turn < 200 && node.bufferedFrames > 0; turn++, await settle()) render(20);
          expect(node.bufferedFrames).toBe(0);
        }
        let isDone = false;
        const last = Promise.all([node.resume(), ...waits, node.end()]).finally(() => (isDone = true));
        for (; !isDone; await settle()) render(20);
        await last;
        const due = replies.reduce((sum, { played, rate }) => sum + (played * 48000) / rate, 0);
        expect(node.bufferedFrames).toBe(0);
        // A pause ends on a gain of 0, a resampler rings, and a live feed plays up to 0.2 % faster or slower.
        const slack = 25 + (pacing.live ? 0.002 * due : 0);
        expect(sounded).toBeGreaterThanOrEqual(due - slack);
        expect(sounded).toBeLessThanOrEqual(due + FADE * cleared + slack);
        if (cleared === 0) expect(replies.map(({ played }) => played)).toEqual(replies.map(({ length }) => length));
      },
    };
  };
  const rates = fc.constantFrom(48000, 48000, 24000);
  const calls = {
    write: [6, lengths, rates, fc.boolean()],
    play: [1, lengths, rates],
    end: [2],
    clear: [1],
    pause: [1],
    goOn: [1],
    prebuffer: [1, fc.constantFrom(0, 0.1)],
  };
  return check(
    calls,
    (context) => createPlayerNode(context, { sampleRate: 48000, prebuffer: 0.01, ...pacing }),
    model,
    1,
  );
});
