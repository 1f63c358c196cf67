import { closeMicrophone, openMicrophone } from './microphone.js';
import { element, messageOf, onFile, selectFile } from './page.js';
import { createSignal, type SignalName } from './signals.js';

function loop(context: BaseAudioContext, buffer: AudioBuffer): AudioBufferSourceNode {
  const source = new AudioBufferSourceNode(context, { buffer, loop: true });
  source.start();
  return source;
}

/** What the views listen to: a built-in signal, the microphone or a file. One that fails leaves the last playing. */
export class Source {
  readonly output: GainNode;
  /** The last signal or file that was chosen. */
  private buffer!: AudioBuffer;
  private readonly select = element<HTMLSelectElement>('#source');
  private readonly message = element('#source-message');
  private file: AudioBuffer | undefined;
  private playing = 'sweep';
  private stop = (): void => {};

  constructor(private readonly context: AudioContext) {
    this.output = new GainNode(context, { channelCount: 1, channelCountMode: 'explicit' });
    this.select.addEventListener('change', () => this.choose());
    onFile(element('#source-file'), (file) => this.takeFile(file));
    element('#use-microphone').onclick = () => {
      this.select.value = 'microphone';
      void this.choose();
    };
    void this.choose();
  }

  /** The same sound, for an offline context. */
  replay(context: BaseAudioContext): AudioNode {
    return loop(context, this.buffer);
  }

  async takeFile(file: File): Promise<void> {
    try {
      this.file = await this.context.decodeAudioData(await file.arrayBuffer());
    } catch {
      this.message.textContent = `${file.name} is not audio that this browser can decode. Try a WAV, MP3 or FLAC file.`;
      return;
    }
    selectFile(this.select, file);
    await this.choose();
  }

  private async choose(): Promise<void> {
    const { context, select } = this;
    const choice = select.value;
    this.message.textContent = '';
    if (choice !== 'microphone') {
      this.buffer = choice === 'file' && this.file ? this.file : createSignal(choice as SignalName, context.sampleRate);
      const source = loop(context, this.buffer);
      return this.play(choice, source, () => source.stop());
    }
    try {
      const stream = await openMicrophone();
      const release = (): void => closeMicrophone(stream);
      if (select.value === choice) this.play(choice, context.createMediaStreamSource(stream), release);
      else release();
    } catch (error) {
      this.message.textContent = messageOf(error);
      select.value = this.playing;
    }
  }

  private play(choice: string, node: AudioNode, release: () => void): void {
    this.stop();
    this.playing = choice;
    this.stop = () => {
      node.disconnect();
      release();
    };
    node.connect(this.output);
  }
}
