/**
 * A user's program against the second release. It uses every export, option, member, event and error code
 * that this release added, and must compile and run against every later one. Never change what it expects.
 */
import * as binfold from 'binfold';
import * as dsp from 'binfold/dsp';
import * as io from 'binfold/io';
import Plugin, { type PluginConstructor, type PluginInstance, type PluginState } from 'binfold/wam';

/** From the Web Audio Modules SDK, which the page provides. */
declare function initializeWamHost(context: BaseAudioContext): Promise<[string, string]>;

const RATE = 48000;

/** Everything that was checked, by name: `true`, or what was found instead. */
export const findings: Record<string, unknown> = {};

function check(name: string, actual: unknown, expected: unknown): void {
  const [found, wanted] = [actual, expected].map((value) =>
    JSON.stringify(value, (_, item) => {
      if (ArrayBuffer.isView(item)) return Array.from(item as Float32Array);
      return typeof item === 'number' ? Math.round(item * 1000) / 1000 : item;
    }),
  );
  findings[name] = found === wanted || `${found}, not ${wanted}`;
}

async function codeOf(action: () => unknown): Promise<unknown> {
  try {
    await action();
  } catch (error) {
    return error instanceof binfold.BinfoldError ? error.code : error;
  }
}

const level = (frames: number, value = 0.5): Float32Array<ArrayBuffer> => new Float32Array(frames).fill(value);
const middle = (samples: ArrayLike<number>): number => samples[2 * Math.floor(samples.length / 4)];
const offline = (length = 4800, channels = 1): OfflineAudioContext => new OfflineAudioContext(channels, length, RATE);

function bufferOf(...channels: Float32Array<ArrayBuffer>[]): AudioBuffer {
  const buffer = new AudioBuffer({ numberOfChannels: channels.length, length: channels[0].length, sampleRate: RATE });
  for (const [index, samples] of channels.entries()) buffer.copyToChannel(samples, index);
  return buffer;
}

function play(context: BaseAudioContext, ...channels: Float32Array<ArrayBuffer>[]): AudioNode {
  const source = new AudioBufferSourceNode(context, { buffer: bufferOf(...channels) });
  source.start();
  return source;
}

async function streams(): Promise<void> {
  const options: dsp.ResamplerOptions = { inputRate: 8000, outputRate: 8000, outputRateRange: [4000, 16000] };
  const resampler: dsp.ResamplerStream = dsp.createResampler({ ...options, precision: 'double' });
  resampler.setOutputRate(16000, { ramp: 1 });
  const [first, rest]: Float32Array[] = [resampler.process(level(8000)), resampler.flush()];
  check('a ratio that changes', [first.length + rest.length, resampler.plan.precision], [12000, 'double']);
  resampler.dispose();
  check('disposed', await codeOf(() => resampler.process(level(1))), 'disposed');

  const stereo: dsp.Stream = dsp.createFilter({ taps: [2], channels: 2 });
  const fromBuffer: Float32Array[] = stereo.process(bufferOf(level(1), level(1, 0.25)));
  check('an AudioBuffer', [fromBuffer, dsp.resample(bufferOf(level(9)), RATE, 16000)[0].length], [[[1], [0.5]], 3]);

  const band: dsp.Band = { frequency: 0, decimation: 2, taps: [1] };
  const bank: dsp.FilterBankStream = dsp.createFilterBank({ sampleRate: RATE, bands: [band], latencyBudget: 0 });
  const index: number = bank.addBand({ ...band, taps: [2] });
  bank.removeBand(0);
  check('bands come and go', [index, bank.process(level(128)).map(([real]) => real[3] ?? 'none')], [1, ['none', 1]]);
  bank.dispose();

  const curve: dsp.EqualizerSpecification = { sampleRate: RATE, curve: [[1000, 20]], phase: 'minimum', tapCount: 3 };
  check('designEqualizer', dsp.designEqualizer(curve), [10, 0, 0]);

  const lengths = new Set<number>();
  const bridging: dsp.RateBridgeOptions = {
    sampleRate: RATE,
    innerRate: 16000,
    frameSize: 160,
    channels: 1,
    quality: 'speech',
    phase: 'linear',
    process: ([samples]) => lengths.add(samples.fill(0.25).length),
  };
  const [bridge, output]: [dsp.RateBridge, Float32Array] = [dsp.createRateBridge(bridging), level(4800)];
  const frames: number = bridge.processInto(output, output);
  check('a bridge', [frames, middle(output), [...lengths], bridge.latency > 0.009], [4800, 0.25, [160], true]);
  bridge.reset();
  bridge.dispose();
}

