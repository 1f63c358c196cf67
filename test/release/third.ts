/**
 * A user's program against the third release. It uses every export, option, member and type that this release added,
 * and must compile and run against every later one. Never change what it expects.
 */
import * as binfold from 'binfold';
import * as dsp from 'binfold/dsp';
import * as io from 'binfold/io';
import * as measure from 'binfold/measure';

const RATE = 48000;

/** Everything that was checked, by name: `true`, or what was found instead. */
export const findings: Record<string, unknown> = {};

/** Compares numbers to `digits` decimal places. */
function check(name: string, actual: unknown, expected: unknown, digits = 3): void {
  const [found, wanted] = [actual, expected].map((value) =>
    JSON.stringify(value, (_, item) => {
      if (ArrayBuffer.isView(item)) return Array.from(item as Float32Array);
      return typeof item === 'number' ? Math.round(item * 10 ** digits) / 10 ** digits : item;
    }),
  );
  findings[name] = found === wanted || `${found}, not ${wanted}`;
}

async function codeOf(action: () => unknown): Promise<unknown> {
  try {
    await action();
  } catch (error) {
    return error instanceof measure.BinfoldError ? (error.code satisfies measure.BinfoldErrorCode) : error;
  }
}

const level = (frames: number, value = 0.5): Float32Array<ArrayBuffer> => new Float32Array(frames).fill(value);
const offline = (length = 4800): OfflineAudioContext => new OfflineAudioContext(1, length, RATE);
const peakIndex = (samples: Float32Array): number => samples.indexOf(samples.reduce((a, b) => Math.max(a, b)));

function gainDb(taps: ArrayLike<number>, frequency: number): number {
  let [real, imaginary] = [0, 0];
  for (let tap = 0; tap < taps.length; tap++) {
    real += taps[tap] * Math.cos((2 * Math.PI * frequency * tap) / RATE);
    imaginary += taps[tap] * Math.sin((2 * Math.PI * frequency * tap) / RATE);
  }
  return 20 * Math.log10(Math.hypot(real, imaginary));
}

function gainOfCurve(curve: io.FrequencyCurve, frequency: number): number {
  const above = curve.findIndex(([at]) => at >= frequency);
  if (above <= 0) return curve.at(above)?.[1] ?? Number.NaN;
  const [[low, lowGain], [high, highGain]] = [curve[above - 1], curve[above]];
  return lowGain + ((highGain - lowGain) * Math.log(frequency / low)) / Math.log(high / low);
}

function play(context: BaseAudioContext, samples: Float32Array<ArrayBuffer>): AudioNode {
  const buffer = new AudioBuffer({ length: samples.length, sampleRate: RATE });
  buffer.copyToChannel(samples, 0);
  const source = new AudioBufferSourceNode(context, { buffer });
  source.start();
  return source;
}

