/**
 * A seeded simulator of room measurements. A scene has a loudspeaker, a room, a delay, noise, hum, distortion, clock drift
 * and perhaps an accident. The simulator shares no code with the library, except for the sweep that it plays.
 */
import { designSweep } from 'binfold/measure';
import FFT from 'fft.js';
import { random } from '../../support/signals.js';

export const ACCIDENTS = ['cough', 'knock', 'lost frames', 'late start', 'lost microphone', 'no sweep'];

/** The ranges from which each kind of loudspeaker draws its lower and its upper corner frequency, in Hz. */
const LOUDSPEAKERS = {
  'full range': { low: [28, 45], high: [16000, 20000] },
  small: { low: [70, 130], high: [14000, 20000] },
  laptop: { low: [220, 450], high: [9000, 16000] },
  subwoofer: { low: [22, 35], high: [80, 140] },
};

/** Filters `samples` in place with a biquad from the Audio EQ Cookbook. `frequency` is in cycles per frame. */
function biquad(samples, type, frequency, Q = Math.SQRT1_2, gainDb = 0) {
  const [cosine, alpha] = [Math.cos(2 * Math.PI * frequency), Math.sin(2 * Math.PI * frequency) / (2 * Q)];
  const gain = 10 ** (gainDb / 40);
  const [b0, b1, b2] = {
    lowpass: [(1 - cosine) / 2, 1 - cosine, (1 - cosine) / 2],
    highpass: [(1 + cosine) / 2, -1 - cosine, (1 + cosine) / 2],
    peaking: [1 + alpha * gain, -2 * cosine, 1 - alpha * gain],
  }[type];
  const [a0, a1, a2] = [1 + alpha / gain, -2 * cosine, 1 - alpha / gain];
  for (let frame = 0, first = 0, second = 0; frame < samples.length; frame++) {
    const output = (b0 * samples[frame] + first) / a0;
    first = b1 * samples[frame] - a1 * output + second;
    second = b2 * samples[frame] - a2 * output;
    samples[frame] = output;
  }
  return samples;
}

const ffts = new Map();

function transform(samples, size) {
  if (!ffts.has(size)) ffts.set(size, new FFT(size));
  const [padded, spectrum] = [new Float64Array(size), new Float64Array(2 * size)];
  padded.set(samples);
  ffts.get(size).realTransform(spectrum, padded);
  return spectrum;
}

const sizeFor = (frames) => 2 ** Math.ceil(Math.log2(frames));

export function fftConvolve(one, other) {
  const size = sizeFor(one.length + other.length);
  const [product, factors] = [transform(one, size), transform(other, size)];
  for (let at = 0; at <= size; at += 2) {
    const real = product[at] * factors[at] - product[at + 1] * factors[at + 1];
    product[at + 1] = product[at] * factors[at + 1] + product[at + 1] * factors[at];
    product[at] = real;
  }
  ffts.get(size).completeSpectrum(product);
  ffts.get(size).inverseTransform(factors, product);
  return new Float64Array(one.length + other.length - 1).map((_, frame) => factors[2 * frame]);
}

/** Returns the `[center, level in dB]` of each standard third of an octave that lies within a band. `parts` sets another width. */
export function thirdLevels(taps, sampleRate, [low, high], parts = 3) {
  const size = sizeFor(Math.max(taps.length, 2.5 * sampleRate));
  const spectrum = transform(taps, size);
  return Array.from({ length: 13 * parts }, (_, index) => 1000 * 2 ** (index / parts - 7))
    .filter((center) => center / 2 ** (0.5 / parts) > 0.999 * low && center * 2 ** (0.5 / parts) < 1.001 * high)
    .map((center) => {
      const [first, end] = [-1, 1].map((side) => (center * 2 ** (side / (2 * parts)) * size) / sampleRate + 0.5);
      let sum = 0;
      for (let bin = Math.floor(first); bin < end; bin++)
        sum += (Math.min(end, bin + 1) - Math.max(first, bin)) * (spectrum[2 * bin] ** 2 + spectrum[2 * bin + 1] ** 2);
      return [center, 10 * Math.log10(sum / (end - first))];
    });
}

const [SINC_TAPS, SINC_PHASES] = [64, 1024];
/** A windowed sinc for each fraction of a frame. */
const SINCS = Array.from({ length: SINC_PHASES + 1 }, (_, phase) =>
  new Float64Array(SINC_TAPS).map((_, tap) => {
    const angle = Math.PI * (tap - SINC_TAPS / 2 - phase / SINC_PHASES);
    return angle === 0 ? 1 : (Math.cos(angle / (SINC_TAPS + 2)) ** 2 * Math.sin(angle)) / angle;
  }),
);

