/** Each media type is played into each kind of player. The result is the right sound or a refusal, and never noise. */
import { encodeWav } from 'binfold/io';
import { describe, expect, test } from 'vitest';
import { fitTone, tone } from '../../support/signals.js';
import { createSimulatedPlayer, hear, typed } from '../support/listening.js';
import { pack } from '../support/pcm-formats.js';

/** Returns 0.1 s of a tone. `description` is a format, a sample rate and optionally a channel count: 'int16 8000 2'. */
function bodyOf(description) {
  const [format, rate, channels = 1] = description.split(' ');
  const signal = Array(Number(channels)).fill(tone(rate / 10, 1000, rate, 0, 0.5));
  if (format === 'wav') return encodeWav(signal, Number(rate), { format: 'int16' });
  return format === 'int24be'
    ? pack(
        signal.map((samples) => samples.toReversed()),
        'int24',
      ).reverse()
    : pack(signal, format);
}

/** Plays a body, and returns 'right', 'wrong', or the option that the refusal names. */
async function judge(player, type, description, options) {
  const { outcome, samples } = await hear(player, typed(bodyOf(description), type), options);
  if (outcome instanceof Error) return samples.length === 0 ? outcome.option : 'wrong';
  const { level, rest } = fitTone(samples.subarray(500, 4300), 1000, 48000);
  return Math.abs(samples.length - 4800) < 8 && Math.abs(level - 0.5) < 0.02 && rest < 0.02 ? 'right' : 'wrong';
}

const PLAYERS = ['int16 24000', 'int16 8000', 'int16be 16000 2', 'float32 24000', 'mulaw 8000', 'alaw 16000', 'wav'];

/**
 * Each row is a media type, the body that is sent with it, and the refusals. In a body, a `*` stands for the player's
 * own value. `refusals` lists, for each of `PLAYERS`, the option that its refusal names, or `-` if it plays.
 */
const TABLE = [
  ['', '* * *', '- - - - - - format'],
  ['application/octet-stream', '* * *', '- - - - - - format'],
  ['text/plain', '* * *', '- - - - - - format'],
  ['audio/wav', '* * *', '- - - - - - format'],
  ['audio/pcm', '* * *', '- - - - - - format'],
  ['audio/pcm;rate=22050', '* 22050 *', '- - - - - - format'],
  ['audio/pcm; channels=2; rate="32000"', '* 32000 2', '- - - - - - format'],
  ['audio/basic;codec=pcm;rate=16000', '* 16000 *', '- - - - - - format'],
  ['audio/basic;codec=pcm_mulaw', 'mulaw 8000'],
  ['audio/PCMU', 'mulaw 8000'],
  ['audio/mulaw', 'mulaw 8000'],
  ['audio/x-mulaw;rate=16000', 'mulaw 16000'],
  ['audio/PCMA;rate=8000;channels=2', 'alaw 8000 2'],
  ['audio/l16;endianness=big-endian;rate=22050;channels=1', 'int16be 22050'],
  ['audio/l16;endianness=little-endian;rate=22050;channels=1', 'int16 22050'],
  ['audio/x-raw;format=F32LE;rate=16000', 'float32 16000'],
  ['audio/l16', '* * *', '- - - format format format format'],
  ['audio/L16;rate=16000', '* 16000 *', '- - - format format format format'],
  ['audio/pcm;rate=16k', '* 16000 *', '- - - - - - format'],
  ['audio/pcm;rate=fast', '* * *', `${'sampleRate '.repeat(6)}format`],
  ['audio/pcm;encoding=float;bits=32', '* * *', 'format format format - format format format'],
  ['audio/pcm;encoding=floating-point', '* * *', 'format format format - format format format'],
  ['audio/pcm;bits=32', '* * *', 'format format format - format format format'],
  ['audio/pcm;bits=8', '* * *', 'format format format format - - format'],
  ['audio/raw;encoding=signed-integer;bits=16', '* * *', '- - - format format format format'],
  ['audio/pcm;encoding=unheard-of', '* * *', 'format '.repeat(7)],
  ['audio/L8;rate=11020', 'uint8 11020'],
  ['audio/L8', 'uint8 8000', 'sampleRate '.repeat(7)],
  ['audio/L24;rate=48000', 'int24be 48000', 'format '.repeat(7)],
  ['audio/L24;rate=48000;endianness=big-endian', 'int24be 48000'],
  ['audio/PCMU;rate=0', 'mulaw 8000', 'sampleRate '.repeat(7)],
  ['audio/PCMU;channels=99', 'mulaw 8000', 'channels '.repeat(7)],
  ['audio/mpeg', '* * *', 'format '.repeat(7)],
  ['audio/G722', '* * *', 'format '.repeat(7)],
  ['audio/wav;codec=ima-adpcm', '* * *', 'format '.repeat(7)],
  ['application/json', '* * *', 'format '.repeat(7)],
];

describe.each(PLAYERS)('a player of %s', (description) => {
  const [format, rate, channels] = description.split(' ');
  const options = { format, sampleRate: rate && Number(rate), channels: Number(channels ?? 1) };
  const own = format === 'wav' ? ['int16', 24000, 1] : [format, rate, options.channels];

  test.each(TABLE)('with the type %j and a body of %s', async (type, body, refusals) => {
    const player = await createSimulatedPlayer(options);
    const sent = body.split(' ').map((part, index) => (part === '*' ? own[index] : part));
    const refusal = refusals?.split(' ')[PLAYERS.indexOf(description)] ?? '-';
    expect(await judge(player, type, sent.join(' '))).toBe(refusal === '-' ? 'right' : refusal);
    // A WAV header and the options of the call each come before the type.
    const stated = { format: 'int24', sampleRate: 12000, channels: 2 };
    expect(await judge(player, type, 'int24 12000 2', stated)).toBe('right');
    expect(await judge(player, type, 'wav 22050')).toBe('right');
    expect(await judge(player, type, 'wav 22050', stated)).toBe('right');
  });

  test('takes audio/basic as mu-law only if the player takes WAV, or linear samples at 8 kHz', async () => {
    const body = ['wav', 'int16 8000'].includes(description) ? 'mulaw 8000' : description;
    expect(await judge(await createSimulatedPlayer(options), 'audio/basic', body)).toBe('right');
  });

  test('takes audio/PCMA at its own rate only if the player takes A-law', async () => {
    const body = format === 'alaw' ? description : 'alaw 8000';
    expect(await judge(await createSimulatedPlayer(options), 'audio/PCMA', body)).toBe('right');
  });
});

test("a refusal's option and choices lead to the right sound", async () => {
  const player = await createSimulatedPlayer({ sampleRate: 8000, format: 'mulaw' });
  const { outcome } = await hear(player, typed(bodyOf('int16 16000'), 'audio/l16'));
  expect([outcome.option, outcome.choices]).toEqual(['format', ['int16', 'int16be']]);
  expect(await judge(player, 'audio/l16', 'int16 16000', { format: 'int16' })).toBe('sampleRate');
  expect(await judge(player, 'audio/l16', 'int16 16000', { format: 'int16', sampleRate: 16000 })).toBe('right');
});

test.each([{ format: 'mp3' }, { channels: 0 }, { channels: 33 }, { encoding: 'utf8' }])(
  'play refuses %j',
  async (options) => {
    const playing = (await createSimulatedPlayer({ sampleRate: 8000 })).play(new Blob([]), options);
    await expect(playing).rejects.toMatchObject({ option: Object.keys(options)[0] });
  },
);
