/** The sound that the views process: a built-in signal, the microphone, or a file. */
import { quote } from '../format.js';
import { Refusal, toRefusal } from '../settings/refusal.js';
import { openMicrophone } from './microphone.js';
import { createSignal, playLoop, type SignalName } from './signals.js';

export type SourceName = SignalName | 'microphone' | 'file';

/** The largest file to decode, in megabytes. The browser holds all of its samples in memory. */
const MAX_MEGABYTES = 200;

/** The peak of a file that had to be turned down. It is close to that of the built-in signals. */
const REDUCED_PEAK = 0.4;

const MONO = { channelCount: 1, channelCountMode: 'explicit' } as const;

export interface SourceEvents {
  /** The source wants to become `name`: the microphone has opened or was lost, or a file has been decoded. */
  onSwitch(name: SourceName): void;
  /** The microphone was disconnected. `onSwitch` follows. */
  onLost(): void;
  /** `activity` or `problem` has changed. */
  onStatus(): void;
}

interface Decoded {
  readonly buffer: AudioBuffer;
  /** By how many dB the file was turned down, or 0. */
  readonly reductionDb: number;
}

/** Turns a file down if it exceeds full scale, as a float WAV file can. Samples that are not finite become 0. */
function limitLevel(buffer: AudioBuffer): Decoded {
  const channels = Array.from({ length: buffer.numberOfChannels }, (_, channel) => buffer.getChannelData(channel));
  let peak = 1;
  for (const samples of channels) {
    for (let frame = 0; frame < samples.length; frame++) {
      if (Number.isFinite(samples[frame])) peak = Math.max(peak, Math.abs(samples[frame]));
      else samples[frame] = 0;
    }
  }
  const divisor = peak > 1 ? peak / REDUCED_PEAK : 1;
  if (peak > 1) for (const samples of channels) samples.set(samples.map((sample) => sample / divisor));
  return { buffer, reductionDb: 20 * Math.log10(divisor) };
}

async function decode(context: BaseAudioContext, file: File): Promise<Decoded> {
  if (file.size > MAX_MEGABYTES * 1e6) throw new Refusal(`${quote(file.name)} is larger than ${MAX_MEGABYTES} MB.`);
  try {
    return limitLevel(await context.decodeAudioData(await file.arrayBuffer()));
  } catch {
    throw new Refusal(`${quote(file.name)} is not audio that this browser can decode. Try a WAV, MP3 or FLAC file.`);
  }
}

/**
 * Which source plays is a setting, and `select` applies it. The microphone and a file first have to be obtained, which
 * may take long or never finish, so that happens outside the settings' queue.
 */
export class Source {
  readonly output: GainNode;
  file: (Decoded & { readonly name: string }) | undefined;
  /** What the source is waiting for. */
  activity: { readonly text: string; readonly controller: AbortController } | undefined;
  problem = '';
  /** Holds the source's most recent samples. While the audio is paused, the microphone's plots are drawn from them. */
  private readonly recent: AnalyserNode;
  private microphone: { readonly stream: MediaStream; readonly controller: AbortController } | undefined;
  private playing: { name: SourceName; buffer?: AudioBuffer; controller: AbortController } | undefined;

  constructor(
    private readonly context: AudioContext,
    private readonly events: SourceEvents,
  ) {
    this.output = new GainNode(context, MONO);
    this.recent = new AnalyserNode(context, { fftSize: 32768 });
    this.output.connect(this.recent);
  }

  /** Throws if `name` is a source that has not been obtained. */
  check(name: SourceName): void {
    if (name === 'microphone' && !this.microphone) throw new Refusal('Press “Use the microphone” to open it.');
    if (name === 'file' && !this.file) throw new Refusal('Choose the audio file again.');
  }

  select(name: SourceName): void {
    const { context, playing, microphone } = this;
    if (playing?.name === name && (name !== 'file' || playing.buffer === this.file?.buffer)) return;
    playing?.controller.abort();
    if (name === 'microphone') {
      if (!microphone) return;
      this.playing = { name, controller: microphone.controller };
      this.connect(context.createMediaStreamSource(microphone.stream), microphone.controller.signal);
      return;
    }
    const buffer = name === 'file' ? this.file?.buffer : createSignal(name, context.sampleRate);
    const controller = new AbortController();
    this.playing = { name, buffer, controller };
    if (buffer) this.connect(playLoop(context, buffer, controller.signal), controller.signal);
  }

  /** Plays the current source in an offline context. For the microphone, loops its most recent samples. */
  replay(context: OfflineAudioContext): AudioNode {
    const node = new AudioBufferSourceNode(context, { buffer: this.playing?.buffer ?? this.lastMoment(), loop: true });
    node.start();
    return node.connect(new GainNode(context, MONO));
  }

  requestMicrophone(): void {
    if (this.microphone) return;
    void this.obtain('Waiting for the microphone…', async (controller) => {
      const stream = await openMicrophone(controller.signal);
      this.microphone = { stream, controller };
      controller.signal.addEventListener('abort', () => {
        this.microphone = undefined;
      });
      stream.getAudioTracks()[0].addEventListener('ended', () => {
        controller.abort();
        this.problem = 'The microphone was disconnected, so the built-in sweep plays instead.';
        this.events.onLost();
        this.events.onSwitch('sweep');
      });
      this.events.onSwitch('microphone');
    });
  }

  loadFile(file: File): void {
    void this.obtain(`Reading ${quote(file.name)}…`, async ({ signal }) => {
      const decoded = await decode(this.context, file);
      signal.throwIfAborted();
      this.file = { name: file.name, ...decoded };
      this.events.onSwitch('file');
    });
  }

  /** Stops waiting for the microphone or a file, and removes any message. */
  cancel(): void {
    this.activity?.controller.abort();
    this.activity = undefined;
    this.problem = '';
    this.events.onStatus();
  }

  private async obtain(text: string, task: (controller: AbortController) => Promise<void>): Promise<void> {
    this.cancel();
    const controller = new AbortController();
    this.activity = { text, controller };
    this.events.onStatus();
    try {
      await task(controller);
    } catch (error) {
      if (!controller.signal.aborted) this.problem = toRefusal(error).message;
    }
    if (this.activity?.controller === controller) this.activity = undefined;
    this.events.onStatus();
  }

  private connect(node: AudioNode, signal: AbortSignal): void {
    node.connect(this.output);
    signal.addEventListener('abort', () => node.disconnect());
  }

  private lastMoment(): AudioBuffer {
    const buffer = new AudioBuffer({ length: this.recent.fftSize, sampleRate: this.context.sampleRate });
    this.recent.getFloatTimeDomainData(buffer.getChannelData(0));
    return buffer;
  }
}
