#include "kernel.h"

static uint64_t x, y, path;

static uint64_t next(uint64_t state) { return state * 48271 % 2147483647; }

static uint64_t gap(uint64_t a, uint64_t b) { return a < b ? b - a : a - b; }

static uint64_t blocks(uint64_t x1, uint64_t y1, uint64_t x2, uint64_t y2) {
    return gap(x1, x2) + gap(y1, y2);
}

static uint64_t blend(uint64_t old, uint64_t new) { return (3 * old + new) % 1021; }

static void follow(uint64_t target_x, uint64_t target_y) {
    path += blocks(x, y, target_x, target_y);
    x = blend(x, target_x);
    y = blend(y, target_y);
}

static uint64_t kernel(uint64_t size) {
    uint64_t seed = 1;
    for (uint64_t done = 0; done < size; done++) {
        seed = next(seed);
        follow(seed % 1000, seed % 997);
    }
    return path;
}