/** Adds `sound`, which starts at frame `start`, to a recording whose clock runs `ratio` times as fast. */
function addOnClock(recording, sound, start, ratio) {
  const padded = new Float64Array(sound.length + 2 * SINC_TAPS);
  padded.set(sound, SINC_TAPS / 2);
  const end = Math.min(recording.length, (start + sound.length) * ratio);
  for (let frame = Math.ceil(start * ratio); frame < end; frame++) {
    const time = Math.max(0, frame / ratio - start);
    const whole = time | 0;
    const sinc = SINCS[Math.round((time - whole) * SINC_PHASES)];
    let sum = 0;
    for (let tap = 0; tap < SINC_TAPS; tap++) sum += padded[whole + tap] * sinc[tap];
    recording[frame] += sum;
  }
}

function scaleTo(samples, level, measured) {
  for (let frame = 0; frame < samples.length; frame++) samples[frame] *= level / measured;
  return samples;
}

const fromDb = (decibels) => 10 ** (decibels / 20);

function peakOf(samples) {
  let most = 0;
  for (let frame = 0; frame < samples.length; frame++) most = Math.max(most, Math.abs(samples[frame]));
  return most;
}

function energyOf(samples) {
  let sum = 0;
  for (let frame = 0; frame < samples.length; frame++) sum += samples[frame] * samples[frame];
  return sum;
}

function drawsOf(seed) {
  const next = random(seed);
  const between = (low, high) => low + (high - low) * next();
  const hiss = (frames) => {
    const samples = new Float64Array(frames);
    for (let frame = 0, state = (next() * 2 ** 31) | 1; frame < frames; frame++) {
      // This xorshift generator is several times faster than `next`. The samples are uniform, with a power of 1.
      state ^= state << 13;
      state ^= state >>> 17;
      state ^= state << 5;
      samples[frame] = (Math.sqrt(3) * state) / 2 ** 31;
    }
    return samples;
  };
  return { between, hiss, pick: (items) => items[Math.floor(items.length * next())] };
}

/** Draws a scene. Each property of `fixed` replaces the drawn value. Times are in seconds, and levels in dB. */
export function createScene(seed, fixed = {}) {
  const { between, pick } = drawsOf(7919 * seed);
  const loudspeaker = fixed.loudspeaker ?? pick(Object.keys(LOUDSPEAKERS));
  const { low, high } = LOUDSPEAKERS[loudspeaker];
  return {
    seed,
    sampleRate: pick([44100, 48000]),
    duration: 3,
    tail: 2,
    loudspeaker,
    corners: [between(...low), between(...high)],
    reverberationTime: between(0.2, 0.9),
    delay: between(0.003, 0.4),
    // The peak of the recorded sweep, and the RMS levels of the noise and the hum, relative to full scale.
    level: between(-26, -6),
    noise: between(-80, -55),
    hum: between(-85, -50),
    mains: pick([50, 60]),
    // The second harmonic as a fraction of the fundamental. The third is half as strong.
    distortion: between(0, 0.03),
    driftPpm: between(-200, 200),
    accident: seed % 2 === 0 ? undefined : pick(ACCIDENTS),
    spoiledTake: pick([0, 1]),
    // The time of the accident after the start of that take's sweep, and the peak level of a cough or a knock.
    accidentTime: between(0, 4),
    accidentLevel: between(-30, -3),
    lostFrames: pick([128, 128, 256, 480, 1024, 4096]),
    ...fixed,
  };
}

/** Returns the impulse response of the loudspeaker and the room, without the delay. */
function responseOf({ seed, sampleRate, corners, reverberationTime }) {
  const { between, hiss, pick } = drawsOf(seed + 1e6);
  const frames = Math.round((1.3 * reverberationTime + 0.5) * sampleRate);
  const decay = (time) => (sample, frame) =>
    frame < 0.004 * sampleRate ? 0 : sample * 1e-3 ** (frame / (time * sampleRate));
  // The bass rings for longer than the treble.
  const bass = biquad(hiss(frames).map(decay(1.3 * reverberationTime)), 'lowpass', 200 / sampleRate);
  const taps = biquad(hiss(frames).map(decay(reverberationTime)), 'lowpass', 8000 / sampleRate, 0.5).map(
    (sample, frame) => sample + bass[frame],
  );
  scaleTo(taps, fromDb(between(-12, 0)), Math.sqrt(energyOf(taps)));
  taps[0] = pick([1, 1, 1, -1]);
  for (let count = 0; count < 5; count++) taps[Math.round(between(0.002, 0.03) * sampleRate)] += between(-0.4, 0.4);
  for (let mode = 0; mode < 4; mode++)
    biquad(taps, 'peaking', between(35, 250) / sampleRate, between(2, 8), between(-8, 9));
  for (const Q of [0.541, 1.307]) {
    biquad(taps, 'highpass', corners[0] / sampleRate, Q);
    biquad(taps, 'lowpass', corners[1] / sampleRate, Q);
  }
  return taps;
}