/** The types that this release began to export, each with a value or a use that must stay valid. */
function types(): void {
  const audio: dsp.AudioBufferLike = new AudioBuffer({ length: 1, sampleRate: RATE });
  [audio, new Float64Array(1), [level(1)]] satisfies dsp.AudioInput[];
  [new ArrayBuffer(1), new Uint8Array(1)] satisfies (dsp.Bytes & io.Bytes & dsp.PcmData & binfold.PlayerData)[];
  [audio, { channels: [[1]] }] satisfies binfold.ConvolverBuffer[];
  [new Blob(), new Response()] satisfies (binfold.PlayerSource & io.ResponseSource)[];
  ['speakers', 'average', 1] satisfies binfold.Downmix[];
  ['base64', 'hex'] satisfies binfold.TextEncoding[];
  ['int8', 'int16be'] satisfies dsp.Format[];
  ['int16'] satisfies io.SampleEncoding[];
  [[1], level(1)] satisfies (dsp.TapRow & io.SampleInput)[];
  [[level(1), level(1)]] satisfies dsp.BandSamples[];
  [2, 6] satisfies dsp.SeveralChannels[];
  [new Int16Array(1)] satisfies (dsp.FormatArray<'int16'> & dsp.PcmArray<'int16'>)[];
  [level(1)] satisfies dsp.SameShape<Float64Array>[];
  [offline()] satisfies binfold.AnyContext[];
  [{ channels: 2 }] satisfies dsp.MultichannelOptions[];
  [{ chunkDuration: 0.1, downmix: 0 }] satisfies binfold.ChunkOptions[];
  [{ AudioWorkletNode }] satisfies (binfold.ContextLibraryOptions & binfold.NodeOptions)[];
  [{ sampleRate: 8000, format: 'int16' }] satisfies (binfold.PcmOptions<'int16'> & dsp.PcmSource & dsp.PcmTarget)[];
  [{ prebuffer: 0.1, endAfter: 1 }] satisfies binfold.PlayerBufferOptions[];
  [{ playedFrames: 1, reply: 'a' }] satisfies binfold.PlaybackPosition[];
  [{ ramp: 1 }] satisfies dsp.SetOutputRateOptions[];
  [{ fade: 0 }] satisfies dsp.SetTapsOptions[];
  [{ decimal: ',', layout: 'rows', indexColumn: true }] satisfies io.TextOptions[];
  const [backend, precision]: [dsp.Backend, dsp.Precision] = ['fft.js', 'double'];
  [{ backend, precision }] satisfies (dsp.PlanOptions & dsp.StreamOptions)[];
  const quality: dsp.QualitySpecification = { attenuation: 80, passband: 0.8 };
  [{ quality }] satisfies dsp.QualityOptions[];
  const write = (node: binfold.PlayerNode, data: binfold.AudioDataLike): void => node.write(data);
  const latencyOf = (node: binfold.NodeIn<AudioContext, binfold.BinfoldNode>): number => node.latency;
  const listen = (node: binfold.BinfoldNodeMembers<binfold.NodeEvents> & binfold.EventHandlers<binfold.NodeEvents>) => {
    node.onerror = (event) => event.error.code;
  };
  const drain = (stream: dsp.MultichannelResults): Float32Array[] => stream.flush();
  void [write, latencyOf, listen, drain];
}

async function signals(): Promise<void> {
  const edges: dsp.Edges[] = ['zero', 'hold', 'loop'];
  const firstFrames = edges.map((each) => {
    const options: dsp.ResampleOptions = { edges: each };
    return dsp.resample(new Float64Array(4800).fill(1), RATE, 16000, options)[0] > 0.999;
  });
  check('edges, and a Float64Array', firstFrames, [false, true, true]);

  const peak: dsp.ConvolveOptions & Omit<dsp.TapOptions, 'taps' | 'channels'> = { normalize: 'peak' };
  check("normalize: 'peak'", dsp.convolve(level(1, 1), [2, 2], peak), [0.5, 0.5]);

  const bank = dsp.createFilterBank({ sampleRate: RATE, bands: [{ frequency: 0, bandwidth: 2000, decimation: 8 }] });
  bank.setBandwidth(0, 3000);
  const [[real]] = bank.process(level(9600));
  check('setBandwidth on a stream', real[600], 0.5);
  bank[Symbol.dispose ?? (Symbol.for('Symbol.dispose') as typeof Symbol.dispose)]();
  check('using', await codeOf(() => bank.reset()), 'disposed');

  const bridge = dsp.createRateBridge({ sampleRate: RATE, innerRate: 16000, process() {} });
  check(
    'plans of a bridge',
    bridge.plans.map(({ backend }) => backend),
    ['simd', 'simd'],
  );
  bridge.dispose();

  check('int8', io.decodePcm(io.encodePcm([0.5, -0.25], 'int8'), 'int8'), [0.5, -0.25]);
  check('int16be', io.encodePcm([0.5], 'int16be'), [0x40, 0]);
}

function designs(): void {
  const curves: dsp.CurvePoints[] = [
    [[1000, 6]],
    [
      [100, 0],
      [10000, -12],
    ],
  ];
  const stereo: dsp.MultichannelEqualizerSpecification = {
    sampleRate: RATE,
    curves,
    smoothing: 0.5,
    maxTapCount: 2047,
  };
  const rows = dsp.designEqualizer(stereo);
  check('curves', [rows.map((row) => gainDb(row, 1000)), rows[0].length === rows[1].length], [[6, -6], true], 0);

  const crossover: dsp.CrossoverSpecification = { sampleRate: RATE, frequencies: [2000], width: 1, attenuation: 80 };
  const bands = dsp.designCrossover(crossover);
  check(
    'designCrossover',
    bands.map((row) => [gainDb(row, 2000), gainDb(row, 5000) < -80]),
    [
      [-6, true],
      [-6, false],
    ],
    0,
  );
}

