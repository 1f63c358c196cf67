import { LIMITS } from '../checks.js';
import { BinfoldError } from '../errors.js';
import type { Bytes } from '../pcm/bytes.js';
import type { FrameReader } from '../pcm/frame-reader.js';
import { countFrames, deinterleave } from '../pcm/samples.js';
import { holdRendering, isOffline } from './link/context.js';
import type { Link, Pending } from './link/link.js';
import type { Message, Progress } from './link/protocol.js';
import { emit } from './node.js';

/** How far a reply came. */
export interface Played {
  /** Frames of the reply that were played, at the player's rate. Silence during an underrun does not count. */
  readonly playedFrames: number;
}

/** How a reply ended. */
export interface Ending extends Played {
  /** False if it was cleared, the node was disposed, or the context stopped first. */
  readonly finished: boolean;
}

/** A reply whose `end` is waiting. `start` and `end` are positions among all frames written. */
interface Reply extends Pending<Ending> {
  readonly start: number;
  readonly end: number;
}

/** Milliseconds that `end` waits for a stopped context to run, as it may be about to. */
const GRACE = 500;

/** The main thread's half of a player: it counts frames, and keeps the promises. */
export class PlayerControl {
  playedFrames = 0;
  private written = 0;
  /** Frames played or cleared, and how far playing is known to have come. */
  private position = 0;
  private reached = 0;
  /** Frames written before the last `end` or `clear`. */
  private closed = 0;
  private readonly endings = new Map<number, Reply>();
  private serial = 0;
  private grace: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly link: Link<'player'>,
    private readonly reader: FrameReader,
    private readonly sampleRate: number,
  ) {
    const { context } = link;
    const release = isOffline(context) ? holdRendering(context, () => this.beforeRendering()) : undefined;
    link.onMessage = (message) => this.receive(message);
    link.onStateChange = () => this.watchState();
    link.onDown = (error) => {
      release?.();
      clearTimeout(this.grace);
      this.position = this.written;
      if (error.code === 'processor-failed') for (const { reject } of this.endings.values()) reject(error);
      this.abandon(Infinity);
    };
  }

  get bufferedFrames(): number {
    return this.written - this.position;
  }

  write(data: Bytes): void {
    this.link.check();
    const runs = this.reader.read(data);
    const frames = countFrames(runs);
    const seconds = (this.bufferedFrames + frames) / this.sampleRate;
    if (seconds > LIMITS.queueSeconds) {
      throw new BinfoldError(
        'queue-full',
        `This write would make the queue ${Math.ceil(seconds)} s long, but the limit is ${LIMITS.queueSeconds} s. None of it was taken; write it when bufferedFrames has fallen.`,
      );
    }
    this.reader.commit();
    if (frames === 0) return;
    const channels = deinterleave(runs);
    if (this.position === this.closed && this.written === this.closed) this.playedFrames = 0;
    this.written += frames;
    const buffers = channels.map(({ buffer }) => buffer);
    this.link.tell('write', [channels], buffers);
  }

  async end(): Promise<Ending> {
    const [start, end] = [this.closed, this.written];
    const serial = this.closeReply();
    try {
      this.link.tell('end', [serial]);
    } catch (error) {
      this.afterStop(error);
      return { playedFrames: this.playedOf({ start, end }), finished: false };
    }
    const ending = this.link.wait<Ending>((pending) => this.endings.set(serial, { ...pending, start, end }), true);
    this.watchState();
    return ending;
  }

  async clear(): Promise<Played> {
    const serial = this.closeReply();
    this.position = this.written;
    try {
      const { position, played } = await this.link.ask('clear', []);
      this.reached = position;
      this.abandon(serial);
      this.playedFrames = this.written > this.closed ? 0 : played;
      return { playedFrames: played };
    } catch (error) {
      return this.afterStop(error);
    }
  }

  private closeReply(): number {
    this.reader.reset();
    this.closed = this.written;
    return ++this.serial;
  }

  /** A player that is gone has stopped playing, which is what was asked for. Only a failure is an error. */
  private afterStop(error: unknown): Played {
    if (error instanceof BinfoldError && error.code !== 'processor-failed') return { playedFrames: this.playedFrames };
    throw error;
  }

  private update({ position, played }: Progress): void {
    // A report from before a `clear` is out of date.
    if (position < this.position) return;
    this.position = position;
    this.reached = position;
    this.playedFrames = played;
  }

  private receive(message: Message): void {
    if (!('position' in message)) return;
    const playedFrames = message.played;
    this.update(message);
    if (message.type === 'ended') {
      this.endings.get(message.serial)?.resolve({ playedFrames, finished: true });
      this.endings.delete(message.serial);
    }
    if (message.type !== 'progress') emit(this.link.node, message.type, { playedFrames });
  }

  private playedOf({ start, end }: Pick<Reply, 'start' | 'end'>): number {
    return Math.max(0, Math.min(this.reached, end) - start);
  }

  private beforeRendering(): Promise<unknown> {
    clearTimeout(this.grace);
    return this.link.ask('measure', []);
  }

  private watchState(): void {
    const { state } = this.link.context;
    clearTimeout(this.grace);
    if (state === 'running') return;
    // The answer comes after any report that is on its way. A line that is down has settled everything.
    const measure = (): Promise<void> =>
      this.link.ask('measure', []).then(
        (progress) => this.update(progress),
        () => {},
      );
    void measure();
    if (this.endings.size === 0) return;
    const { serial } = this;
    this.grace = setTimeout(() => measure().then(() => this.abandon(serial)), state === 'closed' ? 0 : GRACE);
  }

  private abandon(lastSerial: number): void {
    for (const [serial, reply] of this.endings) {
      if (serial > lastSerial) return;
      reply.resolve({ playedFrames: this.playedOf(reply), finished: false });
      this.endings.delete(serial);
    }
  }
}
