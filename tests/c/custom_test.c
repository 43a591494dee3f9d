// Models whose dynamics are a callback.

#include "support.h"

#include <pthread.h>
#include <stdio.h>

typedef enum { WORK, EXPLAIN, OVERRUN, STAY_SILENT, WRITE_NOTHING, REENTER } behaviour;

typedef struct {
    behaviour from_time_two;
    pthread_t caller;
    epismc_filter *filter;
    int releases;
} script;

static int32_t scripted(void *user_data, size_t time, const double *parameters, size_t parameters_length,
                        const uint8_t *previous, size_t previous_length, double *probabilities,
                        size_t probabilities_length, char *message, size_t message_capacity) {
    const script *plan = user_data;
    CHECK(pthread_equal(pthread_self(), plan->caller) && plan->releases == 0);
    CHECK(parameters_length == 1 && parameters[0] == 2.5);
    switch (time < 2 ? WORK : plan->from_time_two) {
    case EXPLAIN:
        snprintf(message, message_capacity, "the pen is empty");
        return 1;
    case OVERRUN:
        memset(message, 'x', message_capacity);
        return 1;
    case STAY_SILENT:
        return -4;
    case WRITE_NOTHING:
        return 0;
    case REENTER:
        FAILS(EPISMC_ERROR_BUSY, "filter is in use", epismc_filter_run, plan->filter, UNWATCHED);
        break;
    case WORK:
        break;
    }
    return small_dynamics(NULL, time, NULL, 0, previous, previous_length, probabilities, probabilities_length, NULL, 0);
}

static void release(void *user_data) {
    ((script *)user_data)->releases++;
}

static epismc_custom_model scripted_model(script *plan) {
    static const char *const name = "stocking";
    static const int32_t domain = EPISMC_DOMAIN_POSITIVE;
    static const double value = 2.5;
    epismc_custom_model custom = small_custom();
    custom.dynamics = scripted;
    custom.user_data = plan;
    custom.release = release;
    custom.parameter_names = &name;
    custom.parameter_domains = &domain;
    custom.parameter_values = &value;
    custom.parameters_length = 1;
    return custom;
}

static void a_callback_that_restates_sis_gives_its_likelihood(void) {
    epismc_custom_model custom = small_custom();
    epismc_reporting reporting = binomial_reporting(small_reporting);
    epismc_observations *counts = new_small_counts();
    epismc_model *model;
    epismc_model_info info;
    double log_likelihood;
    custom.thread_safe = 1;
    OK(epismc_model_new_custom, &custom, &reporting, &model);
    OK(epismc_model_describe, model, &info, sizeof info);
    CHECK(info.compartments == EPISMC_NO_COMPARTMENTS && info.parameters == 1);
    OK(epismc_exact_log_likelihood, model, counts, UNWATCHED, &log_likelihood);
    NEAR(log_likelihood, small_exact(small_reporting, NULL), 1e-12);

    epismc_filter_options options = filter_options(EPISMC_METHOD_AUXILIARY, 20000, 1);
    options.threads = 3;
    NEAR(finish(new_filter(model, counts, NULL, options)), log_likelihood, 0.02);
    epismc_observations_free(counts);
    epismc_model_free(model);
}

static void a_failed_callback_leaves_the_filter_usable(void) {
    script plan = {.caller = pthread_self()};
    epismc_custom_model custom = scripted_model(&plan);
    epismc_reporting reporting = binomial_reporting(small_reporting);
    epismc_observations *counts = new_small_counts();
    epismc_filter_options options = filter_options(EPISMC_METHOD_AUXILIARY, 500, 1);
    options.threads = 3;
    epismc_model *model;
    OK(epismc_model_new_custom, &custom, &reporting, &model);
    double undisturbed = finish(new_filter(model, counts, NULL, options));
    plan.filter = new_filter(model, counts, NULL, options);
    epismc_model_free(model);
    epismc_observations_free(counts);

    const char *const messages[] = {[EXPLAIN] = "time 2: the pen is empty",
                                    [OVERRUN] = "xxxx",
                                    [STAY_SILENT] = "returned -4",
                                    [WRITE_NOTHING] = "sum to 1"};
    for (plan.from_time_two = EXPLAIN; plan.from_time_two < REENTER; plan.from_time_two++) {
        FAILS(EPISMC_ERROR_CALLBACK, messages[plan.from_time_two], epismc_filter_run, plan.filter, UNWATCHED);
    }
    CHECK(finish(plan.filter) == undisturbed);
    CHECK(plan.releases == 1);
}

static void a_failed_call_does_not_take_the_user_data(void) {
    script plan = {0};
    epismc_custom_model custom = scripted_model(&plan);
    epismc_reporting reporting = binomial_reporting(2);
    epismc_model *model;
    FAILS(EPISMC_ERROR_INVALID, "reporting is 2", epismc_model_new_custom, &custom, &reporting, &model);
    CHECK(plan.releases == 0);
}

void test_custom(void) {
    a_callback_that_restates_sis_gives_its_likelihood();
    a_failed_callback_leaves_the_filter_usable();
    a_failed_call_does_not_take_the_user_data();
}
