/** Checks that long calls, as made for files, radios and servers, cost no more per frame than short ones. */
import {
  createFilter,
  createFilterBank,
  createPcmConverter,
  createRateBridge,
  createResampler,
} from '../../dist/dsp.js';
import { encodePcm } from '../../dist/io.js';
import { noise, reverb } from '../support/signals.js';
import { atMost, printTable, race } from './support/timing.js';

const [SHORT, LONG] = [2000, 60_000];
const channelsOf = (count, frames) => Array.from({ length: count }, (_, seed) => noise(frames, seed));

function into(stream, frames, channels = 1) {
  const [input, output] = [channelsOf(channels, frames), channelsOf(channels, stream.maxOutputFrames(frames))];
  return () => stream.processInto(input, output);
}

/** Each function returns a run that makes one call of the given length. */
const JOBS = {
  'A resampler, 48→16 kHz': (frames) => into(createResampler({ inputRate: 48000, outputRate: 16000 }), frames),
  'A resampler, 44.1→48 kHz': (frames) => into(createResampler({ inputRate: 44100, outputRate: 48000 }), frames),
  'A filter of 512 taps': (frames) => into(createFilter({ taps: reverb(512) }), frames),
  'A stereo filter of 48,000 taps': (frames) => into(createFilter({ taps: reverb(48_000), channels: 2 }), frames, 2),
  'A bank of one band, on I and Q': (frames) => {
    const bands = [{ frequency: 300_000, bandwidth: 150_000, decimation: 10 }];
    const bank = createFilterBank({ sampleRate: 2_400_000, input: 'complex', bands });
    const [input, output] = [channelsOf(2, frames), [channelsOf(2, bank.maxOutputFrames(frames))]];
    return () => bank.processInto(input, output);
  },
  'A rate bridge, 48↔16 kHz': (frames) => {
    const bridge = createRateBridge({ sampleRate: 48000, innerRate: 16000, frameSize: 160, process() {} });
    const [input, output] = channelsOf(2, frames);
    return () => bridge.processInto(input, output);
  },
  'A converter of int16, 44.1→16 kHz': (frames) => {
    const [from, to] = [44100, 16000].map((sampleRate) => ({ sampleRate, format: 'int16' }));
    const [converter, input] = [createPcmConverter({ from, to }), encodePcm(noise(frames), 'int16')];
    return () => converter.process(input);
  },
};

printTable(
  'Calls of 60,000 frames, beside calls of 2,000',
  ['Stream', 'Long, ns', 'Short, ns', 'Ratio', 'Target'],
  Object.entries(JOBS).map(([name, create]) => {
    const [long, short] = race(
      [LONG, SHORT].map((frames) => {
        const call = create(frames);
        return () => {
          for (let done = 0; done < LONG; done += frames) call();
          return LONG;
        };
      }),
    );
    return [name, long, short, ...atMost(long / short, 1.05)];
  }),
);
