/** Seeded programs on binfold's convolver and on Chromium's own. Only Chromium can both suspend a render and be an oracle. */
import { expect, test } from 'vitest';
import { usePages } from '../support/suite.js';

const { run } = usePages('chromium');

/** Runs in the page. Returns the steps, and the error in each. */
async function compare(
  { bufferOf, createConvolverNode, decibels, noise, offline, play, random, render, reverb },
  seed,
) {
  const [STEP, STEPS, TAPS, FADE] = [2048, 24, 3000, 1024];
  const next = random(seed);
  const pick = (...choices) => choices[Math.floor(next() * choices.length)];
  const context = offline(STEP * STEPS, 48000, 4);
  const merger = new ChannelMergerNode(context, { numberOfInputs: 4 });
  const nodes = [await createConvolverNode(context), new ConvolverNode(context)];
  // Each output is mixed to stereo as speakers, so mono and two like sides agree.
  const sinks = nodes.map((node, index) => {
    const sink = new GainNode(context, { channelCount: 2, channelCountMode: 'explicit' });
    const splitter = node.connect(sink).connect(new ChannelSplitterNode(context, { numberOfOutputs: 2 }));
    for (const channel of [0, 1]) splitter.connect(merger, channel, 2 * index + channel);
    return sink;
  });
  merger.connect(context.destination);
  // Chromium drops the right side of a tail once its input is mono, against the specification. Silence keeps it stereo.
  const stereoSilence = new ChannelMergerNode(context, { numberOfInputs: 2 });
  play(context, [[0]], { loop: true })
    .connect(stereoSilence)
    .connect(nodes[1]);
  const [log, sources, differs] = [[], [], new Uint8Array(context.length + 2 * TAPS)];
  const setBuffer = (frame, channels) => {
    const buffer = channels
      ? bufferOf(
          Array.from({ length: channels }, (_, row) => reverb(pick(1, 200, TAPS), frame + row + 1)).map(
            (row, _, rows) => Array.from({ length: rows[0].length }, (_, tap) => row[tap] ?? 0),
          ),
          48000,
        )
      : null;
    // The manual's first difference: a change is crossfaded, and the new buffer has its tail at once.
    if (nodes[1].buffer) differs.fill(1, frame, frame + (buffer ? TAPS + FADE : FADE));
    else if (differs[frame]) differs.fill(1, frame, frame + FADE);
    const scale = nodes[1].normalize ? 10 ** (-58 / 20) / 0.00125 : 1;
    nodes[1].buffer = buffer;
    nodes[0].buffer = buffer;
    scales.fill(scale, frame);
  };
  const scales = new Float64Array(context.length).fill(1);
  const steps = {
    buffer: (frame) => setBuffer(frame, pick(1, 2, 4)),
    none: (frame) => setBuffer(frame, 0),
    normalize: () => nodes.map((node) => Object.assign(node, { normalize: !node.normalize })),
    source(frame) {
      const channels = Array.from({ length: pick(1, 2, 2) }, (_, channel) => noise(pick(1, 700), frame + channel + 1));
      sources.push(
        play(
          context,
          channels.map((samples) => Array.from({ length: 700 }, (_, at) => samples[at] ?? 0)),
          { loop: pick(true, false) },
        ),
      );
      for (const node of nodes) sources.at(-1).connect(node);
    },
    unplug: () => sources.shift()?.disconnect(),
    reconnect() {
      for (const [index, node] of nodes.entries()) {
        node.disconnect();
        node.connect(sinks[index]);
      }
    },
    wait() {},
  };
  for (let step = 1; step < STEPS; step++)
    void context.suspend((step * STEP) / 48000).then(() => {
      log[step] = [0, 1].map(() =>
        pick('buffer', 'none', 'normalize', 'source', 'source', 'unplug', 'reconnect', 'wait', 'wait', 'wait'),
      );
      for (const name of log[step]) steps[name](step * STEP);
      return context.resume();
    });
  const output = await render(context);
  let [largest, worst, compared, where] = [1e-9, 0, 0, 0];
  for (let frame = 0; frame < context.length; frame++)
    for (const side of differs[frame] ? [] : [0, 1]) {
      // Chromium's normalization is 0.06 dB louder, so errors are measured at unit scale.
      const error = Math.abs(output[side][frame] * scales[frame] - output[2 + side][frame]);
      largest = Math.max(largest, Math.abs(output[2 + side][frame]));
      compared += Number(output[2 + side][frame] !== 0);
      if (error > worst) [worst, where] = [error, frame];
    }
  return { seed, errorDb: decibels(worst / largest), compared, at: where / STEP, log: log.join(' | ') };
}

test('over sequences of buffers, connections and sources, they agree to -110 dB', async () => {
  const results = [];
  for (let seed = 1; seed <= Number(process.env.RUNS ?? 25); seed++) results.push(await run(compare, seed));
  expect(results.filter(({ errorDb }) => !(errorDb < -110))).toEqual([]);
  expect(results.reduce((sum, { compared }) => sum + compared, 0) / results.length).toBeGreaterThan(10000);
});

test('a tail does not wait while its node leads nowhere', async () => {
  const level = await run(async ({ bufferOf, createConvolverNode, offline, peak, play, render, reverb }) => {
    const context = offline(96000);
    const node = await createConvolverNode(context, { buffer: bufferOf([reverb(24000)], 48000) });
    play(context, [[1]])
      .connect(node)
      .connect(context.destination);
    const moves = [
      () => node.disconnect() ?? node.connect(new GainNode(context)),
      () => node.connect(context.destination),
    ];
    for (const [index, move] of moves.entries())
      void context
        .suspend(0.1 + index)
        .then(move)
        .then(() => context.resume());
    return peak((await render(context))[0].subarray(9600));
  });
  expect(level).toBe(0);
});
