// The tests of the C ABI:  harness [AREA...]   Run it from the repository's root, where it finds the header.

#include "support.h"

#include <stdio.h>

static const struct {
    const char *name;
    void (*run)(void);
} areas[] = {{"model", test_model},   {"state_model", test_state_model},
             {"custom", test_custom}, {"dist", test_dist},
             {"exact", test_exact},   {"filter", test_filter},
             {"infer", test_infer},   {"host", test_host},
             {"misuse", test_misuse}, {"fuzz", test_fuzz}};

static void run(const char *name) {
    for (size_t area = 0; area < LENGTH(areas); area++) {
        if (strcmp(name, areas[area].name) == 0) {
            areas[area].run();
            printf("%s: ok\n", name);
            fflush(stdout);
            return;
        }
    }
    FAIL("there is no area called %s", name);
}

int main(int argc, char **argv) {
    CHECK(epismc_abi_version() == 1000 * EPISMC_ABI_VERSION_MAJOR + EPISMC_ABI_VERSION_MINOR);
    CHECK(strchr(epismc_version(), '.') != NULL);
    for (int argument = 1; argument < argc; argument++) {
        run(argv[argument]);
    }
    for (size_t area = 0; argc == 1 && area < LENGTH(areas); area++) {
        run(areas[area].name);
    }
    return EXIT_SUCCESS;
}
