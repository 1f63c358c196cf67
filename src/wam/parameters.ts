/** The plugin's two parameters, in the configuration format of Web Audio Modules. */
export const PARAMETERS = {
  mix: { label: 'Mix', type: 'float', defaultValue: 0.3, minValue: 0, maxValue: 1, units: '' },
  gain: { label: 'Gain', type: 'float', defaultValue: 0, minValue: -60, maxValue: 12, units: 'dB' },
} as const;

export type ParameterName = keyof typeof PARAMETERS;
export type ParameterValues = Record<ParameterName, number>;

export const PARAMETER_NAMES = Object.keys(PARAMETERS) as ParameterName[];
