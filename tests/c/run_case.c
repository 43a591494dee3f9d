// Times a filter on a case file:  run_case FILE METHOD PARTICLES REPEATS [THREADS]
// Prints one line per repeat, with seeds 1, 2, ...: the log-likelihood, and the seconds taken with the BIF included.
//
// A case file holds words and numbers separated by white space:
//     sis|sir  agents  time_points  reporting_rate  edges     (edges = -1: fully connected)
//     initial  infection  recovery                            (probabilities, for each agent)
//     count ...                                               (for each time point; -1 = no report)
//     a b                                                     (for each undirected edge; agents count from 0)

#include <epismc.h>

#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static epismc_error *error;

static _Noreturn void fail(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("run_case: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(EXIT_FAILURE);
}

static void check(epismc_status status) {
    if (status != EPISMC_OK) {
        fail("%s", epismc_error_message(error));
    }
}

static void *allocate(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    if (memory == NULL) {
        fail("not enough memory for %zu values", count);
    }
    return memory;
}

static int parse_whole(const char *text, long long lowest, long long highest, long long *value) {
    char *end;
    errno = 0;
    *value = strtoll(text, &end, 10);
    return end != text && *end == '\0' && errno == 0 && *value >= lowest && *value <= highest;
}

typedef struct {
    const char *path;
    FILE *file;
    size_t line;
    char word[512];
} reader;

static int next_byte(reader *in) {
    int byte = getc(in->file);
    if (byte == EOF && ferror(in->file)) {
        fail("cannot read %s: %s", in->path, strerror(errno));
    }
    if (byte == 0 || byte == 0xFE || byte == 0xFF) {
        fail("%s:%zu: this is not plain text; if it is UTF-16, save it as UTF-8", in->path, in->line);
    }
    return byte;
}

// Returns 0 at the end of the file.
static int next_word(reader *in) {
    static const char byte_order_mark[] = "\xEF\xBB\xBF";
    size_t length = 0;
    for (int last = 0, byte; (byte = next_byte(in)) != EOF; last = byte) {
        if (isspace(byte) && length > 0) {
            ungetc(byte, in->file);
            break;
        }
        if (isspace(byte)) {
            in->line += byte == '\r' || (byte == '\n' && last != '\r');
            continue;
        }
        if (length + 1 == sizeof in->word) {
            fail("%s:%zu: a word is longer than %zu bytes", in->path, in->line, length);
        }
        in->word[length++] = (char)byte;
        if (in->line == 1 && length == 3 && memcmp(in->word, byte_order_mark, 3) == 0) {
            length = 0;
        }
    }
    in->word[length] = '\0';
    return length > 0;
}

static void read_word(reader *in, const char *what) {
    if (!next_word(in)) {
        fail("%s:%zu: the file ends where %s should be", in->path, in->line, what);
    }
}

static long long read_whole(reader *in, const char *what, long long lowest, long long highest) {
    long long value;
    read_word(in, what);
    if (!parse_whole(in->word, lowest, highest, &value)) {
        fail("%s:%zu: %s is \"%s\", not a whole number from %lld to %lld", in->path, in->line, what, in->word, lowest,
             highest);
    }
    return value;
}

static double read_probability(reader *in, const char *what) {
    char *end;
    read_word(in, what);
    double value = strtod(in->word, &end);
    if (*end != '\0' || !(value >= 0 && value <= 1)) {
        fail("%s:%zu: %s is \"%s\", not a number from 0 to 1 such as 0.25", in->path, in->line, what, in->word);
    }
    return value;
}

static int32_t read_compartments(reader *in) {
    read_word(in, "the model");
    for (char *letter = in->word; *letter != '\0'; letter++) {
        *letter = (char)tolower((unsigned char)*letter);
    }
    if (strcmp(in->word, "sis") != 0 && strcmp(in->word, "sir") != 0) {
        fail("%s:%zu: the first word is \"%s\", not sis or sir between white space", in->path, in->line, in->word);
    }
    return strcmp(in->word, "sis") == 0 ? EPISMC_COMPARTMENTS_SIS : EPISMC_COMPARTMENTS_SIR;
}

enum { INITIAL, INFECTION, RECOVERY, RATES };

static void read_rates(reader *in, size_t agents, epismc_rate *rates[RATES]) {
    static const char *const names[RATES] = {"an initial probability", "an infection probability",
                                             "a recovery probability"};
    double *values = allocate(RATES * agents, sizeof *values);
    for (size_t agent = 0; agent < agents; agent++) {
        for (size_t rate = 0; rate < RATES; rate++) {
            values[rate * agents + agent] = read_probability(in, names[rate]);
        }
    }
    for (size_t rate = 0; rate < RATES; rate++) {
        check(epismc_rate_new_per_agent(values + rate * agents, agents, &rates[rate], &error));
    }
    free(values);
}

static epismc_observations *read_counts(reader *in, size_t times) {
    epismc_observations *observations;
    int64_t *reports = allocate(times, sizeof *reports);
    for (size_t time = 0; time < times; time++) {
        reports[time] = read_whole(in, "a count", EPISMC_REPORT_NONE, EPISMC_MAX_COUNT);
    }
    check(epismc_observations_new(reports, times, NULL, 0, &observations, &error));
    free(reports);
    return observations;
}

static epismc_layer *read_network(reader *in, size_t agents, size_t edges) {
    epismc_contacts *contacts;
    epismc_layer *layer;
    size_t *ends = allocate(2 * edges, sizeof *ends);
    for (size_t end = 0; end < 2 * edges; end++) {
        ends[end] = (size_t)read_whole(in, "the end of an edge", 0, (long long)agents - 1);
    }
    check(epismc_contacts_new_network(agents, ends, 2 * edges, NULL, 0, EPISMC_DIRECTION_UNDIRECTED, &contacts,
                                      &error));
    const epismc_contacts *periods[] = {contacts};
    check(epismc_layer_new("network", periods, 1, NULL, 0, EPISMC_PRESSURE_SHARE, NULL, &layer, &error));
    epismc_contacts_free(contacts);
    free(ends);
    return layer;
}

static void read_case(const char *path, epismc_model **model, epismc_observations **observations) {
    reader in = {.path = path, .file = fopen(path, "rb"), .line = 1};
    if (in.file == NULL) {
        fail("cannot open %s: %s", path, strerror(errno));
    }
    epismc_epidemic epidemic;
    epismc_reporting reporting;
    check(epismc_epidemic_default(&epidemic, sizeof epidemic, &error));
    check(epismc_reporting_default(&reporting, sizeof reporting, &error));
    epidemic.compartments = read_compartments(&in);
    epidemic.agents = (size_t)read_whole(&in, "the number of agents", 1, EPISMC_MAX_AGENTS);
    size_t times = (size_t)read_whole(&in, "the number of time points", 1, EPISMC_MAX_TIME_POINTS);
    reporting.rate = read_probability(&in, "the reporting rate");
    long long edges = read_whole(&in, "the number of edges", -1, EPISMC_MAX_EDGES);

    epismc_rate *rates[RATES];
    read_rates(&in, epidemic.agents, rates);
    *observations = read_counts(&in, times);
    epismc_layer *network = edges < 0 ? NULL : read_network(&in, epidemic.agents, (size_t)edges);
    if (next_word(&in)) {
        fail("%s:%zu: \"%s\" comes after all that the first line announces", path, in.line, in.word);
    }
    fclose(in.file);

    const epismc_layer *layers[] = {network};
    epidemic.initial = rates[INITIAL];
    epidemic.infection = rates[INFECTION];
    epidemic.recovery = rates[RECOVERY];
    epidemic.layers = layers;
    epidemic.layers_length = network != NULL;
    check(epismc_model_new(&epidemic, &reporting, model, &error));
    epismc_layer_free(network);
    for (size_t rate = 0; rate < RATES; rate++) {
        epismc_rate_free(rates[rate]);
    }
}

static int32_t method_argument(const char *name) {
    static const struct {
        const char *name;
        int32_t method;
    } methods[] = {{"bootstrap", EPISMC_METHOD_BOOTSTRAP},
                   {"auxiliary", EPISMC_METHOD_AUXILIARY},
                   {"controlled", EPISMC_METHOD_CONTROLLED},
                   {"auto", EPISMC_METHOD_AUTO}};
    for (size_t index = 0; index < sizeof methods / sizeof methods[0]; index++) {
        if (strcmp(name, methods[index].name) == 0) {
            return methods[index].method;
        }
    }
    fail("METHOD is \"%s\", not bootstrap, auxiliary, controlled or auto", name);
}

static size_t size_argument(const char *what, const char *text, long long highest) {
    long long value;
    if (!parse_whole(text, 1, highest, &value)) {
        fail("%s is \"%s\", not a whole number from 1 to %lld", what, text, highest);
    }
    return (size_t)value;
}

static double seconds_since(struct timespec start) {
    struct timespec now;
    timespec_get(&now, TIME_UTC);
    return difftime(now.tv_sec, start.tv_sec) + 1e-9 * (double)(now.tv_nsec - start.tv_nsec);
}

int main(int argc, char **argv) {
    if (argc != 5 && argc != 6) {
        fail("usage: run_case FILE bootstrap|auxiliary|controlled|auto PARTICLES REPEATS [THREADS]");
    }
    epismc_filter_options options;
    check(epismc_filter_options_default(&options, sizeof options, &error));
    options.method = method_argument(argv[2]);
    options.particles = size_argument("PARTICLES", argv[3], EPISMC_MAX_PARTICLES);
    size_t repeats = size_argument("REPEATS", argv[4], INT32_MAX);
    options.threads = argc == 6 ? size_argument("THREADS", argv[5], EPISMC_MAX_THREADS) : 1;
    options.keep_history = 0;

    epismc_model *model;
    epismc_observations *observations;
    read_case(argv[1], &model, &observations);
    for (options.seed = 1; options.seed <= repeats; options.seed++) {
        epismc_filter *filter;
        double log_likelihood;
        struct timespec start;
        timespec_get(&start, TIME_UTC);
        check(epismc_filter_new(model, observations, NULL, &options, NULL, NULL, &filter, &error));
        check(epismc_filter_run(filter, NULL, NULL, &error));
        check(epismc_filter_log_likelihood(filter, &log_likelihood, &error));
        epismc_filter_free(filter);
        printf("%.17g %.9f\n", log_likelihood, seconds_since(start));
    }
    epismc_observations_free(observations);
    epismc_model_free(model);
    if (fflush(stdout) != 0) {
        fail("cannot write the results: %s", strerror(errno));
    }
    return EXIT_SUCCESS;
}