function converters(): void {
  const output: dsp.ByteOutput = { output: 'bytes' };
  const chunks: dsp.ChunkedOutput = { chunkFrames: 4 };
  const from = { sampleRate: 8000, format: 'float32' } as const;
  const converter = dsp.createPcmConverter({ from, to: { sampleRate: 8000, format: 'int16' }, ...output, ...chunks });
  const pieces: Uint8Array[] = [...converter.process(level(6)), ...converter.flush({ pad: true })];
  check('chunks of bytes', pieces, [
    [0, 64, 0, 64, 0, 64, 0, 64],
    [0, 64, 0, 64, 0, 0, 0, 0],
  ]);
  check('latency of a converter', converter.latency, 0);

  const surround = dsp.createPcmConverter({
    from: { ...from, channels: 6 },
    to: { sampleRate: 8000, format: 'wav', sampleFormat: 'float32', channels: 1, downmix: 'speakers' },
  });
  const file = Uint8Array.of(...surround.process(Float32Array.of(0, 0, 0.5, 0.25, 0, 0)), ...surround.flush());
  file.set(surround.wavHeader());
  check('downmix and wavHeader', io.decodeWav(file).channels, [[0.5]]);

  const stream = dsp.createPcmStream({ from, to: { sampleRate: 16000, format: 'int16' } });
  check('plan of a stream', [stream.plan?.backend, stream.latency === stream.plan?.latency], ['simd', true]);
}

async function curveFiles(): Promise<void> {
  const settings =
    'Preamp: -2 dB\nChannel: L\nFilter 1: ON PK Fc 1000 Hz Gain 6 dB Q 1\nChannel: R\nFilter 2: ON LS Fc 200 Hz Gain 8 dB Q 0.7';
  const options: io.CurveOptions = { sampleRate: 44100, channel: 'R', shelfFrequency: 'center' };
  const gains = [
    gainOfCurve(io.readCurve(settings, { channel: 0 }), 1000),
    gainOfCurve(io.readCurve(settings, options), 200),
  ];
  check('equalizer settings', gains, [4, 2], 0);
  check('a missing channel', await codeOf(() => io.readCurve(settings)), 'ambiguous-file');
  const table = new TextEncoder().encode('frequency;raw;equalization\n20;1,5;-1,5\n1000;2,5;-2,5');
  check('a table', io.readCurve(table, { column: 'equalization', decimal: ',' }), [
    [20, -1.5],
    [1000, -2.5],
  ]);
}

async function nodes(): Promise<void> {
  const context = offline();
  const source = play(context, level(4800));
  const capture = await binfold.createCaptureNode(context, { sampleRate: 8000 });
  let frames = 0;
  capture.onchunk = ({ data }) => {
    frames += data.length;
  };
  await capture.pause({ pad: true });
  const wasPaused: boolean = capture.paused;
  capture.resume();
  await capture.flush();
  const band: binfold.Band = { frequency: 1000, bandwidth: 2000, decimation: 8, outputFrequency: 3000, invert: true };
  const bank = await binfold.createFilterBankNode(context, { bands: [band] });
  await bank.setBandwidth(0, 2500);
  const filter = await binfold.createFilterNode(context, { taps: [4], normalize: 'peak' });
  const convolver = await binfold.createConvolverNode(context, {
    buffer: { channels: [[0.5]] },
    disableNormalization: true,
  });
  await Promise.all([filter.reset(), convolver.reset()]);
  source.connect(capture);
  source.connect(filter).connect(convolver).connect(context.destination);
  const output = (await context.startRendering()).getChannelData(0);
  await capture.flush();
  check('pause and resume', [wasPaused, capture.paused, frames], [true, false, 800]);
  check('reset', [output[4000], convolver.buffer instanceof AudioBuffer], [0.25, true]);
}

