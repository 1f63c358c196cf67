/**
 * A user's program against the first release. It uses every export, option, event, plan field and error
 * code, and must compile and run against every later release. Add to it; never change what it expects.
 */
import * as binfold from 'binfold';
import * as analysis from 'binfold/analysis';
import * as dsp from 'binfold/dsp';
import * as io from 'binfold/io';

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

async function refused(code: binfold.BinfoldErrorCode, action: () => unknown): Promise<void> {
  try {
    await action();
    check(code, 'no refusal', code);
  } catch (error) {
    const known = error instanceof binfold.BinfoldError && error instanceof Error;
    check(code, known && [error.name, error.code, error.message.length > 0], ['BinfoldError', code, true]);
  }
}

const level = (frames: number, value = 0.5): Float32Array<ArrayBuffer> => new Float32Array(frames).fill(value);
const middle = (samples: ArrayLike<number>): number => samples[2 * Math.floor(samples.length / 4)];

function plans(): void {
  const options: dsp.FilterOptions = {
    taps: level(1000),
    up: 2,
    down: 3,
    sampleRate: RATE,
    channels: 1,
    normalize: false,
    method: 'overlap-save' satisfies dsp.Method,
    blockSize: 192,
    partitions: 3,
    quantum: 64,
    backend: 'simd',
    latencyBudget: 0.1,
  };
  const plan: dsp.Plan = dsp.planFilter(options);
  const { backend, precision, latency, blockDelay, filterDelay, multipliesPerFrame, cost, errorDb } = plan;
  check(
    'plan',
    [backend, precision, latency * RATE, blockDelay * RATE, filterDelay, multipliesPerFrame > 0, cost > 0, errorDb < 0],
    ['simd', 'single', 128, 128, 0, true, true, true],
  );
  const stage: dsp.Stage = plan.stages[0];
  const { method, up, down, tapCount, firstTap, blockSize, fftSize, partitions, partitionSize } = stage;
  check(
    'stage',
    [method, up, down, tapCount, firstTap, blockSize, fftSize >= 383, partitions, partitionSize],
    ['overlap-save', 2, 3, 1000, 0, 192, true, 3, 192],
  );
  check('stage variants', [stage.inverseFfts, stage.keptBins, stage.phases, stage.advance], ['one', 0, 0, 0]);
  const some = ({ stages }: dsp.Plan, field: 'firstTap' | 'keptBins' | 'phases' | 'advance'): boolean =>
    stages.some((each) => each[field] > 0);
  const loose = dsp.planResampler({ inputRate: 44100, outputRate: RATE, latencyBudget: Infinity });
  const odd = dsp.planResampler({ inputRate: RATE, outputRate: 47999 });
  const long = dsp.planFilter({ taps: level(RATE) });
  check(
    'variants in use',
    [some(loose, 'keptBins'), some(loose, 'advance'), some(odd, 'phases'), some(long, 'firstTap')],
    [true, true, true, true],
  );
  check('describePlan', typeof dsp.describePlan(JSON.parse(JSON.stringify(plan))), 'string');
  for (const forced of ['direct', 'overlap-save', 'overlap-add', 'polyphase-fft'] as const) {
    const output = dsp.convolve(Float32Array.of(1, 2), [1, 1], { method: forced, backend: 'fft.js' });
    check(forced, output, [1, 3, 2]);
  }
}

