// The handles that calls take, and the list of functions from the header.

#include "arguments.h"

#include <ctype.h>
#include <stdio.h>

void *world[KINDS];
tally built;
size_t planned_agents = 4;
size_t planned_times = 3;

static void must(const char *function) {
    outcome result = attempt(function, (trial){.reports_before_cancel = INT32_MAX, .keep_handles = true});
    if (result.status != EPISMC_OK) {
        FAIL("%s: %s", function, result.message);
    }
}

// Equal SIS agents and plain counts, which every method serves. The filter has time points left, and the builder
// holds a sound general model.
void build_world(void) {
    int64_t *ones = allocate(planned_times * sizeof *ones);
    for (size_t time = 0; time < planned_times; time++) {
        ones[time] = 1;
    }
    world[RNG] = new_rng(1);
    world[RATE] = new_intercept(planned_agents, 0);
    world[MODEL] = new_equal_model(EPISMC_COMPARTMENTS_SIS, planned_agents);
    world[OBSERVATIONS] = new_counts(ones, planned_times);
    free(ones);
    epismc_filter_options options = filter_options(EPISMC_METHOD_AUXILIARY, 10, 1);
    options.keep_history = 1;
    world[FILTER] = new_filter(world[MODEL], world[OBSERVATIONS], NULL, options);

    epismc_model *small = new_small_model();
    epismc_forward_backward *law;
    OK(epismc_forward_backward_new, small, world[OBSERVATIONS], UNWATCHED, &law);
    world[FORWARD_BACKWARD] = law;
    epismc_model_free(small);

    const char *const calls[] = {"epismc_contacts_new_everyone",
                                 "epismc_layer_new",
                                 "epismc_builder_new",
                                 "epismc_builder_add_transition",
                                 "epismc_builder_add_transition",
                                 "epismc_builder_add_transition",
                                 "epismc_builder_add_state",
                                 "epismc_builder_add_stream",
                                 "epismc_builder_add_stream",
                                 "epismc_builder_add_stream",
                                 "epismc_bif_new_mean_field",
                                 "epismc_filter_step",
                                 "epismc_filter_save",
                                 "epismc_model_forecast",
                                 "other chains",
                                 "epismc_chains_new"};
    for (size_t index = 0; index < LENGTH(calls); index++) {
        must(calls[index]);
    }
    OK(epismc_chains_run, world[CHAINS], 6, 1, UNWATCHED);
}

void free_handle(kind which, void *handle) {
    if (which == BUILDER && handle == world[BUILDER]) {
        built = (tally){0};
    }
    epismc_rng_free(which == RNG ? handle : NULL);
    epismc_bytes_free(which == BYTES ? handle : NULL);
    epismc_contacts_free(which == CONTACTS ? handle : NULL);
    epismc_layer_free(which == LAYER ? handle : NULL);
    epismc_rate_free(which == RATE ? handle : NULL);
    epismc_builder_free(which == BUILDER ? handle : NULL);
    epismc_model_free(which == MODEL ? handle : NULL);
    epismc_observations_free(which == OBSERVATIONS ? handle : NULL);
    epismc_bif_free(which == BIF ? handle : NULL);
    epismc_filter_free(which == FILTER ? handle : NULL);
    epismc_forward_backward_free(which == FORWARD_BACKWARD ? handle : NULL);
    epismc_chains_free(which == CHAINS || which == OTHER_CHAINS ? handle : NULL);
    epismc_forecast_free(which == FORECAST ? handle : NULL);
}

void free_world(void) {
    for (kind which = 0; which < KINDS; which++) {
        free_handle(which, world[which]);
        world[which] = NULL;
    }
}

// Copies the identifier that ends at `end`.
static void copy_name(const char *end, char *name, size_t capacity) {
    int length = 0;
    while (isalnum((unsigned char)end[-length - 1]) || end[-length - 1] == '_') {
        length++;
    }
    CHECK(snprintf(name, capacity, "%.*s", length, end - length) < (int)capacity);
}

static void parse_prototype(const char *open, prototype *function) {
    copy_name(open, function->name, sizeof function->name);
    for (const char *start = open; *start != ')';) {
        const char *end = start + 1 + strcspn(start + 1, ",)");
        const char *callback = strstr(start, "_fn ");
        if (memchr(start, '*', (size_t)(end - start)) != NULL || (callback != NULL && callback < end)) {
            CHECK(function->pointers < LENGTH(function->pointer_names));
            copy_name(end, function->pointer_names[function->pointers++], sizeof function->pointer_names[0]);
        }
        start = end;
    }
}

const prototype *read_prototypes(size_t *count) {
    static char text[1 << 20];
    static prototype functions[512];
    FILE *file = fopen("include/epismc.h", "r");
    CHECK(file != NULL);
    CHECK(fread(text, 1, sizeof text, file) < sizeof text);
    fclose(file);

    memset(functions, 0, sizeof functions);
    *count = 0;
    for (const char *line = strstr(text, "extern \"C\""); line != NULL; line = strchr(line + 1, '\n')) {
        const char *open = line + 1 + strcspn(line + 1, "(\n");
        if (isalpha((unsigned char)line[1]) && *open == '(') {
            CHECK(*count < LENGTH(functions));
            parse_prototype(open, &functions[(*count)++]);
        }
    }
    CHECK(*count > 0);
    return functions;
}
