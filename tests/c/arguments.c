#include "arguments.h"

#include <float.h>
#include <stdio.h>
#include <unistd.h>

typedef struct {
    const char *name;
    unsigned char *start;
    size_t bytes;
    int fill;
    bool holds_reals;
} watched;

// No test passes a longer array. A larger length stands for one that cannot exist, and must not be read.
enum { LONGEST = 1 << 16, UNTOUCHED = 0xA5, MOST_BLOCKS = 128 };

static struct {
    const char *function;
    trial plan;
    outcome result;
    void *blocks[MOST_BLOCKS];
    size_t block_count;
    watched outputs[MOST_POINTERS];
    size_t output_count;
    void *made;
    kind made_kind;
} now;

uint64_t noise(const char *name, uint64_t index) {
    uint64_t state = now.plan.seed * 0x9e3779b97f4a7c15 + index;
    for (const char *letter = name; *letter != '\0'; letter++) {
        state = (state ^ (state >> 31) ^ (uint8_t)*letter) * 0xbf58476d1ce4e5b9;
    }
    return state >> 24;
}

bool varied(const char *name) {
    return now.plan.seed != 0 && noise(name, 1000001) % 3 == 0;
}

bool hostile(const char *name) {
    return noise(name, 1000002) % 100 < now.plan.hostile_percent;
}

bool is_null(const char *name, bool may_be_null) {
    CHECK(now.result.pointers < MOST_POINTERS);
    now.result.pointer_names[now.result.pointers] = name;
    now.result.may_be_null[now.result.pointers++] = may_be_null;
    if (now.plan.null_argument != NULL) {
        return strcmp(name, now.plan.null_argument) == 0;
    }
    // Without its progress callback, a call with hostile sizes may rightly take years.
    if (strncmp(name, "progress", strlen("progress")) == 0) {
        return false;
    }
    return may_be_null ? now.plan.seed != 0 && noise(name, 1) % 2 == 0 : hostile(name) && noise(name, 1) % 8 == 0;
}

#define PICK(choices, name, index) (choices)[noise(name, index) % LENGTH(choices)]

static size_t size_element(const char *name, size_t index, size_t plain) {
    static const size_t bad[] = {0, 0, 17, 1025, 2000000001, UINT32_MAX, SIZE_MAX / 8 + 1, SIZE_MAX - 1, SIZE_MAX};
    return hostile(name) && noise(name, 2) % 2 == index % 2 ? PICK(bad, name, index + 3) : plain;
}

size_t size_value(const char *name, size_t plain) {
    return size_element(name, noise(name, 2) % 2, varied(name) ? 1 + noise(name, 4) % (2 * plain + 1) : plain);
}

int32_t code_value(const char *name, int32_t plain, int32_t choices) {
    const int32_t bad[] = {-1, -4, choices, 256, INT32_MIN, INT32_MAX};
    if (hostile(name)) {
        return PICK(bad, name, 3);
    }
    return now.plan.seed != 0 && noise(name, 4) % 2 ? (int32_t)(noise(name, 5) % (uint64_t)choices) : plain;
}

static double real_element(const char *name, size_t index, double plain) {
    static const double bad[] = {NAN, INFINITY, -INFINITY, -1, -0.0, 1 + 2e-16, 50, -50, 1e50, DBL_MAX, -DBL_MAX};
    static const double extreme[] = {0, 1, 5e-324, 1e-300, 1 - 1e-16, 1e-9, 0.1, 0.3, 0.5, 0.6, 0.8, 0.95};
    if (hostile(name) && noise(name, 2) % 3 == index % 3) {
        return PICK(bad, name, index + 3);
    }
    return varied(name) ? PICK(extreme, name, index + 3) : plain;
}

double real_value(const char *name, double plain) {
    return real_element(name, noise(name, 2) % 3, plain);
}

int64_t report_value(const char *name, size_t index) {
    static const int64_t bad[] = {-3, INT64_MIN, INT64_MAX, EPISMC_MAX_COUNT, EPISMC_MAX_COUNT + 1};
    const int64_t extreme[] = {EPISMC_REPORT_NONE, EPISMC_REPORT_MISSING, 0, 0, 1, 2, (int64_t)planned_agents};
    if (hostile(name) && noise(name, 2) % 2 == index % 2) {
        return PICK(bad, name, index + 3);
    }
    return varied(name) ? PICK(extreme, name, index + 3) : 1;
}

size_t own_size(const char *name, size_t size) {
    return hostile(name) && noise(name, 8) % 4 == 0 ? noise(name, 9) % (2 * size) : size;
}

void *scratch(size_t bytes) {
    CHECK(now.block_count < MOST_BLOCKS);
    return now.blocks[now.block_count++] = allocate(bytes);
}

size_t length_of(const char *name, size_t expected) {
    const size_t bad[] = {0, expected - 1, expected + 1, 2 * expected, SIZE_MAX / 2 + 1, SIZE_MAX};
    size_t length = hostile(name) && noise(name, 6) % 3 == 0 ? PICK(bad, name, 7) : expected;
    return length <= LONGEST ? length : length | (SIZE_MAX / 2 + 1);
}