function streams(): void {
  const qualities: dsp.Quality[] = ['speech', 'high', 'best', { attenuation: 80, passband: 0.8 }];
  for (const [index, quality] of qualities.entries()) {
    const phase: dsp.Phase = index % 2 ? 'minimum' : 'linear';
    const options: dsp.ResamplerOptions = { inputRate: RATE, outputRate: 16000, channels: 2, quality, phase };
    const stream: dsp.Stream = dsp.createResampler(options);
    const [[left], [rest]] = [stream.process([level(4800), level(4800)]), stream.flush<Float32Array[]>()];
    const whole = dsp.resample(level(4800), RATE, 16000, { quality, phase });
    check(`resampling ${index}`, [left.length + rest.length, middle(left), whole.length], [1600, 0.5, 1600]);
  }
  const filter: dsp.FilterStream = dsp.createFilter({
    taps: { channels: [[1, 1]], sampleRate: RATE } satisfies dsp.Taps,
  });
  const output = new Float32Array(filter.maxOutputFrames(128));
  check('processInto', [filter.processInto(level(128) satisfies dsp.Audio, output), output[1]], [128, 1]);
  filter.reset();
  filter.setTaps([3], { fade: 0 });
  check('setTaps', [filter.process(level(128))[5], filter.plan.stages[0].tapCount], [1.5, 1]);
  const matrix = { inputs: 2, outputs: 1 };
  check('matrix', dsp.convolve([level(1), level(1)], [[3], [4]], { matrix, normalize: true }), [[0.7]]);
  check('upfirdn', dsp.upfirdn([1, 1], Float32Array.of(1, 2, 3), 2, 3), [1, 2]);

  const bands: dsp.Band[] = [
    { frequency: 0, decimation: 8, bandwidth: 2000 },
    { frequency: 12000, decimation: 1, taps: [1] },
  ];
  const options: dsp.FilterBankOptions = {
    sampleRate: RATE,
    bands,
    input: 'complex',
    quality: 'speech',
    method: 'auto',
  };
  const bank: dsp.FilterBankStream = dsp.createFilterBank(options);
  check('planFilterBank', dsp.planFilterBank(options), bank.plan);
  bank.retune(1, 0);
  const [[inPhase, quadrature], other] = bank.process([level(4800), level(4800, 0.25)]);
  check('bank', [middle(inPhase), middle(quadrature), other[0][1], bank.flush().length], [0.5, 0.25, 0.5, 2]);
  const room = [0, 1].map((band) => [0, 1].map(() => new Float32Array(bank.maxOutputFrames(4800, band))));
  const written = bank.processInto([level(4800), level(4800)], room);
  check('bank processInto', [written[0] > 500, written[1] <= bank.maxOutputFrames(4800)], [true, true]);
  bank.reset();
}

function design(): void {
  const edge: dsp.FilterSpecification<number> = { sampleRate: RATE, passband: 2000, stopband: 4000, attenuation: 90 };
  const gains = [
    dsp.designLowpass(edge),
    dsp.designHighpass({ sampleRate: RATE, stopband: 2000, passband: 4000 }),
    dsp.designBandpass({ sampleRate: RATE, passband: [3000, 5000], stopband: [1000, 7000] }),
    dsp.designBandstop({ sampleRate: RATE, stopband: [3000, 5000], passband: [1000, 7000] }),
  ].map((taps) => taps.reduce((sum, tap) => sum + tap));
  check(
    'design',
    [gains, dsp.minimumPhase([1, 2])],
    [
      [1, 0, 0, 1],
      [2, 1],
    ],
  );

  const block: analysis.BlockFilterOptions = { taps: [0.5, 0.5], method: 'overlap-add', blockSize: 3, fftSize: 4 };
  const result: analysis.BlockFilterAnalysis = analysis.analyzeBlockFilter({
    ...block,
    spectrumBits: 20,
    twiddleBits: 20,
  });
  const { real, imaginary, gainDb }: analysis.FrequencyResponse = result.distortion(4);
  check('distortion', [real[0], imaginary[0], gainDb[0], result.worstErrorDb < -100], [1, 0, 0, true]);
  const lists = [result.impulseResponses, result.frequencyResponses(4), result.aliasing(4)];
  check(
    'responses',
    lists.map(({ length }) => length),
    [3, 3, 2],
  );
  const counted: analysis.ComplexityOptions = { method: 'direct', tapCount: 8, symmetric: true, complex: false };
  const sizes = { up: 3, down: 1, blockSize: 36, fftSize: 256, partitions: 2, inverseFfts: 'one' } as const;
  const polyphase = analysis.multiplicationsPerOutput({ method: 'polyphase-fft', tapCount: 1296, ...sizes });
  check('counts', [analysis.additionsPerOutput(counted), Math.round(polyphase)], [7, 45]);
  const estimates: analysis.OptimumEstimates = analysis.estimateOptimum(128);
  const { fftSize, roughFftSize, multiplications, roughMultiplications } = estimates;
  check(
    'optimum',
    [analysis.optimalFftSize(128), fftSize > 800, roughFftSize, multiplications > 9, roughMultiplications],
    [1024, true, 806.4, true, 9.1],
  );
}

