/** Options of {@link readCurve}. Each settles something that a file may leave open. */
export interface CurveOptions {
  /** The rate that the file's filters were made for, which shapes them in the treble. Default 48,000. */
  sampleRate?: number;
  /** Whose settings to read, in a file with `Channel` lines: a name such as `'L'`, or an index from 0. */
  channel?: string | number;
  /** Which column of a table holds the gains: its heading, or its index from 0. */
  column?: string | number;
  /** What `Fc` is in an `LS` or `HS` with a Q. Default `'corner'`, as in Equalizer APO; AutoEq means `'center'`. */
  shelfFrequency?: 'corner' | 'center';
  /** The decimal mark in a table. */
  decimal?: '.' | ',';
}