size_t room_of(const char *name, size_t expected) {
    size_t length = length_of(name, expected);
    return length <= LONGEST ? length : 0;
}

void *output(const char *name, size_t bytes, size_t room, int fill, bool holds_reals) {
    if (is_null(name, false)) {
        return NULL;
    }
    watched place = {name, scratch(bytes * room), bytes * room, fill < 0 ? UNTOUCHED : fill, holds_reals};
    now.outputs[now.output_count++] = place;
    return memset(place.start, place.fill, place.bytes);
}

void *new_handle(const char *name, kind which) {
    now.made_kind = which;
    return REQUIRED(name, &now.made);
}

void *progress_data(void) {
    return &now.plan.reports_before_cancel;
}

const double *reals(const char *name, size_t expected, double plain) {
    double *values = scratch(room_of(name, expected) * sizeof *values);
    for (size_t index = 0; index < room_of(name, expected); index++) {
        values[index] = real_element(name, index, plain);
    }
    return REQUIRED(name, values);
}

const size_t *sizes(const char *name, size_t expected, size_t first, size_t step) {
    size_t *values = scratch(room_of(name, expected) * sizeof *values);
    for (size_t index = 0; index < room_of(name, expected); index++) {
        values[index] = size_element(name, index, first + step * index);
    }
    return REQUIRED(name, values);
}

const int64_t *reports(const char *name, size_t expected) {
    int64_t *values = scratch(room_of(name, expected) * sizeof *values);
    for (size_t index = 0; index < room_of(name, expected); index++) {
        values[index] = report_value(name, index);
    }
    return REQUIRED(name, values);
}

const uint8_t *bytes_of(const char *name, size_t expected, uint8_t plain) {
    uint8_t *values = scratch(room_of(name, expected));
    for (size_t index = 0; index < room_of(name, expected); index++) {
        uint8_t mask = hostile(name) ? (uint8_t)(noise(name, 2) % 2 ? 3 : 255) : 1;
        values[index] = varied(name) || hostile(name) ? (uint8_t)noise(name, index + 3) & mask : plain;
    }
    return REQUIRED(name, values);
}

const char *const *names(const char *name, size_t expected) {
    static const char *const plain[] = {"a", "b", "c", "d"};
    static const char *const bad[] = {NULL, "", "a", "reporting", "\xFF", "%s%n{}", "\xC3\xA2ge"};
    const char **values = scratch(room_of(name, expected) * sizeof(const char *));
    for (size_t index = 0; index < room_of(name, expected); index++) {
        values[index] = hostile(name) ? PICK(bad, name, index + 3) : plain[index % LENGTH(plain)];
    }
    return REQUIRED(name, values);
}

static void complain_unless(bool holds, const char *subject, const char *fault) {
    if (!holds) {
        FAIL("%s, seed %llu: %s %s (status %d, \"%s\")", now.function, (unsigned long long)now.plan.seed, subject,
             fault, now.result.status, now.result.message);
    }
}

static void check_output(watched place) {
    for (size_t at = 0; now.result.status != EPISMC_OK && at < place.bytes; at++) {
        complain_unless(place.start[at] == place.fill, place.name, "was changed by a failed call");
    }
    for (size_t at = 0; place.holds_reals && at < place.bytes; at += sizeof(double)) {
        double value;
        memcpy(&value, place.start + at, sizeof value);
        complain_unless(!isnan(value), place.name, "holds NaN");
    }
}

outcome attempt(const char *function, trial plan) {
    memset(&now, 0, sizeof now);
    now.function = function;
    now.plan = plan;
    epismc_error *error = NULL;
    bool wants_error = !is_null("error", true) || plan.seed != 0;
    alarm(120); // a call that hangs ends the tests
    epismc_status status = call_by_name(function, wants_error ? &error : NULL);
    alarm(0);
    now.result.status = status;
    now.result.made_handle = now.made != NULL;
    snprintf(now.result.message, sizeof now.result.message, "%s", epismc_error_message(error));
    epismc_error_free(error);

    complain_unless(status >= EPISMC_OK && status <= EPISMC_ERROR_SAVED, "the status", "tells of a bug");
    complain_unless((status != EPISMC_OK && wants_error) == (now.result.message[0] != '\0'), "the error", "is amiss");
    complain_unless(status == EPISMC_OK || now.made == NULL, "a handle", "was made by a failed call");
    for (size_t index = 0; index < now.output_count; index++) {
        check_output(now.outputs[index]);
    }
    for (size_t index = 0; index < now.block_count; index++) {
        free(now.blocks[index]);
    }
    if (now.made != NULL && plan.keep_handles) {
        free_handle(now.made_kind, world[now.made_kind]);
        world[now.made_kind] = now.made;
    } else {
        free_handle(now.made_kind, now.made);
    }
    now.made = NULL;
    return now.result;
}