function files(): void {
  const formats: io.Format[] = ['float32', 'int16', 'mulaw', 'alaw'];
  const encoded: io.FormatArray[] = formats.map((format) => io.encodePcm([0.5], format));
  check('encodePcm', encoded, [[0.5], [16384], [143], [165]]);
  check(
    'decodePcm',
    formats.map((format, index) => io.decodePcm(encoded[index], format)),
    [[0.5], [0.5], [0.512], [0.516]],
  );
  const wav = io.encodeWav([level(1), level(1, -1)], 8000, { format: 'int16' } satisfies io.WavOptions);
  const response: io.ImpulseResponse = io.readImpulseResponse(wav);
  check('WAV', response, { channels: [[0.5], [-1]], sampleRate: 8000 });
  const options: io.ReadOptions = { decimal: ',', layout: 'columns', indexColumn: true, sampleRate: 100 };
  check('text', io.readImpulseResponse('0;0,5\n1;0,25', options), { channels: [[0.5, 0.25]], sampleRate: 100 });
  for (const raw of ['float32', 'float64', 'uint8', 'int16', 'int24', 'int32', 'mulaw', 'alaw'] as const)
    check(`raw ${raw}`, io.readImpulseResponse(new ArrayBuffer(48), { raw, channels: 2 }).channels.length, 2);
}

async function graph(): Promise<void> {
  const context = new OfflineAudioContext(1, 9600, RATE);
  const shared = { latencyBudget: 0.05, backend: 'auto', method: 'auto', workletUrl: '/binfold/worklet.js' } as const;
  const wire = {
    ...shared,
    format: 'int16' satisfies binfold.Format,
    channels: 1,
    quality: 'speech',
    phase: 'linear',
  } as const;
  const playerOptions: binfold.PlayerOptions = { ...wire, sampleRate: 24000, prebuffer: 0.01, live: false };
  const player: binfold.PlayerNode = await binfold.createPlayerNode(context, playerOptions);
  const taps = new AudioBuffer({ length: 1, sampleRate: RATE });
  const filterOptions: binfold.FilterNodeOptions = { ...shared, taps, channels: 1, blockSize: 128, partitions: 1 };
  const filter: binfold.FilterNode = await binfold.createFilterNode(context, filterOptions);
  const captureOptions: binfold.CaptureOptions<'int16'> = { ...wire, sampleRate: 16000, chunkDuration: 0.05 };
  const capture: binfold.CaptureNode<'int16'> = await binfold.createCaptureNode(context, captureOptions);
  const { port1, port2 } = new MessageChannel();
  const posting = await binfold.createCaptureNode(context, { sampleRate: 8000, port: port1 });
  const bands = [{ frequency: 500, bandwidth: 2000, decimation: 8, outputFrequency: 0 }];
  const bankOptions: binfold.FilterBankNodeOptions = { ...shared, bands, quality: 'high', chunkDuration: 0.05 };
  const bank: binfold.FilterBankNode = await binfold.createFilterBankNode(context, bankOptions);

  const chunks: binfold.Chunk<'int16'>[] = [];
  const bandChunks: binfold.BandChunk[] = [];
  const events: [string, number][] = [];
  const posted = new Promise<MessageEvent<binfold.Chunk>>((resolve) => Object.assign(port2, { onmessage: resolve }));
  capture.onchunk = (chunk) => chunks.push(chunk);
  bank.addEventListener('chunk', (chunk) => bandChunks.push(chunk));
  player.onended = ({ playedFrames }) => events.push(['ended', playedFrames]);
  player.onunderrun = ({ playedFrames }) => events.push(['underrun', Math.sign(playedFrames)]);
  await filter.setTaps([0.5], { fade: 0.01 });
  await bank.retune(0, 0);
  player.connect(filter).connect(bank).connect(context.destination);
  filter.connect(capture);
  player.write(io.encodePcm(level(2400), 'int16'));
  const ending = player.end();
  player.write(new ArrayBuffer(2400));
  check('bufferedFrames', player.bufferedFrames, 3600);
  const rendered = await context.startRendering();
  await Promise.all([capture.flush(), bank.flush()]);
  check('end', await ending, { playedFrames: 2400, finished: true });
  check('clear', [await player.clear(), player.playedFrames], [{ playedFrames: 1200 }, 1200]);
  check('player events', events, [
    ['ended', 2400],
    ['underrun', 1],
  ]);
  const { data, frame, sampleRate } = chunks[1];
  check('chunk', [chunks.length, data.length, data[0] / 32768, frame, sampleRate], [4, 800, 0.25, 800, 16000]);
  const { band, data: parts } = bandChunks[1];
  check('band chunk', [band, parts.length, parts[0], rendered.getChannelData(0)[4000]], [0, 600, 0.25, 0.25]);
  check('port', (await posted).data.data.length, 160);
  for (const [index, node] of [player, filter, capture, posting, bank].entries()) {
    check(`node ${index}`, [node instanceof AudioWorkletNode, node.latency === node.plan.latency], [true, true]);
    node.dispose();
  }
  await refused('disposed', () => capture.flush());
}

