/** The impulse responses of simulated loudspeakers in a small room, for users who have no microphone at hand. */

/** The delay from the output to the microphone, in seconds. */
const LATENCY = 0.012;
/** The length of the response after that delay, in seconds. */
const LENGTH = 0.5;
/** The resonances of the room and the loudspeaker. `decay` is the time to fall by 60 dB, in seconds. */
const RESONANCES = [
  { frequency: 62, gain: 1.6, decay: 0.45 },
  { frequency: 118, gain: 1.2, decay: 0.35 },
  { frequency: 195, gain: -0.5, decay: 0.2 },
  { frequency: 640, gain: 0.8, decay: 0.015 },
  { frequency: 3200, gain: -0.45, decay: 0.002 },
  { frequency: 7000, gain: 0.6, decay: 0.001 },
];
/** The early reflections. `delay` is in seconds. */
const REFLECTIONS = [
  { delay: 0.0021, gain: 0.25 },
  { delay: 0.0067, gain: -0.2 },
  { delay: 0.0113, gain: 0.15 },
];
/** The decay time of the diffuse reverberation, in seconds. */
const REVERB_DECAY = 0.35;
/** The frequency below which the small loudspeaker rolls off, in Hz. */
const SMALL_CUTOFF = 250;

const envelope = (time: number, decay: number): number => 10 ** ((-3 * time) / decay);

/** Returns the response of a full-range loudspeaker in the room. It is the same on every call. */
export function createRoom(sampleRate: number): Float32Array<ArrayBuffer> {
  const start = Math.round(LATENCY * sampleRate);
  const taps = new Float32Array(start + Math.round(LENGTH * sampleRate));
  const sound = taps.subarray(start);
  let seed = 1;
  for (let frame = 0; frame < sound.length; frame++) {
    const time = frame / sampleRate;
    seed = (16807 * seed) % (2 ** 31 - 1);
    sound[frame] = (4 * (seed / 2 ** 30 - 1) * envelope(time, REVERB_DECAY)) / Math.sqrt(sampleRate);
    for (const { frequency, gain, decay } of RESONANCES) {
      // With this amplitude, the decaying cosine adds `gain` to the response at its frequency.
      const amplitude = (2 * Math.log(1000) * gain) / (decay * sampleRate);
      sound[frame] += amplitude * envelope(time, decay) * Math.cos(2 * Math.PI * frequency * time);
    }
  }
  sound[0] += 1;
  for (const { delay, gain } of REFLECTIONS) sound[Math.round(delay * sampleRate)] += gain;
  return taps.map((tap) => tap / 2);
}

/** Returns the response of a laptop's loudspeaker in the same room. Its bass falls by 24 dB per octave. */
export function createSmallLoudspeaker(sampleRate: number): Float32Array<ArrayBuffer> {
  const taps = createRoom(sampleRate);
  const step = Math.tan((Math.PI * SMALL_CUTOFF) / sampleRate);
  // Two state-variable high-pass filters in series. These values of 1 / Q make them a Butterworth filter.
  for (const loss of [1.848, 0.765]) {
    let [band, low] = [0, 0];
    for (let frame = 0; frame < taps.length; frame++) {
      const high = (taps[frame] - (loss + step) * band - low) / (1 + step * (loss + step));
      low += 2 * step * (band + step * high);
      band += 2 * step * high;
      taps[frame] = high;
    }
  }
  return taps;
}
