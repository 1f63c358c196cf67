/** A simulated software radio. This module also runs in a browser page. */

export const RADIO_RATE = 2_400_000;

/** FM stations that each transmit one tone. The last one is a strong neighbour that the recipe does not receive. */
export const STATIONS = [
  { offset: -800_000, level: 0.2, tone: 400, deviation: 60_000 },
  { offset: 300_000, level: 0.05, tone: 1000, deviation: 40_000 },
  { offset: 700_000, level: 0.2, tone: 5000, deviation: 50_000 },
  { offset: 100_000, level: 0.5, tone: 2500, deviation: 30_000 },
];

/** Returns the unsigned I and Q bytes of all stations. Each station also has a stereo pilot tone at 19 kHz. */
export function broadcast(frames) {
  const bytes = new Uint8Array(2 * frames);
  for (let frame = 0; frame < frames; frame++) {
    const turn = (2 * Math.PI * frame) / RADIO_RATE;
    let [real, imaginary] = [0, 0];
    for (const { offset, level, tone, deviation } of STATIONS) {
      const angle = offset * turn + (deviation / tone) * Math.sin(tone * turn) + 0.35 * Math.sin(19000 * turn);
      real += level * Math.cos(angle);
      imaginary += level * Math.sin(angle);
    }
    bytes[2 * frame] = Math.round(127.5 * (1 + real));
    bytes[2 * frame + 1] = Math.round(127.5 * (1 + imaginary));
  }
  return bytes;
}

/** The amplitude of a station's tone after an analogue de-emphasis of 75 µs, where a deviation of 75 kHz is 1. */
export const levelOf = ({ tone, deviation }) => deviation / 75_000 / Math.hypot(1, 2 * Math.PI * tone * 75e-6);
