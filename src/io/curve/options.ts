/** Options of {@link readCurve}. They supply information that a file may lack. */
export interface CurveOptions {
  /**
   * The sample rate in Hz that the file's filters were designed for. It affects their shape at high frequencies.
   * Default 48,000.
   */
  sampleRate?: number;
  /**
   * The channel to read from a file with `Channel` lines: a name such as `'L'`, or an index from 0. Required if the
   * channels have different settings.
   */
  channel?: string | number;
  /**
   * The column of a table that holds the gains: its heading, or its index from 0 among the columns that hold numbers.
   * Required if the header names several columns of gains.
   */
  column?: string | number;
  /**
   * The meaning of `Fc` in an `LS` or `HS` filter that has a Q or a slope. Default `'corner'`, as in Equalizer APO. Use
   * `'center'` for older AutoEq files, which write `LS` and `HS`. Newer ones write `LSC` and `HSC`, and need no option.
   */
  shelfFrequency?: 'corner' | 'center';
  /** The decimal mark in a table. By default it is detected from the numbers. */
  decimal?: '.' | ',';
}
