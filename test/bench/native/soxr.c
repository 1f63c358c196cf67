/* Times native libsoxr, and prints nanoseconds for each input frame in the best round, the output's level for a tone
   of 0.5, and the longest that output lagged input, in seconds. Its arguments are both rates and a job: "stream" is HQ
   in calls of 128 frames; "high" and "best" are a minute through soxr_oneshot, at HQ and VHQ, into fresh memory. */
#include <math.h>
#include <soxr.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { QUANTUM = 128, CALLS = 4096, ROUNDS = 8, ROOM = 16384 };

static double best = INFINITY, level = 0, lag = 0;

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return 1e9 * time.tv_sec + time.tv_nsec;
}

static float *tone(size_t frames) {
  float *samples = malloc(frames * sizeof(float));
  for (size_t frame = 0; frame < frames; frame++)
    samples[frame] = frame < QUANTUM ? 0.5 * sin(2 * M_PI * 3 * frame / QUANTUM) : samples[frame - QUANTUM];
  return samples;
}

static void stream(double input_rate, double output_rate) {
  const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, 0);
  soxr_t resampler = soxr_create(input_rate, output_rate, 1, NULL, NULL, &quality, NULL);
  const float *input = tone(QUANTUM);
  static float output[ROOM];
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
}

static void whole(double input_rate, double output_rate, unsigned long recipe) {
  const soxr_quality_spec_t quality = soxr_quality_spec(recipe, 0);
  const size_t frames = 60 * input_rate, room = 60 * output_rate;
  const float *input = tone(frames);
  for (int round = 0; round < 3; round++) {
    const double start = now();
    float *output = malloc(room * sizeof(float));
    soxr_oneshot(input_rate, output_rate, 1, input, frames, NULL, output, room, NULL, NULL, &quality, NULL);
    best = fmin(best, (now() - start) / frames);
    for (size_t frame = room / 2; frame < room / 2 + ROOM; frame++) level = fmax(level, output[frame]);
  }
}

int main(int count, char **words) {
  if (count != 4) return 2;
  const double input_rate = atof(words[1]), output_rate = atof(words[2]);
  if (strcmp(words[3], "stream") == 0) stream(input_rate, output_rate);
  else whole(input_rate, output_rate, strcmp(words[3], "best") == 0 ? SOXR_VHQ : SOXR_HQ);
  printf("%f %f %f\n", best, level, lag);
  return 0;
}
