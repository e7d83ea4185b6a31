#include "kernel.h"

enum state { BETWEEN, WORD, NUMBER, STRING };

static uint64_t kernel(uint64_t size) {
    uint64_t seed = 1, words = 0, numbers = 0, strings = 0, signs = 0;
    enum state state = BETWEEN;
    for (uint64_t read = 0; read < size; read++) {
        seed = seed * 48271 % 2147483647;
        uint64_t character = seed % 64;
        if (state == STRING) {
            if (character >= 56) state = BETWEEN;
        } else if (character < 26) {
            if (state != WORD) words++, state = WORD;
        } else if (character < 36) {
            if (state == BETWEEN) numbers++, state = NUMBER;
        } else if (character < 50) {
            state = BETWEEN;
        } else if (character < 62) {
            signs++, state = BETWEEN;
        } else {
            strings++, state = STRING;
        }
    }
    return words + 3 * numbers + 5 * strings + 7 * signs;
}
