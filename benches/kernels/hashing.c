#include "kernel.h"

#define SLOTS (1 << 16)

static uint32_t keys[SLOTS];

static uint64_t kernel(uint64_t size) {
    uint64_t seed = 1, probes = 0;
    for (uint64_t done = 0; done < size; done++) {
        seed = seed * 48271 % 2147483647;
        uint32_t key = seed % 40000 + 1, hash = key + (key << 10);
        hash ^= hash >> 6;
        hash += hash << 3;
        hash ^= hash >> 11;
        hash += hash << 15;
        uint32_t slot = hash >> 16;
        while (keys[slot] != key && keys[slot] != 0) {
            slot = (slot + 1) & (SLOTS - 1);
            probes++;
        }
        keys[slot] = key;
    }
    return probes;
}
