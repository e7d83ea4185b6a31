#include "kernel.h"

#define CELLS (512 * 512)

static uint64_t a[CELLS], b[CELLS], c[CELLS];

static uint64_t kernel(uint64_t size) {
    uint64_t seed = 1, sum = 0;
    for (uint64_t i = 0; i < size * size; i++) {
        seed = seed * 48271 % 2147483647;
        a[i] = seed % 1000;
        b[i] = seed % 997;
    }
    for (uint64_t i = 0; i < size; i++) {
        for (uint64_t j = 0; j < size; j++) {
            uint64_t dot = 0;
            for (uint64_t k = 0; k < size; k++) dot += a[i * size + k] * b[k * size + j];
            c[i * size + j] = dot;
        }
    }
    for (uint64_t i = 0; i < size * size; i++) sum = (sum * 31 + c[i]) % 1000000007;
    return sum;
}
