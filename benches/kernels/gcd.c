#include "kernel.h"

static uint64_t kernel(uint64_t size) {
    uint64_t sum = 0;
    for (uint64_t i = 1; i <= size; i++) {
        for (uint64_t j = 1; j <= size; j++) {
            uint64_t a = i, b = j;
            while (b != 0) {
                uint64_t rest = a % b;
                a = b;
                b = rest;
            }
            sum += a;
        }
    }
    return sum;
}