async function converters(): Promise<void> {
  const options: dsp.PcmConverterOptions<'int16'> = {
    from: { sampleRate: 8000, format: 'mulaw', channels: 2 },
    to: { sampleRate: 16000, format: 'int16', channels: 1, dither: false },
    quality: 'speech',
    phase: 'minimum',
    latencyBudget: 0.005,
  };
  const converter: dsp.PcmConverter<'int16'> = dsp.createPcmConverter(options);
  const packet: Int16Array = converter.process(new Uint8Array(320).fill(0xff));
  check(
    'a converter',
    [packet.length, packet[9], converter.flush().length, converter.plan?.backend],
    [320, 0, 0, 'simd'],
  );
  converter.process(new Uint8Array(1));
  check('a cut frame', [await codeOf(() => converter.flush()), converter.flush().length], ['invalid-audio', 0]);
  converter.reset();
  converter.dispose();

  const file = io.encodeWav(bufferOf(level(4800)), { format: 'int24' });
  const to = { sampleRate: 8000, format: 'wav', sampleFormat: 'int32' } as const;
  const stream: dsp.PcmStream<'wav'> = dsp.createPcmStream({ from: { format: 'wav' }, to });
  const bytes = new Uint8Array(await new Response(new Blob([file]).stream().pipeThrough(stream)).arrayBuffer());
  bytes.set(stream.wavHeader());
  const { channels, sampleRate }: io.DecodedWav = io.decodeWav(bytes);
  check('a WAV stream', [channels[0].length, middle(channels[0]), sampleRate], [800, 0.5, 8000]);

  const chunked: dsp.PcmStreamOptions<'uint8'> = {
    from: { format: 'wav' },
    to: { sampleRate: 8000, format: 'uint8' },
    chunkFrames: 300,
  };
  const reader = new Blob([file]).stream().pipeThrough(dsp.createPcmStream(chunked)).getReader();
  const reads = [await reader.read(), await reader.read(), await reader.read()];
  check('chunkFrames', [reads.map(({ value }) => value?.length), reads[1].value?.[0]], [[300, 300, 200], 192]);
}

async function files(): Promise<void> {
  for (const format of ['uint8', 'int24', 'int32'] satisfies io.Format[])
    check(format, io.decodePcm(io.encodePcm([0.5, -0.25], format), format, { channels: 2 }), [[0.5], [-0.25]]);
  check('Base64', [io.encodeBase64(Int16Array.of(1, 2)), io.decodeBase64('AQACAA')], ['AQACAA==', [1, 0, 2, 0]]);
  const options: io.LoadOptions = { sampleRate: 8000, signal: new AbortController().signal };
  const loaded: io.ImpulseResponse = await io.loadImpulseResponse(new Blob(['0.5\n0.25']), options);
  check('loadImpulseResponse', loaded, { channels: [[0.5, 0.25]], sampleRate: 8000 });
  check('fetch-failed', await codeOf(() => io.loadImpulseResponse('/missing.wav')), 'fetch-failed');
}

async function convolver(): Promise<void> {
  const context = offline(128, 2);
  const options: binfold.ConvolverNodeOptions = { disableNormalization: true, channelCount: 1, AudioWorkletNode };
  const node: binfold.BinfoldConvolverNode = await binfold.createConvolverNode(context, options);
  const buffer = bufferOf(Float32Array.of(1, 0.5), Float32Array.of(-1, 0));
  node.buffer = { channels: [[1]], sampleRate: RATE };
  node.buffer = buffer;
  const kept: AudioBuffer | null = node.buffer;
  node.onerror = (event) => check('convolver', event.error.code, 'no error');
  play(context, Float32Array.of(1)).connect(node).connect(context.destination);
  const output = await context.startRendering();
  await node.ready;
  const heard = [0, 1].map((channel) => output.getChannelData(channel).slice(0, 2));
  check('convolver', [heard.flatMap((samples) => [...samples]), kept === buffer], [[1, 0.5, -1, 0], true]);
  check('convolver members', [node.normalize, node.latency, node.plan.backend], [false, 0, 'simd']);
  node.dispose();
}

