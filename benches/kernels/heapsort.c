#include "kernel.h"

static uint64_t heap[1 << 20];

static void sift(uint64_t value, uint64_t root, uint64_t last) {
    for (uint64_t child = 2 * root; child <= last; child = 2 * root) {
        if (child < last && heap[child] < heap[child + 1]) child++;
        if (value >= heap[child]) break;
        heap[root] = heap[child];
        root = child;
    }
    heap[root] = value;
}

static uint64_t kernel(uint64_t size) {
    uint64_t seed = 1, sum = 0;
    for (uint64_t i = 1; i <= size; i++) heap[i] = seed = seed * 48271 % 2147483647;
    for (uint64_t i = size / 2; i > 0; i--) sift(heap[i], i, size);
    for (uint64_t i = size; i > 1; i--) {
        uint64_t moving = heap[i];
        heap[i] = heap[1];
        sift(moving, 1, i - 1);
    }
    for (uint64_t i = 1; i <= size; i++) sum = (sum * 31 + heap[i]) % 1000000007;
    return sum;
}