async function player(): Promise<void> {
  const context = offline(24000);
  const node = await binfold.createPlayerNode(context, {
    sampleRate: RATE,
    format: 'int16',
    prebuffer: 0,
    endAfter: 0.1,
  });
  const name: binfold.ReplyName = 'dropped';
  const dropped: binfold.ReplyOptions = { reply: name };
  const hexadecimal: binfold.WriteOptions = { reply: 'hex', encoding: 'hex' };
  node.write([level(480)], dropped);
  node.write('0020'.repeat(480), hexadecimal);
  const cleared: binfold.ClearResult = await node.clear(dropped);
  check('clear by name', [cleared.reply, cleared.playedFrames, cleared.interrupted], ['dropped', 0, true]);
  const second: Promise<binfold.PlaybackResult> = node.play(
    Promise.resolve(new Blob([io.encodeWav(level(480), RATE)])),
  );
  node.write([level(480, 0.75)], { reply: 'open' });
  const playing: boolean[] = [node.playing];
  node.onstarted = () => playing.push(node.playing);
  const endedByItself = new Promise<void>((resolve) => {
    node.onended = ({ reply }) => reply === 'open' && resolve();
  });
  node.connect(context.destination);
  const output = (await context.startRendering()).getChannelData(0);
  await endedByItself;
  check('hexadecimal, a promise and endAfter', [output[240], output[720], output[1200]], [0.25, 0.5, 0.75]);
  check('end by name', await node.end({ reply: 'hex' }), { playedFrames: 480, reply: 'hex', finished: true });
  check('playing', [playing, (await second).finished], [[false, true, true, true], true]);
}

async function recordings(): Promise<void> {
  const specification: measure.SweepSpecification = {
    sampleRate: RATE,
    duration: 1,
    band: [20, 20000],
    amplitude: 0.25,
  };
  const sweep = measure.designSweep(specification);
  const recording = new Float32Array(2 * RATE);
  recording.set(sweep, 1000);
  check('designSweep', [sweep.length, sweep[peakIndex(sweep)]], [RATE, 0.25]);

  const regularized: measure.DeconvolveOptions = { regularization: 1e-6, backend: 'fft.js' };
  const responses: Float32Array[] = measure.deconvolve([recording, recording], sweep, regularized);
  check(
    'deconvolve',
    [responses.map(peakIndex), measure.deconvolve(recording, sweep).length],
    [[1000, 1000], 2 * RATE],
  );
  check('a silent recording', await codeOf(() => measure.deconvolve(level(2 * RATE, 0), sweep)), 'invalid-audio');

  const portable: measure.CorrelationOptions = { backend: 'fft.js' };
  check('correlate', measure.correlate(Float32Array.of(1, 2, 3), Float32Array.of(1, 0.5), portable), [0.5, 2, 3.5, 3]);
  const plain: measure.DelayOptions = { maxFrames: 2000, weighting: 'none' };
  const delays: measure.Delay[] = [measure.findDelay(recording, sweep), measure.findDelay(recording, sweep, plain)];
  check('findDelay', [delays.map(({ frames }) => frames), delays[0].confidence > 0.5], [[1000, 1000], true], 1);

  const smoothed: measure.FrequencyResponseOptions = { sampleRate: RATE, smoothing: 1 / 3 };
  const curve: measure.FrequencyCurve = measure.frequencyResponse([0.5], smoothed);
  check('frequencyResponse', curve[0], [10, -6], 1);

  const correction: measure.CorrectionSpecification = {
    response: [
      [20, 0],
      [50, 0],
      [80, 4],
      [125, 4],
      [200, 0],
      [20000, 0],
    ],
    sampleRate: RATE,
    target: [[1000, 0]],
    calibration: [[1000, 0]],
    band: [30, 5000],
    maxBoost: 3,
    smoothing: 1 / 12,
    maxTapCount: 8192,
  };
  const taps = measure.designCorrection(correction);
  check('designCorrection', [gainDb(taps, 100), gainDb(taps, 1000), taps.length <= 8192], [-4, 0, true], 0);
}

/** Measures a delay line in a running context. It needs working timers, which `main` does not. */
export async function live(): Promise<void> {
  const context = new AudioContext({ sampleRate: RATE });
  await context.resume();
  const loop = new DelayNode(context, { delayTime: 0.125 });
  let progress = 0;
  const options: measure.MeasureOptions = {
    input: loop,
    output: loop,
    duration: 1,
    band: [20, 20000],
    amplitude: 0.25,
    tail: 0.5,
    channels: 1,
    signal: new AbortController().signal,
    onprogress: (fraction) => {
      progress = fraction;
    },
    AudioWorkletNode,
  };
  const result: measure.Measurement = await measure.measureResponse(context, options);
  check('measureResponse', [result.latency, result.sampleRate, result.snrDb > 60, progress], [0.125, RATE, true, 1]);
  check(
    'its response',
    [gainDb(result.channels[0], 1000), gainDb(measure.designCorrection({ response: result }), 1000)],
    [0, 0],
    0,
  );
  await context.close();
}

export async function main(): Promise<void> {
  for (const part of [types, signals, designs, converters, curveFiles, nodes, player, recordings]) await part();
}
