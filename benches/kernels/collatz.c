#include "kernel.h"

static uint64_t kernel(uint64_t size) {
    uint64_t steps = 0;
    for (uint64_t start = 1; start <= size; start++) {
        for (uint64_t n = start; n != 1; steps++) {
            if (n % 2 == 0) n = n / 2;
            else n = 3 * n + 1;
        }
    }
    return steps;
}
