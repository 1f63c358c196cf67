export { dot, interpolate } from './dot';
export { fold } from './fold';
export { accumulate, admit, copy, gather } from './move';
export { fillTables } from './setup';
export { forward, inverse } from './transform';
