export { fillPlaces, fillTwiddles } from './descriptor';
export { dot, interpolate } from './dot';
export { forward, inverse } from './fft';
export { fold } from './fold';
export { decodeInt16, encodeInt16 } from './int16';
export { accumulate, copy, copySanitized, gather } from './move';
export { addPowers, modulate, toDecibels } from './power';
export { fillPhasors, packReal, unpackReal } from './real';
