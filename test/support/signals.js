/** Test signals and oracles. Nothing here shares code with the library. Node and browsers both load it. */

export function random(seed) {
  let state = seed >>> 0;
  return () => {
    state = (state + 0x6d2b79f5) >>> 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

export function noise(length, seed = 1) {
  const next = random(seed);
  return new Float32Array(length).map(() => 2 * next() - 1);
}

/** Noise that dies away by 60 dB, with unit energy. */
export function reverb(length, seed = 2) {
  const taps = noise(length, seed).map((tap, index) => tap * 10 ** ((-3 * index) / length));
  const level = Math.sqrt(taps.reduce((sum, tap) => sum + tap * tap, 0));
  return taps.map((tap) => tap / level);
}

/**
 * A signal with the spectrum and rhythm of speech. Each syllable is a vowel with its own pitch and two formants, and a
 * silent pause follows it. Nearly all of the energy lies below 4 kHz.
 */
export function speechLike(length, rate, seed = 1) {
  const next = random(seed);
  const between = (low, high) => low + (high - low) * next();
  const signal = new Float32Array(length);
  for (let start = 0; start < length; ) {
    const frames = Math.round(between(0.12, 0.3) * rate);
    const [pitch, glide] = [between(100, 180), between(-0.2, 0.2)];
    const formants = [between(300, 800), between(900, 2400)];
    for (let partial = 1; partial * pitch < 3500; partial++) {
      const level = formants.reduce((sum, centre) => sum + 0.03 / (1 + ((partial * pitch - centre) / 200) ** 2), 0);
      for (let frame = 0; frame < frames && start + frame < length; frame++) {
        const progress = frame / frames;
        const cycles = (partial * pitch * frame * (1 + (glide * progress) / 2)) / rate;
        signal[start + frame] += level * Math.sin(Math.PI * progress) * Math.sin(2 * Math.PI * cycles);
      }
    }
    start += frames + Math.round(between(0.02, 0.2) * rate);
  }
  return signal;
}

export function tone(length, frequency, rate, phase = 0, level = 1) {
  return new Float32Array(length).map((_, frame) => level * Math.cos((2 * Math.PI * frequency * frame) / rate + phase));
}

export function impulse(length, at = 0) {
  const signal = new Float32Array(length);
  signal[at] = 1;
  return signal;
}

export function join(pieces) {
  const whole = new (pieces[0]?.constructor ?? Float32Array)(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let at = 0;
  for (const piece of pieces) {
    whole.set(piece, at);
    at += piece.length;
  }
  return whole;
}

/** Cuts a signal into pieces. The list of lengths is repeated until the signal ends. */
export function cut(signal, lengths) {
  const pieces = [];
  const cycle = lengths.some(Boolean) ? lengths : [...lengths, 128];
  for (let at = 0; at < signal.length; at += pieces.at(-1).length) {
    pieces.push(signal.subarray(at, at + cycle[pieces.length % cycle.length]));
  }
  return pieces;
}

/** Passes a signal through a mono stream, and returns all of the output, including what `flush` returns. */
export function through(stream, signal, lengths = [128]) {
  return join([...cut(signal, lengths).map((piece) => stream.process(piece)), stream.flush()]);
}

/** Passes a signal through a filter bank, and returns all of the output as `[I, Q]` for each band. */
export function throughBank(bank, parts, lengths = [128]) {
  const pieces = parts.map((part) => cut(part, lengths));
  const answers = [...pieces[0].map((_, call) => bank.process(pieces.map((part) => part[call]))), bank.flush()];
  return answers[0].map((_, band) => [0, 1].map((part) => join(answers.map((answer) => answer[band][part]))));
}

/** Computes `upfirdn` from its definition: insert zeros, convolve, and keep every `down`-th sample. */
export function exactUpfirdn(taps, signal, up = 1, down = 1) {
  const full = new Float64Array(signal.length === 0 ? 0 : (signal.length - 1) * up + taps.length);
  for (let frame = 0; frame < signal.length; frame++) {
    if (signal[frame] !== 0)
      for (let tap = 0; tap < taps.length; tap++) full[frame * up + tap] += signal[frame] * taps[tap];
  }
  return full.filter((_, index) => index % down === 0);
}

/** One frame of a convolution, for responses too long to check everywhere. */
export function exactFrame(taps, signal, frame) {
  let sum = 0;
  for (let tap = Math.max(0, frame - signal.length + 1); tap <= Math.min(frame, taps.length - 1); tap++)
    sum += taps[tap] * signal[frame - tap];
  return sum;
}

/** Computes one band of a filter bank from its defining sum. */
export function exactBand(taps, [real, imaginary], cycles, decimation) {
  const angle = (frame) => 2 * Math.PI * ((cycles * frame) % 1);
  const part = (mix) =>
    exactUpfirdn(
      taps,
      Float64Array.from(real, (x, frame) => mix(x, imaginary?.[frame] ?? 0, angle(frame))),
      1,
      decimation,
    );
  return [
    part((x, y, turn) => x * Math.cos(turn) + y * Math.sin(turn)),
    part((x, y, turn) => y * Math.cos(turn) - x * Math.sin(turn)),
  ];
}

export const decibels = (amplitude) => 20 * Math.log10(Math.max(amplitude, 1e-20));

export function peak(signal) {
  return signal.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
}

export function peakIndex(signal) {
  const most = peak(signal);
  return signal.findIndex((sample) => Math.abs(sample) === most);
}

export function largestDifference(actual, expected) {
  if (actual.length !== expected.length)
    throw new Error(`Expected ${expected.length} frames, but got ${actual.length}.`);
  let most = 0;
  for (let frame = 0; frame < actual.length; frame++) most = Math.max(most, Math.abs(actual[frame] - expected[frame]));
  return most;
}

/** The largest difference, relative to the expected peak. */
export function errorDb(actual, expected) {
  return decibels(largestDifference(actual, expected) / (peak(expected) || 1));
}

export function largestStep(signal) {
  return largestDifference(signal.subarray(1), signal.subarray(0, -1));
}

export function gainAt(taps, frequency, rate) {
  let [real, imaginary] = [0, 0];
  for (let tap = 0; tap < taps.length; tap++) {
    real += taps[tap] * Math.cos((2 * Math.PI * frequency * tap) / rate);
    imaginary += taps[tap] * Math.sin((2 * Math.PI * frequency * tap) / rate);
  }
  return Math.hypot(real, imaginary);
}

/** Fits a tone by least squares. `rest` is the residual, as the amplitude of a tone with the same power. */
export function fitTone(signal, frequency, rate) {
  const [cosine, sine] = [Math.cos, Math.sin].map((wave) =>
    Float64Array.from(signal, (_, frame) => wave((2 * Math.PI * frequency * frame) / rate)),
  );
  const dot = (a, b) => a.reduce((sum, value, frame) => sum + value * b[frame], 0);
  const [cc, ss, cs, xc, xs] = [
    dot(cosine, cosine),
    dot(sine, sine),
    dot(cosine, sine),
    dot(cosine, signal),
    dot(sine, signal),
  ];
  const [a, b] = [xc * ss - xs * cs, xs * cc - xc * cs].map((part) => part / (cc * ss - cs * cs));
  const rest = cosine.map((value, frame) => signal[frame] - a * value - b * sine[frame]);
  return { level: Math.hypot(a, b), phase: Math.atan2(-b, a), rest: Math.sqrt((2 * dot(rest, rest)) / rest.length) };
}
