// Influenza in an English boarding school in 1978: the likelihood of an SIR model, and how many boys were infectious.
//
// The data are the boys in bed on each day, out of 763 (Anonymous, BMJ 1978;1:578, as read off its figure by
// De Vries et al. 2006).

#include <epismc.h>

#include <stdio.h>
#include <stdlib.h>

enum { BOYS = 763, DAYS = 14, STEPS_PER_DAY = 4, TIMES = (DAYS - 1) * STEPS_PER_DAY + 1, DRAWS = 400 };
static const int in_bed[DAYS] = {3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4};

static epismc_error *error;

static void check(epismc_status status) {
    if (status != EPISMC_OK) {
        fprintf(stderr, "%s\n", epismc_error_message(error));
        exit(EXIT_FAILURE);
    }
}

// Every boy could have a value of his own. These data say nothing about who is who, so all get the same.
static epismc_rate *same_for_all(double probability) {
    double values[BOYS];
    for (size_t boy = 0; boy < BOYS; boy++) {
        values[boy] = probability;
    }
    epismc_rate *rate;
    check(epismc_rate_new_per_agent(values, BOYS, &rate, &error));
    return rate;
}

static epismc_model *school_model(void) {
    epismc_rate *initial = same_for_all(0.004);
    epismc_rate *infection = same_for_all(0.45); // per step, times the share of boys who are infectious
    epismc_rate *recovery = same_for_all(0.115); // per step

    epismc_epidemic epidemic;
    check(epismc_epidemic_default(&epidemic, sizeof epidemic, &error));
    epidemic.compartments = EPISMC_COMPARTMENTS_SIR;
    epidemic.agents = BOYS;
    epidemic.initial = initial;
    epidemic.infection = infection;
    epidemic.recovery = recovery;

    epismc_reporting reporting;
    check(epismc_reporting_default(&reporting, sizeof reporting, &error));
    reporting.rate = 0.9; // the chance that an infectious boy is in bed

    epismc_model *model;
    check(epismc_model_new(&epidemic, &reporting, &model, &error));
    epismc_rate_free(initial);
    epismc_rate_free(infection);
    epismc_rate_free(recovery);
    return model;
}

static epismc_observations *daily_counts(void) {
    int64_t reports[TIMES];
    for (size_t time = 0; time < TIMES; time++) {
        reports[time] = time % STEPS_PER_DAY == 0 ? in_bed[time / STEPS_PER_DAY] : EPISMC_REPORT_NONE;
    }
    epismc_observations *observations;
    check(epismc_observations_new(reports, TIMES, NULL, 0, &observations, &error));
    return observations;
}

static int ascending(const void *first, const void *second) {
    return *(const int *)first - *(const int *)second;
}

// Draws who was infectious when, given all the counts, and prints the median and a 95% interval of each day's total.
static void print_curve(const epismc_filter *filter) {
    static uint8_t states[DRAWS][TIMES][BOYS];
    epismc_rng *rng;
    check(epismc_rng_new(1, &rng, &error));
    check(epismc_filter_sample_trajectories(filter, DRAWS, rng, NULL, NULL, (uint8_t *)states, sizeof states, &error));
    epismc_rng_free(rng);

    puts("day  in bed  infectious  95% interval");
    for (size_t day = 0; day < DAYS; day++) {
        int totals[DRAWS] = {0};
        for (size_t draw = 0; draw < DRAWS; draw++) {
            for (size_t boy = 0; boy < BOYS; boy++) {
                totals[draw] += states[draw][day * STEPS_PER_DAY][boy] == EPISMC_INFECTIOUS;
            }
        }
        qsort(totals, DRAWS, sizeof totals[0], ascending);
        int median = totals[DRAWS / 2];
        printf("%3zu  %6d  %10d    %3d to %3d  ", day + 1, in_bed[day], median, totals[DRAWS / 40],
               totals[DRAWS - 1 - DRAWS / 40]);
        for (int boys = 0; boys < median; boys += 10) {
            putchar('#');
        }
        putchar('\n');
    }
}

int main(void) {
    epismc_model *model = school_model();
    epismc_observations *observations = daily_counts();

    epismc_filter_options options;
    check(epismc_filter_options_default(&options, sizeof options, &error));
    options.particles = 1024;
    options.keep_history = 1;
    options.seed = 1;

    epismc_filter *filter;
    double log_likelihood;
    check(epismc_filter_new(model, observations, NULL, &options, NULL, NULL, &filter, &error));
    check(epismc_filter_run(filter, NULL, NULL, &error));
    check(epismc_filter_log_likelihood(filter, &log_likelihood, &error));

    printf("Influenza among %d boarding-school boys, 1978 (BMJ 1978;1:578), as an SIR model\n", BOYS);
    printf("Log-likelihood: %.2f\n\n", log_likelihood);
    print_curve(filter);

    epismc_filter_free(filter);
    epismc_observations_free(observations);
    epismc_model_free(model);
    return EXIT_SUCCESS;
}
