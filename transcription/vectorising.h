/* CLONED builds a function once for each instruction set, where the loader can choose among them.
   Elsewhere the compiler vectorises it for the baseline. */
#ifndef TRANSCRIPTION_VECTORISING_H
#define TRANSCRIPTION_VECTORISING_H

#include <stddef.h>
#include <stdlib.h> /* defines __GLIBC__ */

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12
#define CLONED __attribute__((target_clones("arch=x86-64-v3", "default"), flatten))
#define CLONED_WIDE /* for long loops, which gain from AVX-512 too */ \
    __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), flatten))
#else
#define CLONED
#define CLONED_WIDE
#endif

#define LANES 8 /* values that a loop over EACH_LANE takes at once */
#ifdef __GNUC__ /* unrolling this loop would keep GCC from vectorising it */
#define EACH_LANE _Pragma("GCC ivdep") _Pragma("GCC unroll 1") for (ptrdiff_t l = 0; l < LANES; l++)
#define UNROLLED _Pragma("GCC unroll 16") /* so that the loop around this one can be vectorised */
#else
#define EACH_LANE for (ptrdiff_t l = 0; l < LANES; l++)
#define UNROLLED
#endif

#ifdef _MSC_VER
#define restrict __restrict
#endif

#endif
