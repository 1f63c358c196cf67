export { dot, interpolate } from './dot';
export { fold } from './fold';
export { accumulate, copy, gather, sanitize } from './move';
export { fillTwiddles, forward, inverse } from './transform';
