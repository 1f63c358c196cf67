import { CaptureProcessor } from './capture.js';
import { PlayerProcessor } from './player.js';
import { register } from './register.js';

/** The build cuts the bundle where this is called, so that a program with only these two nodes ships no more. */
declare function END_OF_VOICE(): void;

register('capture', CaptureProcessor);
register('player', PlayerProcessor);
END_OF_VOICE();
