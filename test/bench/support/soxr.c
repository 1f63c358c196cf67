/* Times native libsoxr at its HQ preset, 128 frames a call. Prints nanoseconds for each input frame in the best
   round, the output's level for a tone of 0.5, and the longest that output lagged input, in seconds. */
#include <math.h>
#include <soxr.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { QUANTUM = 128, CALLS = 4096, ROUNDS = 8, ROOM = 16384 };

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return 1e9 * time.tv_sec + time.tv_nsec;
}

int main(int count, char **words) {
  if (count != 3) return 2;
  const double input_rate = atof(words[1]), output_rate = atof(words[2]);
  const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, 0);
  soxr_t resampler = soxr_create(input_rate, output_rate, 1, NULL, NULL, &quality, NULL);
  if (!resampler) return 1;
  static float input[QUANTUM], output[ROOM];
  for (int frame = 0; frame < QUANTUM; frame++) input[frame] = 0.5 * sin(2 * M_PI * 3 * frame / QUANTUM);
  double best = INFINITY, level = 0, lag = 0;
  size_t written;
  for (int round = 0; round < ROUNDS; round++) {
    const double start = now();
    for (int call = 0; call < CALLS; call++) soxr_process(resampler, input, QUANTUM, NULL, output, ROOM, &written);
    best = fmin(best, (now() - start) / (CALLS * QUANTUM));
  }
  for (int call = 0; call < CALLS; call++) {
    soxr_process(resampler, input, QUANTUM, NULL, output, ROOM, &written);
    for (size_t frame = 0; frame < written; frame++) level = fmax(level, output[frame]);
    lag = fmax(lag, soxr_delay(resampler) / output_rate);
  }
  printf("%f %f %f\n", best, level, lag);
  soxr_delete(resampler);
  return 0;
}
