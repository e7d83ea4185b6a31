#include "kernel.h"

#define ROOM 8192

static uint8_t first[ROOM], second[ROOM];
static uint64_t costs[ROOM];

static uint64_t kernel(uint64_t size) {
    uint64_t seed = 1;
    for (uint64_t i = 1; i <= size; i++) {
        first[i] = (seed = seed * 48271 % 2147483647) % 4;
        second[i] = (seed = seed * 48271 % 2147483647) % 4;
        costs[i] = i;
    }
    for (uint64_t i = 1; i <= size; i++) {
        uint64_t letter = first[i], diagonal = i - 1, best = i;
        for (uint64_t j = 1; j <= size; j++) {
            uint64_t above = costs[j];
            if (above < best) best = above;
            best++;
            if (letter != second[j]) diagonal++;
            if (diagonal < best) best = diagonal;
            costs[j] = best;
            diagonal = above;
        }
    }
    return costs[size];
}
