// Influenza in an English boarding school in 1978: the likelihood of an SIR model, and how many boys were infectious.
//
// The data are the boys in bed on each day, out of 763 (Anonymous, BMJ 1978;1:578, as read off its figure by
// De Vries et al. 2006).

#include <epismc.h>

#include <stdio.h>
#include <stdlib.h>

enum { BOYS = 763, DAYS = 14, STEPS_PER_DAY = 4, TIMES = (DAYS - 1) * STEPS_PER_DAY + 1 };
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

static void print_likelihood(const epismc_model *model, const epismc_observations *observations) {
    epismc_filter_options options;
    check(epismc_filter_options_default(&options, sizeof options, &error));
    options.particles = 256;
    options.seed = 1;

    epismc_filter *filter;
    double log_likelihood;
    check(epismc_filter_new(model, observations, NULL, &options, NULL, NULL, &filter, &error));
    check(epismc_filter_run(filter, NULL, NULL, &error));
    check(epismc_filter_log_likelihood(filter, &log_likelihood, &error));
    epismc_filter_free(filter);
    printf("Log-likelihood: %.2f\n\n", log_likelihood);
}

static void print_curve(const epismc_model *model, const epismc_observations *observations) {
    // A forecast with no future times is the fitted curve.
    epismc_forecast_options options;
    check(epismc_forecast_options_default(&options, sizeof options, &error));
    options.samples = 200;
    options.seed = 1;

    epismc_forecast *curve;
    const double levels[] = {0.025, 0.5, 0.975};
    double quantiles[TIMES][3];
    check(epismc_model_forecast(model, observations, NULL, &options, NULL, NULL, &curve, &error));
    check(epismc_forecast_quantiles(curve, EPISMC_INFECTIOUS, levels, 3, &quantiles[0][0], (size_t)TIMES * 3, &error));
    epismc_forecast_free(curve);

    puts("day  in bed  infectious  95% interval");
    for (size_t day = 0; day < DAYS; day++) {
        const double *band = quantiles[day * STEPS_PER_DAY];
        printf("%3zu  %6d  %10.0f    %3.0f to %3.0f  ", day + 1, in_bed[day], band[1], band[0], band[2]);
        for (int boys = 0; boys < band[1]; boys += 10) {
            putchar('#');
        }
        putchar('\n');
    }
}

int main(void) {
    epismc_model *model = school_model();
    epismc_observations *observations = daily_counts();
    printf("Influenza among %d boarding-school boys, 1978 (BMJ 1978;1:578), as an SIR model\n", BOYS);
    print_likelihood(model, observations);
    print_curve(model, observations);
    epismc_observations_free(observations);
    epismc_model_free(model);
    return EXIT_SUCCESS;
}
