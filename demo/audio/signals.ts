/** The built-in signals. Each one can be looped without a click. */

const SECONDS = 6;

const hiss = (): number => 2 * Math.random() - 1;
const wave = (cycles: number): number => Math.sin(2 * Math.PI * cycles);

/** Three steady tones, a little noise, and a tone that swings between almost 0 Hz and almost the Nyquist frequency. */
function sweep(samples: Float32Array, sampleRate: number): void {
  const highTone = Math.min(10000, Math.round(0.42 * sampleRate));
  // The swinging tone has a whole number of cycles, so that the end of the loop joins its start.
  const totalCycles = Math.round(0.24 * sampleRate * SECONDS);
  const swingCycles = (0.23 * sampleRate * SECONDS) / (4 * Math.PI);
  for (let frame = 0; frame < samples.length; frame++) {
    const time = frame / sampleRate;
    const swinging = wave((totalCycles * time) / SECONDS - swingCycles * wave((2 * time) / SECONDS));
    const steady = 0.2 * wave(1000 * time) + 0.05 * wave(3000 * time) + 0.1 * wave(highTone * time);
    samples[frame] = 0.1 * swinging + steady + 0.002 * hiss();
  }
}

/** Arpeggios by Karplus–Strong synthesis: a burst of noise circles in a delay line, and loses treble on each pass. */
function plucks(samples: Float32Array, sampleRate: number): void {
  const notes = [0, 7, 12, 16, 19, 16, 12, 7, -3, 4, 9, 12, 16, 12, 9, 4];
  for (const [index, semitones] of notes.entries()) {
    const string = Float32Array.from({ length: Math.round(sampleRate / (196 * 2 ** (semitones / 12))) }, hiss);
    const start = Math.round((index / notes.length) * samples.length);
    for (let frame = 0; frame < 2 * sampleRate; frame++) {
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

/** Plays `buffer` in a loop until `signal` aborts. */
export function playLoop(context: BaseAudioContext, buffer: AudioBuffer, signal: AbortSignal): AudioNode {
  const node = new AudioBufferSourceNode(context, { buffer, loop: true });
  node.start();
  signal.addEventListener('abort', () => node.stop());
  return node;
}