async function refusals(): Promise<void> {
  const offline = (): OfflineAudioContext => new OfflineAudioContext(1, 128, RATE);
  const classes = [dsp, io, analysis].map(({ BinfoldError }) => BinfoldError === binfold.BinfoldError);
  check('one error class', [classes, new io.BinfoldError('disposed', '', { cause: 1 }).cause], [[true, true, true], 1]);
  check(
    'binfold has dsp',
    Object.keys(dsp).filter((name) => !(name in binfold)),
    [],
  );
  await refused('invalid-option' satisfies dsp.BinfoldErrorCode, () =>
    dsp.createResampler({ inputRate: 0, outputRate: 1 }),
  );
  await refused('invalid-taps' satisfies analysis.BinfoldErrorCode, () => dsp.createFilter({ taps: [] }));
  await refused('invalid-audio' satisfies io.BinfoldErrorCode, () => io.decodePcm(new Uint8Array(1), 'int16'));
  await refused('limit-exceeded', () => dsp.createFilter({ taps: [1], channels: 1e6 }));
  await refused('latency-budget', () => dsp.planResampler({ inputRate: RATE, outputRate: 8000, latencyBudget: 0 }));
  await refused('block-condition', () => dsp.planFilter({ taps: level(9), down: 3, blockSize: 100 }));
  await refused('unreadable-file', () => io.readImpulseResponse('no numbers'));
  await refused('ambiguous-file', () => io.readImpulseResponse('1,5\n2,25'));
  await refused('worklet-load', () => binfold.createFilterNode(offline(), { taps: [1], workletUrl: '/missing.js' }));
  const foreign = new URL('/support/signals.js', location.href);
  await refused('worklet-version', () => binfold.createFilterNode(offline(), { taps: [1], workletUrl: foreign }));
  const bare = Object.defineProperty(offline(), 'audioWorklet', { value: undefined });
  await refused('worklet-unavailable', () => binfold.createFilterNode(bare, { taps: [1] }));
  const closed = new AudioContext();
  await closed.close();
  await refused('context-closed', () => binfold.createFilterNode(closed, { taps: [1] }));
  const player = await binfold.createPlayerNode(offline(), { sampleRate: 100 });
  await refused('queue-full', () => player.write(level(1e6)));
  player.onerror = (event) => {
    event.preventDefault();
    check('error event', event.error.code, 'processor-failed');
  };
  player.dispatchEvent(new Event('processorerror'));
  await refused('processor-failed', () => player.end());
}

export async function main(): Promise<void> {
  for (const part of [plans, streams, design, files, graph, refusals]) await part();
}

/** For a page that has no WebAssembly. */
export async function withoutWebAssembly(): Promise<void> {
  check('auto', dsp.planFilter({ taps: [1] }).backend, 'fft.js');
  await refused('backend-unavailable', () => dsp.planFilter({ taps: [1], backend: 'simd' }));
}
