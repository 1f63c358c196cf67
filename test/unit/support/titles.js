/** Titles as measuring programs, spreadsheets and people write them. */
export const TITLES = `Sum of coefficients: 1.0000 | c = 343.2 | Azimuth: -30 | REW 5.31 | Elevation: 12.5
Distance = 1.4 | Distance: 1.5 m | 0.5 m from the cone | Mic 2 | Take 3
Seat 1, row 4 | Room 101 | Living room, left speaker | Measured 2025-03-14 | 2025-03-14 18:22:05
14.03.2025 | 03/14/2025 9:15 AM | 48000 Hz | 44.1 kHz, 24 bit | 96k export
512 taps | 2nd order | 4th order Linkwitz-Riley | 1/3 octave smoothing | 1/48 smoothing
5.1 surround, centre | 7.1.4 bed | Temperature: 21.5 | Humidity = 45 | Pressure 1013.25
Speed of sound: 343 | RT60 = 0.42 | T20: 0.38 s | C80 = 3.2 dB | EDT 0.35
SPL: 75.0 | Peak: 0.98765 | Peak index = 1 | Normalization factor = 0.123456 | DC gain: 1.000000
Max coefficient: 0.5 | Center tap = 0.5 | Number of taps: 3 | Taps: 1024 | N = 3
N=255 | M = 2 | Order: 62 | Q = 0.707 | Q: 1.41
beta = 8.6 | alpha=0.35 | Roll-off 0.22 | fc = 0.125 | Cutoff: 1200.5
Stopband attenuation: -80 | Ripple (dB) = 0.01 | Group delay = 31.5 | Offset: -0.002 | Threshold = 1e-6
Tolerance: 1.0E-03 | Seed = 42 | Angle = -22.5 | Position: 1.2, 0.8, 1.1 | x = 0.25
Band: 300, 3400 | Range 20 - 20000 | Crossover at 80 | Polarity: -1 | Weight 0.5
Volume -20 | Firmware 2.10 | Version 1.0 | v2.3.1 | rePhase 1.4.3
ARTA 1.9.8 | Smaart v9 | Exported by MATLAB R2024b | GNU Octave 9.2 | Python 3.12
scipy.signal.firwin | UMIK-1 7001234 | Serial no. 000123 | HD 650 | DT 770 Pro 80 Ohm
KH 120 II | SM57 off-axis 45 | 4x12 cabinet | V30 cap edge 0.5 | Subject 003
HRIR az 30 el 0 | Channel: 1 | Input 1 | Output 2 (sub) | Sheet1
Column1 | Unnamed: 0 | Table 3.2 | Figure 4: low-pass | Filter #2
Preset 12: Flat | Impulse response | Impulse Response (normalized) | Amplitude | Amplitude [V]
h[n] | Coefficients | Coefficients: | FIR low-pass | Impulsantwort Raum 2
Réponse impulsionnelle n° 1 | Dämpfung: 0,5 | Messung vom 1.2.2024 | 測定 1 | Gain,0.5
Azimuth,-30 | Distance;1,5 | Level\t-12.5 | "Mic","1.5" | Note: 50% overlap
Window: Tukey 0.25 | Iteration 17, error 0.0031 | Copyright 2024 | Page 1 of 1`.split(/ \| |\n/);
