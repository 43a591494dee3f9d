// Every function of the header, with NULL in each of its pointers, and cancelled at its first report.

#include "arguments.h"

static const trial plain = {.reports_before_cancel = INT32_MAX};

// Starts each call from the same world, which a call that fails does not change.
static outcome attempt_afresh(const char *function, trial plan) {
    outcome result = attempt(function, plan);
    if (result.status == EPISMC_OK && !result.made_handle) {
        free_world();
        build_world();
    }
    return result;
}

static bool passes(const outcome *call, const char *name) {
    for (size_t index = 0; index < call->pointers; index++) {
        if (strcmp(call->pointer_names[index], name) == 0) {
            return true;
        }
    }
    return false;
}

static void try_null(const char *function, const char *name, bool may_be_null) {
    trial plan = plain;
    plan.null_argument = name;
    outcome result = attempt_afresh(function, plan);
    bool named = result.status == EPISMC_ERROR_INVALID && strncmp(result.message, name, strlen(name)) == 0 &&
                 strcmp(result.message + strlen(name), " is NULL") == 0;
    // The world's observations have no tests, and an empty array may be NULL.
    may_be_null |= strcmp(function, "epismc_observations_tests") == 0 && strcmp(name, "tests") == 0;
    // The world's chains were saved with a callback.
    bool needed_here = strcmp(function, "epismc_chains_restore") == 0 && strcmp(name, "callback") == 0;
    if (may_be_null ? (result.status == EPISMC_OK) == needed_here : !named) {
        FAIL("%s with NULL for %s: status %d, \"%s\"", function, name, result.status, result.message);
    }
}

static void try_cancel(const char *function) {
    outcome result = attempt_afresh(function, (trial){.reports_before_cancel = 0});
    if (result.status != EPISMC_ERROR_CANCELLED) {
        FAIL("%s was not cancelled: status %d, \"%s\"", function, result.status, result.message);
    }
}

void test_misuse(void) {
    size_t count;
    const prototype *functions = read_prototypes(&count);
    build_world();
    for (const prototype *function = functions; function < functions + count; function++) {
        outcome valid = attempt_afresh(function->name, plain);
        if (valid.status != EPISMC_OK) {
            FAIL("%s refuses valid arguments: %s", function->name, valid.message);
        }
        for (size_t index = 0; index < function->pointers; index++) {
            if (!passes(&valid, function->pointer_names[index])) {
                FAIL("the call of %s does not name its pointer %s", function->name, function->pointer_names[index]);
            }
        }
        // These include the pointers inside structs and arrays.
        for (size_t index = 0; index < valid.pointers; index++) {
            try_null(function->name, valid.pointer_names[index], valid.may_be_null[index]);
        }
        if (passes(&valid, "progress")) {
            try_cancel(function->name);
        }
    }
    free_world();

    // A failure needs no place for its error.
    CHECK(epismc_rng_new(1, NULL, NULL) == EPISMC_ERROR_INVALID);
}
