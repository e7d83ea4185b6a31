/* The command line of every kernel in C: the size comes in, and one result goes out as NMPL prints it. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t kernel(uint64_t size);

int main(int count, char **arguments) {
    if (count != 2) return 2;
    printf("result := %" PRIu64 "\n", kernel(strtoull(arguments[1], NULL, 10)));
    return 0;
}
