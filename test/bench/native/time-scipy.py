"""Prints the nanoseconds for each frame that SciPy takes for a job, in single precision, in the best of three rounds."""
import sys
import time

import numpy
from scipy import fft, signal

job, frames, taps = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
generator = numpy.random.default_rng(1)
long, short = (generator.standard_normal(length, dtype=numpy.float32) for length in (frames, taps))


def deconvolve(recording, stimulus):
    size = fft.next_fast_len(len(recording) + len(stimulus) - 1, real=True)
    heard, played = fft.rfft(recording, size), fft.rfft(stimulus, size)
    power = played.real**2 + played.imag**2
    return fft.irfft(heard * played.conj() / (power + numpy.float32(1e-7) * power.max()), size)[: len(recording)]


run = {"convolve": signal.oaconvolve, "deconvolve": deconvolve}[job]


def timed():
    start = time.perf_counter_ns()
    run(long, short)
    return (time.perf_counter_ns() - start) / frames


print(min(timed() for _ in range(3)))