/** Returns hiss, rumble and hum. The hum has a whole number of cycles in each second, so it repeats in every take. */
function backgroundOf({ seed, sampleRate, noise, hum, mains }, frames) {
  const { between, hiss } = drawsOf(seed + 2e6);
  const rumble = biquad(hiss(frames), 'lowpass', between(30, 300) / sampleRate, 0.5);
  scaleTo(rumble, 0.9 * fromDb(noise), Math.sqrt(energyOf(rumble) / frames));
  const second = new Float64Array(sampleRate).map((_, frame) => {
    const phase = (2 * Math.PI * mains * frame) / sampleRate;
    return 1.3 * fromDb(hum) * (Math.sin(phase) + 0.2 * Math.sin(2 * phase) + 0.4 * Math.sin(3 * phase));
  });
  const samples = scaleTo(hiss(frames), 0.4 * fromDb(noise), 1);
  for (let frame = 0; frame < frames; frame++) samples[frame] += rumble[frame] + second[frame % sampleRate];
  return samples;
}

function passingSound(kind, { seed, sampleRate, accidentLevel }) {
  const { between, hiss } = drawsOf(seed + 3e6);
  const [seconds, low, high] = kind === 'cough' ? [0.35, 250, between(2000, 6000)] : [0.08, 40, between(300, 8000)];
  const frames = Math.round(seconds * sampleRate);
  const sound = hiss(frames).map((sample, frame) => sample * Math.exp((-5 * frame) / frames));
  biquad(biquad(sound, 'highpass', low / sampleRate), 'lowpass', high / sampleRate);
  return scaleTo(sound, fromDb(accidentLevel), peakOf(sound));
}

/**
 * Simulates a scene. Returns the sweep, the period in seconds, the true response without its delay, the true latency, and
 * `record(count)`, which returns the recording up to the end of take `count`.
 */
export function simulate(scene, takes = 4) {
  const { sampleRate, duration, band, tail, distortion, accident } = scene;
  const sweep = designSweep({ sampleRate, duration, band });
  const periodFrames = Math.round((duration + tail) * sampleRate);
  const delay = Math.round(scene.delay * sampleRate);
  const response = scene.response ? Float64Array.from(scene.response) : responseOf(scene);
  // The sweep's amplitude is 0.5. The cubic term is a Chebyshev polynomial, which adds nothing at full amplitude.
  const distorted = new Float64Array(sweep).map((x) => x + distortion * (4 * x ** 2 + 8 * x ** 3 - 1.5 * x));
  const sound = fftConvolve(distorted, response);
  const soundPeak = peakOf(sound);
  for (const samples of [sound, response]) scaleTo(samples, fromDb(scene.level), soundPeak);

  const recording = backgroundOf(scene, takes * periodFrames + sampleRate);
  let heardTakes = accident === 'no sweep' ? takes : 0;
  const start = scene.spoiledTake * periodFrames + delay + Math.round(scene.accidentTime * sampleRate);
  const kind = accident === 'no sweep' ? 'knock' : accident;
  if (kind === 'cough' || kind === 'knock')
    for (const [frame, sample] of passingSound(kind, scene).entries()) recording[start + frame] += sample;
  const lost = accident === 'lost frames' ? scene.lostFrames : 0;

  const record = (count) => {
    // Takes are added on demand, because the interpolation is slow and most scenes need only two.
    for (; heardTakes < count; heardTakes++)
      addOnClock(recording, sound, heardTakes * periodFrames + delay, 1 + scene.driftPpm / 1e6);
    const samples = new Float32Array(recording.subarray(0, count * periodFrames + lost));
    if (lost) samples.copyWithin(start, start + lost);
    if (accident === 'late start') samples.fill(0, 0, Math.round((0.3 + scene.accidentTime / 2) * sampleRate));
    if (accident === 'lost microphone') samples.fill(0, start);
    for (let frame = 0; frame < samples.length; frame++)
      if (Math.abs(samples[frame]) > 1) samples[frame] = Math.sign(samples[frame]);
    return samples.subarray(0, count * periodFrames);
  };
  const height = peakOf(response);
  const latency = (delay + response.findIndex((tap) => Math.abs(tap) === height)) / sampleRate;
  return { sweep, period: periodFrames / sampleRate, response, latency, record };
}
