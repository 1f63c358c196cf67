/** The built-in signals. Each is a loop. */

const SECONDS = 6;

const hiss = (): number => 2 * Math.random() - 1;

function sweep(samples: Float32Array, rate: number): void {
  const wave = (cycles: number): number => Math.sin(2 * Math.PI * cycles);
  for (let frame = 0; frame < samples.length; frame++) {
    const time = frame / rate;
    // It swings from near zero to near the Nyquist frequency and back, in a whole number of cycles.
    const cycles =
      Math.round(0.24 * rate * SECONDS) * (time / SECONDS) -
      ((0.23 * rate * SECONDS) / (4 * Math.PI)) * wave((2 * time) / SECONDS);
    samples[frame] =
      0.1 * wave(cycles) +
      0.2 * wave(1000 * time) +
      0.05 * wave(3000 * time) +
      0.1 * wave(10000 * time) +
      0.002 * hiss();
  }
}

/** Karplus and Strong's string: a burst of noise in a loop that dulls it. */
function plucks(samples: Float32Array, rate: number): void {
  const notes = [0, 7, 12, 16, 19, 16, 12, 7, -3, 4, 9, 12, 16, 12, 9, 4];
  for (const [index, semitones] of notes.entries()) {
    const string = Float32Array.from({ length: Math.round(rate / (196 * 2 ** (semitones / 12))) }, hiss);
    const start = Math.round((index / notes.length) * samples.length);
    for (let frame = 0; frame < 2 * rate; frame++) {
      const at = frame % string.length;
      samples[(start + frame) % samples.length] += 0.25 * string[at];
      string[at] = 0.494 * (string[at] + string[(at + 1) % string.length]);
    }
  }
}

function noise(samples: Float32Array): void {
  for (let frame = 0; frame < samples.length; frame++) samples[frame] = 0.25 * hiss();
}

const SIGNALS = { sweep, plucks, noise };

export type SignalName = keyof typeof SIGNALS;

export function createSignal(name: SignalName, sampleRate: number): AudioBuffer {
  const buffer = new AudioBuffer({ length: SECONDS * sampleRate, sampleRate });
  SIGNALS[name](buffer.getChannelData(0), sampleRate);
  return buffer;
}
