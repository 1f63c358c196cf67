export { dot, interpolate } from './dot';
export { fold } from './fold';
export { accumulate, copy, gather, sanitize } from './move';
export { fillTables } from './setup';
export { forward, inverse } from './transform';
