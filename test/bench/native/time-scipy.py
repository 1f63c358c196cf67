"""Prints the nanoseconds for each frame that SciPy takes for a job, in single precision, in the best of three rounds."""
import sys
import time

import numpy
from scipy import signal

job, frames, taps = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
generator = numpy.random.default_rng(1)
long, short = (generator.standard_normal(length, dtype=numpy.float32) for length in (frames, taps))
run = {"convolve": signal.oaconvolve}[job]


def timed():
    start = time.perf_counter_ns()
    run(long, short)
    return (time.perf_counter_ns() - start) / frames


print(min(timed() for _ in range(3)))
