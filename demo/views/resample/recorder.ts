import { createCaptureNode } from 'binfold';
import { toRefusal } from '../../settings/refusal.js';
import type { Host } from '../view.js';

const MAX_MINUTES = 5;
/** The length of a chunk in seconds, which is also how often the recording's length is shown anew. */
const CHUNK_DURATION = 0.1;

/**
 * Records the source at the context's own rate. The recording is resampled only on download, so changing the settings
 * does not erase it.
 */
export class Recorder {
  /** Says why the recording has ended, if the user did not stop it. */
  problem = '';
  private chunks: Float32Array[] = [];
  private frames = 0;
  /** Exists while recording. Aborting it disposes of the capture node. */
  private controller: AbortController | undefined;

  constructor(private readonly host: Host) {}

  get isRecording(): boolean {
    return this.controller !== undefined;
  }

  get seconds(): number {
    return this.frames / this.host.context.sampleRate;
  }

  /** Starts a new recording in place of the old one. */
  async start(): Promise<void> {
    const { context, source } = this.host;
    const { sampleRate } = context;
    this.controller = new AbortController();
    const { signal } = this.controller;
    this.problem = '';
    this.host.start();
    this.host.render();
    try {
      const capture = await createCaptureNode(context, { sampleRate, chunkDuration: CHUNK_DURATION, signal });
      signal.throwIfAborted();
      this.chunks = [];
      this.frames = 0;
      capture.onchunk = ({ data }) => this.append(data);
      source.connect(capture);
      signal.addEventListener('abort', () => source.disconnect(capture));
    } catch (error) {
      if (!signal.aborted) this.stop(toRefusal(error).message);
    }
  }

  stop(problem = ''): void {
    this.controller?.abort();
    this.controller = undefined;
    this.problem = problem;
    this.host.render();
  }

  /** Returns the whole recording. */
  samples(): Float32Array {
    const samples = new Float32Array(this.frames);
    let offset = 0;
    for (const chunk of this.chunks) {
      samples.set(chunk, offset);
      offset += chunk.length;
    }
    return samples;
  }

  private append(chunk: Float32Array): void {
    this.chunks.push(chunk);
    this.frames += chunk.length;
    if (this.seconds >= 60 * MAX_MINUTES) this.stop(`The recording stopped at its limit of ${MAX_MINUTES} minutes.`);
    else this.host.render();
  }
}
