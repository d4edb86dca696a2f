/* The interface that every kernel offers to face.pyx. */
#ifndef COCHLEA_KERNEL_H
#define COCHLEA_KERNEL_H

#include <stddef.h>

#include "circuit.h"

#define SIGNALS 3 /* basilar, drive, and the transmitter less its resting value */
#define MIXED 4   /* output frames that one call of `mix` adds to */

/* Where a kernel leaves a signal: sample t starts at samples + t * stride. */
typedef struct {
    float *samples;
    int stride;
} Tap;

/* All memory handed to a kernel is zeroed at first and aligned to 64 bytes. */
typedef struct {
    const char *name;
    size_t state_bytes;
    /* Sets columns[i] to the place of nodes[i] within a sample; returns a sample's width. */
    int (*prepare)(void *state, const Circuit *circuit, const int *nodes, int count,
                   int *columns);
    void (*advance)(void *state, const double *pascals, int count, const Tap *taps);
    /* frames[k] += the sum over t of weights[t * MIXED + k] * sample t */
    void (*mix)(float **frames, const float *samples, const float *weights, int count,
                int width);
} Kernel;

/* The vector kernels that this CPU can run, fastest first; NULL past the last. */
const Kernel *vector_kernel(int index);

/* In silence the state decays into denormal numbers, on which many CPUs are far slower. */
unsigned long flush_denormals(void);
void restore_denormals(unsigned long mode);

#endif
