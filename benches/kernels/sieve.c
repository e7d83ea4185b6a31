#include "kernel.h"

#define LIMIT 65536

static uint8_t composite[LIMIT];

static uint64_t kernel(uint64_t size) {
    uint64_t primes = 0;
    for (uint64_t round = 0; round < size; round++) {
        uint64_t limit = LIMIT - round;
        for (uint64_t i = 2; i < limit; i++) composite[i] = 0;
        for (uint64_t i = 2; i < limit; i++) {
            if (composite[i]) continue;
            primes++;
            for (uint64_t multiple = i * i; multiple < limit; multiple += i) composite[multiple] = 1;
        }
    }
    return primes;
}
