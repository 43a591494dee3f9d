// A problem small enough to sum over all its trajectories.

#include "support.h"

const double small_initial[AGENTS] = {0.6, 0.3, 0.2};
const double small_infection[AGENTS] = {0.5, 0.9, 0.7};
const double small_recovery[AGENTS] = {0.4, 0.1, 0.25};
const double small_reporting = 0.7;
const int64_t small_reports[TIMES] = {1, EPISMC_REPORT_NONE, 2, 1};

epismc_model *new_small_model(void) {
    epismc_epidemic epidemic;
    epismc_reporting reporting = binomial_reporting(small_reporting);
    OK(epismc_epidemic_default, &epidemic, sizeof epidemic);
    epidemic.agents = AGENTS;
    epidemic.initial = new_rate(ARRAY(small_initial));
    epidemic.infection = new_rate(ARRAY(small_infection));
    epidemic.recovery = new_rate(ARRAY(small_recovery));
    return new_model(&epidemic, &reporting);
}

epismc_observations *new_small_counts(void) {
    return new_counts(ARRAY(small_reports));
}

static double chance_of_infectious(const uint8_t *previous, size_t agent) {
    if (previous == NULL) {
        return small_initial[agent];
    }
    double share = (double)(previous[0] + previous[1] + previous[2]) / AGENTS;
    return previous[agent] == EPISMC_INFECTIOUS ? 1 - small_recovery[agent] : small_infection[agent] * share;
}

int32_t small_dynamics(void *user_data, size_t time, const double *parameters, size_t parameters_length,
                       const uint8_t *previous, size_t previous_length, double *probabilities,
                       size_t probabilities_length, char *message, size_t message_capacity) {
    (void)user_data, (void)parameters, (void)parameters_length, (void)message, (void)message_capacity;
    CHECK((time == 0) == (previous == NULL));
    CHECK(probabilities_length == (time == 0 ? AGENTS : previous_length) * STATES);
    for (size_t row = 0; row < probabilities_length / STATES; row++) {
        size_t agent = row % AGENTS;
        double chance = chance_of_infectious(previous == NULL ? NULL : previous + (row - agent), agent);
        probabilities[row * STATES + EPISMC_SUSCEPTIBLE] = 1 - chance;
        probabilities[row * STATES + EPISMC_INFECTIOUS] = chance;
    }
    return 0;
}

epismc_custom_model small_custom(void) {
    epismc_custom_model custom;
    OK(epismc_custom_model_default, &custom, sizeof custom);
    custom.agents = AGENTS;
    custom.dynamics = small_dynamics;
    return custom;
}

double small_density(const uint8_t states[SITES], double reporting) {
    double density = 1;
    for (size_t time = 0; time < TIMES; time++) {
        const uint8_t *now = states + time * AGENTS;
        double total = 0;
        for (size_t agent = 0; agent < AGENTS; agent++) {
            double chance = chance_of_infectious(time == 0 ? NULL : now - AGENTS, agent);
            density *= now[agent] == EPISMC_INFECTIOUS ? chance : 1 - chance;
            total += now[agent];
        }
        double count = (double)small_reports[time];
        if (count > total) {
            return 0;
        }
        if (count >= 0) {
            density *= tgamma(total + 1) / tgamma(count + 1) / tgamma(total - count + 1);
            density *= pow(reporting, count) * pow(1 - reporting, total - count);
        }
    }
    return density;
}

double small_exact(double reporting, double *marginals) {
    double likelihood = 0;
    double masses[CELLS] = {0};
    for (size_t code = 0; code < (size_t)1 << SITES; code++) {
        uint8_t states[SITES];
        for (size_t site = 0; site < SITES; site++) {
            states[site] = (code >> site) & 1;
        }
        double density = small_density(states, reporting);
        likelihood += density;
        for (size_t site = 0; site < SITES; site++) {
            masses[site * STATES + states[site]] += density;
        }
    }
    for (size_t cell = 0; marginals != NULL && cell < CELLS; cell++) {
        marginals[cell] = masses[cell] / likelihood;
    }
    return log(likelihood);
}
