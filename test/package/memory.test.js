/** Each program runs in a process of its own, whose memory is measured or capped. */
import { execFileSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { ROOT } from '../../tools/entries.js';

/** Runs `program` on the package's exports, and returns its result. `kilobytes` caps the address space. */
function run(program, input, kilobytes = 'unlimited') {
  const source = `const parts = await Promise.all(['index', 'io'].map((name) => import('${pathToFileURL(ROOT)}/dist/' + name + '.js')));
    console.log(JSON.stringify(await (${program})(Object.assign({}, ...parts), ${JSON.stringify(input)})));`;
  const words = [
    '-c',
    `ulimit -v ${kilobytes} && exec "$@"`,
    'sh',
    process.execPath,
    '--input-type=module',
    '-e',
    source,
  ];
  return JSON.parse(execFileSync('sh', words, { encoding: 'utf8' }));
}

const onLinux = test.runIf(process.platform === 'linux');

onLinux.each([true, false])(
  'a server that keeps 100 of 20,000 streams stays under 150 MB (disposing: %s)',
  (disposing) => {
    const megabytes = run(async ({ createResampler }, disposes) => {
      const kept = [];
      for (let index = 0; index < 20_000; index++) {
        const stream = createResampler({ inputRate: 8000, outputRate: 24000 });
        stream.process(new Float32Array(160));
        if (index % 200 === 0) kept.push(stream);
        else if (disposes) stream.dispose();
        await new Promise(setImmediate);
      }
      return kept.length === 100 && process.memoryUsage.rss() / 1e6;
    }, disposing);
    expect(megabytes).toBeLessThan(150);
  },
);

onLinux('live streams take memory in proportion to their number', () => {
  const largestStep = run(({ createResampler }) => {
    const kept = [];
    const sizes = Array.from({ length: 1100 }, () => {
      kept.push(createResampler({ inputRate: 8000, outputRate: 24000 }));
      return process.memoryUsage().external;
    });
    return Math.max(...sizes.slice(1).map((size, index) => size - sizes[index]));
  });
  expect(largestStep).toBeLessThan(8e6);
});

onLinux("with no memory for WebAssembly, 'auto' takes fft.js, and 'simd' is refused", () => {
  const outcomes = run(
    ({ convolve, createFilter, createFilterBank, createResampler }) => {
      const bands = [{ frequency: 0, bandwidth: 1000, decimation: 4 }];
      const streams = [
        createFilter({ taps: [1] }),
        createResampler({ inputRate: 2, outputRate: 1 }),
        createFilterBank({ sampleRate: 8000, bands }),
      ];
      try {
        createFilter({ taps: [1], backend: 'simd' });
      } catch ({ code, message }) {
        return [
          ...streams.map(({ plan }) => plan.backend),
          convolve(Float32Array.of(2), [3])[0],
          `${code}: ${message}`,
        ];
      }
    },
    null,
    4_000_000,
  );
  expect(outcomes).toEqual(['fft.js', 'fft.js', 'fft.js', 6, expect.stringMatching(/^backend-unavailable.*memory/)]);
});

onLinux('what is past a limit is refused before much is allocated', () => {
  const { codes, megabytes } = run(
    ({
      createFilter,
      createFilterBank,
      createResampler,
      designLowpass,
      encodeWav,
      readImpulseResponse,
      resample,
      upfirdn,
    }) => {
      // Memory that is never written takes no room.
      const [long, row] = [new Float32Array(1e7), new Float32Array(2 ** 22)];
      const calls = [
        () => resample(long, 1000, 1e6),
        () => upfirdn([1], long, 1000),
        () => createResampler({ inputRate: 1000, outputRate: 1e6 }).process(long),
        () => createFilter({ taps: long }),
        () => createFilter({ taps: Array(9).fill(row) }),
        () => createFilter({ taps: { channels: [row.subarray(0, 2 ** 16)], sampleRate: 100 }, sampleRate: 1e5 }),
        () => createFilter({ taps: [1], channels: 1e9 }),
        () => createFilter({ taps: [1], blockSize: 2 ** 30 }),
        () => createResampler({ inputRate: 1, outputRate: 1e8 }),
        () => createFilterBank({ sampleRate: 48000, bands: Array(1e5) }),
        () => createFilterBank({ sampleRate: 48000, bands: [{ frequency: 0, decimation: 8, bandwidth: 1e-3 }] }),
        () => designLowpass({ sampleRate: 48000, passband: 1, stopband: 1.0001 }),
        () => readImpulseResponse(new Uint8Array(2 ** 28 + 1)),
        () => encodeWav(Array(32).fill(new Float32Array(2 ** 25 + 1)), 8000),
        () =>
          createFilter({
            taps: Array(64).fill([1, 1]),
            matrix: { inputs: 8, outputs: 8 },
            up: 1000,
            down: 1001,
            method: 'overlap-save',
          }),
      ];
      const codeOf = (call) => {
        try {
          call();
        } catch (error) {
          return error.code ?? String(error);
        }
      };
      return { codes: calls.map(codeOf), megabytes: process.resourceUsage().maxRSS / 1e3 };
    },
    null,
    3_000_000,
  );
  expect(codes).toEqual([...Array(14).fill('limit-exceeded'), 'block-condition']);
  expect(megabytes).toBeLessThan(250);
});
