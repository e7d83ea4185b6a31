/* Prints the trace of events.nmpl. Usage: events SIZE text|json */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int count, char **arguments) {
    if (count != 3) return 2;
    uint64_t size = strtoull(arguments[1], NULL, 10);
    int is_json = strcmp(arguments[2], "json") == 0;
    const char *line = is_json ? "{\"event\":\"assign\",\"var\":\"reading\",\"value\":%" PRIu64 "}\n"
                               : "reading := %" PRIu64 "\n";
    for (uint64_t done = 0; done < size; done++) printf(line, done * 48271 % 1000003);
    puts(is_json ? "{\"event\":\"stop\"}" : "stop");
    return 0;
}
