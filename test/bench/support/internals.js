import { embed } from '../../../tools/embed.js';
import { importSource } from '../../../tools/import-source.js';

/** Imports source files that the package does not export, as one module. */
export const importInternals = (...files) => importSource(files, [embed()]);
