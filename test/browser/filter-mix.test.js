/** Compares `mix` with a dry path and a wet path that are built from native nodes. */
import { describe, expect, test } from 'vitest';
import { BROWSERS } from '../support/programs.js';
import { usePages } from '../support/suite.js';

/**
 * Runs in the page. Renders a node with `mix`, and beside it the same node without `mix` between two GainNodes. Returns
 * the error between the two, and the node's latency in frames.
 */
async function compareWithGains(kit, { factory, rows, sourceChannels, outputs, dryOptions, options }) {
  const { bufferOf, errorDb, join, noise, offline, play, render, reverb } = kit;
  const context = offline(6000, 48000, 2 * outputs);
  const taps = bufferOf(
    Array.from({ length: rows }, (_, seed) => reverb(1500, seed + 1)),
    48000,
  );
  const given = { ...(factory === 'createFilterNode' ? { taps } : { buffer: taps }), ...options };
  const [mixing, plain] = [await kit[factory](context, { ...given, mix: 0.25 }), await kit[factory](context, given)];
  const signal = Array.from({ length: sourceChannels }, (_, seed) =>
    join([noise(4000, seed + 9), new Float32Array(2000)]),
  );
  const latency = Math.round(mixing.latency * 48000);

  // The automation is given as samples, so that the oracle does not depend on how a browser rounds the times of events.
  const curve = Float32Array.from({ length: 6000 }, (_, frame) => (frame < 1000 ? 0 : 0.25 * Math.sin(frame / 37)));
  const [dry, wet] = [new GainNode(context, { gain: 0.75, ...dryOptions }), new GainNode(context, { gain: 0.25 })];
  play(context, [curve]).connect(mixing.mix);
  play(context, [curve]).connect(wet.gain);
  play(context, [curve.map((value) => -value)]).connect(dry.gain);

  const sum = new GainNode(
    context,
    factory === 'createFilterNode' ? { channelCount: outputs, channelCountMode: 'explicit' } : {},
  );
  const source = play(context, signal);
  source.connect(mixing);
  source.connect(plain).connect(wet).connect(sum);
  const delayed = signal.map((samples) => join([new Float32Array(latency), samples]));
  play(context, delayed).connect(dry).connect(sum);

  const merger = new ChannelMergerNode(context, { numberOfInputs: 2 * outputs });
  for (const [index, node] of [mixing, sum].entries()) {
    // A splitter leaves the right channel of a mono output silent.
    const splitter = node.connect(new ChannelSplitterNode(context, { numberOfOutputs: outputs }));
    for (let channel = 0; channel < outputs; channel++) splitter.connect(merger, channel, index * outputs + channel);
  }
  merger.connect(context.destination);
  const rendered = await render(context);
  return { latency, error: errorDb(join(rendered.slice(0, outputs)), join(rendered.slice(outputs))) };
}

const MONO = { channelCount: 1, channelCountMode: 'explicit' };
const STEREO = { channelCount: 2, channelCountMode: 'explicit' };
const DISCRETE = { ...STEREO, channelInterpretation: 'discrete' };

describe.each(BROWSERS)('in %s', (browser) => {
  const { run } = usePages(browser);

  test.each([
    ['a stereo filter', 'createFilterNode', 1, 2, 2, {}],
    ['a stereo filter with a mono source', 'createFilterNode', 2, 1, 2, {}],
    ['a filter with a latency', 'createFilterNode', 2, 2, 2, { blockSize: 512, latencyBudget: 1 }],
    ['four channels', 'createFilterNode', 4, 4, 4, {}],
    ['mono to stereo', 'createFilterNode', 2, 2, 2, { matrix: { inputs: 1, outputs: 2 } }, MONO],
    ['stereo to mono', 'createFilterNode', 2, 2, 1, { matrix: { inputs: 2, outputs: 1 } }],
    ['a mono convolver', 'createConvolverNode', 1, 1, 2, {}],
    ['a mono convolver with a stereo source', 'createConvolverNode', 1, 2, 2, {}],
    ['a stereo convolver with a mono source', 'createConvolverNode', 2, 1, 2, {}],
    ['a true-stereo convolver with a latency', 'createConvolverNode', 4, 2, 2, { blockSize: 512, latencyBudget: 1 }],
    ['a convolver with discrete channels', 'createConvolverNode', 1, 1, 2, DISCRETE, DISCRETE],
    ['a convolver with six input channels', 'createConvolverNode', 2, 6, 2, {}, STEREO],
  ])('mix equals two GainNodes for %s', async (_, factory, rows, sourceChannels, outputs, options, dryOptions) => {
    const { latency, error } = await run(compareWithGains, {
      factory,
      rows,
      sourceChannels,
      outputs,
      options,
      dryOptions,
    });
    expect(latency).toBe(options.blockSize ? 384 : 0);
    expect(error).toBeLessThan(-120);
  });

  test('mix follows its automation frame by frame, and stays between 0 and 1', async () => {
    const levels = await run(async ({ createFilterNode, offline, play, render }) => {
      const context = offline(1024, 32768);
      const node = await createFilterNode(context, { taps: [0], channels: 1, mix: 0 });
      node.mix.setValueAtTime(0, 100 / 32768).linearRampToValueAtTime(1, 200 / 32768);
      const excess = new Float32Array(1024).fill(5, 300, 400).fill(-5, 400, 500);
      play(context, [excess]).connect(node.mix);
      play(context, [new Float32Array(1024).fill(1)])
        .connect(node)
        .connect(context.destination);
      const [output] = await render(context);
      return [99, 125, 150, 200, 350, 450].map((frame) => output[frame]);
    });
    expect(levels).toEqual([1, 0.75, 0.5, 0, 0, 1].map((level) => expect.closeTo(level, 5)));
  });

  test('a convolver with no buffer passes the dry signal, and only a node with the option has the parameter', async () => {
    const result = await run(async ({ createConvolverNode, createFilterNode, offline, play, render }) => {
      const context = offline(128);
      const node = await createConvolverNode(context, { mix: 0.25 });
      const others = [await createConvolverNode(context), await createFilterNode(context, { taps: [1] })];
      play(context, [[1]])
        .connect(node)
        .connect(context.destination);
      return {
        parameter: [node.mix instanceof AudioParam, node.mix.value, node.mix.minValue, node.mix.maxValue],
        isReplaceable: Reflect.set(node, 'mix', 0.5),
        others: [...others.map((other) => 'mix' in other), others[1].parameters.size],
        level: (await render(context))[0][0],
      };
    });
    expect(result).toEqual({
      parameter: [true, 0.25, 0, 1],
      isReplaceable: false,
      others: [false, false, 0],
      level: 0.75,
    });
  });
});