async function chunks(): Promise<void> {
  const context = offline();
  const source = play(context, level(4800), level(4800, 0.25));
  const capture = await binfold.createCaptureNode(context, { sampleRate: 8000, chunkFrames: 300, downmix: 1 });
  const band: binfold.Band = { frequency: 0, decimation: 8, taps: [1] };
  const bank = await binfold.createFilterBankNode(context, { bands: [band], input: 'complex', outputs: 2 });
  const [captured, bands]: [binfold.Chunk<'float32'>[], binfold.BandChunk[]] = [[], []];
  capture.onchunk = (chunk) => captured.push(chunk);
  bank.onchunk = (chunk) => bands.push(chunk);
  const index: number = await bank.addBand({ ...band, outputFrequency: 0 });
  await bank.removeBand(0);
  source.connect(capture);
  source.connect(bank).connect(context.destination, 1);
  await context.startRendering();
  await Promise.all([capture.flush({ pad: true }), bank.flush()]);
  check('capture', [captured.map(({ data }) => data.length), captured[1].data[0]], [[300, 300, 300], 0.25]);
  check('bank', [index, bands[1].band, bands[1].data.slice(0, 2)], [1, 1, [0.5, 0.25]]);

  const controller = new AbortController();
  const filter = await binfold.createFilterNode(offline(), { taps: [1], signal: controller.signal });
  controller.abort('stop');
  check('signal', await codeOf(() => filter.setTaps([2])), 'disposed');
}

async function player(): Promise<void> {
  const context = offline();
  const options: binfold.WavPlayerOptions = { format: 'wav', channels: 1, maxWait: 1 };
  const node = await binfold.createPlayerNode(context, options);
  const events: unknown[] = [];
  node.onstarted = ({ reply, contextTime }) => events.push([reply, contextTime]);
  node.prebuffer = 0;
  await node.pause();
  const wasPaused: boolean = node.paused;
  await node.resume();
  node.write(bufferOf(level(480)), { reply: 'dropped' });
  check('clear', await node.clear(), { playedFrames: 0, reply: 'dropped' });
  node.write(bufferOf(level(480)), { reply: 'dropped' });
  node.write(io.encodeBase64(io.encodeWav(level(480, 0.25), RATE)), { reply: 'first' });
  node.write([level(240)], { reply: 'second', sampleRate: 24000 });
  const second = node.end();
  const third = node.play(new Response(io.encodeWav(level(480, 0.75), RATE)), { reply: 3 });
  node.connect(context.destination);
  const output = (await context.startRendering()).getChannelData(0);
  check('replies', [wasPaused, output[240], output[1200], output[1500]], [true, 0.25, 0.75, 0]);
  check('end', await second, { playedFrames: 240, reply: 'second', finished: true });
  check('play', await third, { playedFrames: 480, reply: 3, finished: true });
  check('started', events.flat(), ['first', 0, 'second', 0.01, 3, 0.02]);

  const later = offline(24000);
  const feed = await binfold.createPlayerNode(later, { sampleRate: 8000, live: true, maxDelay: 0.5 });
  const skipped = new Promise<number>((resolve) => {
    feed.onskipped = ({ skippedFrames }) => resolve(skippedFrames);
  });
  feed.write(level(16000));
  feed.connect(later.destination);
  await later.startRendering();
  check('skipped', (await skipped) > 8000, true);
}

async function plugin(): Promise<void> {
  const context = offline(128);
  const [groupId] = await initializeWamHost(context);
  const instance: PluginInstance = await (Plugin satisfies PluginConstructor).createInstance(groupId, context);
  const { audioNode } = instance;
  await audioNode.setParameterValues({ mix: { id: 'mix', value: 1, normalized: false } });
  const state: PluginState = await audioNode.getState();
  await audioNode.setState(state);
  const gui: Element = await instance.createGui();
  instance.destroyGui(gui);
  check(
    'plugin',
    [Plugin.isWebAudioModuleConstructor, state.parameters, state.response.name, await audioNode.getCompensationDelay()],
    [true, { mix: 1, gain: 0 }, 'Built-in room', 0],
  );
  audioNode.destroy();
}

export async function main(): Promise<void> {
  for (const part of [streams, converters, files, convolver, chunks, player, plugin]) await part();
}
