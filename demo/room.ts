/** A small loudspeaker in a small room, for those who have none at hand. */

/** In seconds. */
const [LATENCY, LENGTH] = [0.012, 0.5];
/** Each with its frequency, its gain, and the seconds in which it falls by 60 dB. */
const RESONANCES = [
  [62, 1.6, 0.45],
  [118, 1.2, 0.35],
  [195, -0.5, 0.2],
  [640, 0.8, 0.015],
  [3200, -0.45, 0.002],
  [7000, 0.6, 0.001],
];
/** Each with its delay in seconds, and its gain. */
const REFLECTIONS = [
  [0.0021, 0.25],
  [0.0067, -0.2],
  [0.0113, 0.15],
];

export function createRoom(sampleRate: number): Float32Array<ArrayBuffer> {
  const fall = (time: number, seconds: number): number => 10 ** ((-3 * time) / seconds);
  let seed = 1;
  const sound = Float32Array.from({ length: LENGTH * sampleRate }, (_, frame) => {
    const time = frame / sampleRate;
    seed = (16807 * seed) % (2 ** 31 - 1);
    let sample = Number(frame === 0) + ((seed / 2 ** 30 - 1) * 4 * fall(time, 0.35)) / Math.sqrt(sampleRate);
    for (const [frequency, gain, seconds] of RESONANCES)
      sample +=
        ((13.8 * gain) / (seconds * sampleRate)) * fall(time, seconds) * Math.cos(2 * Math.PI * frequency * time);
    return sample;
  });
  for (const [delay, gain] of REFLECTIONS) sound[Math.round(delay * sampleRate)] += gain;
  const taps = new Float32Array(Math.round(LATENCY * sampleRate) + sound.length);
  taps.set(
    sound.map((sample) => sample / 2),
    taps.length - sound.length,
  );
  return taps;
}
