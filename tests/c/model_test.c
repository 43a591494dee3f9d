// Models, observations and simulation.

#include "support.h"

static void check_parameter(const epismc_model *model, size_t index, const char *expected, int32_t expected_domain) {
    const char *name;
    int32_t domain;
    OK(epismc_model_parameter, model, index, &name, &domain);
    CHECK(strcmp(name, expected) == 0 && domain == expected_domain);
}

// A weighted, directed network that gives way to everyone at time 2, and households.
static void new_layers(epismc_layer *layers[2]) {
    const size_t edges[] = {1, 0, 2, 0, 0, 3};
    const size_t starts[] = {0, 2};
    const double weights[] = {3, 1, 5};
    const double coefficient = 0.25;
    const int64_t households[] = {7, 7, EPISMC_NO_GROUP, 7};
    epismc_contacts *contacts[3];
    OK(epismc_contacts_new_network, 4, ARRAY(edges), ARRAY(weights), EPISMC_DIRECTION_DIRECTED, &contacts[0]);
    OK(epismc_contacts_new_everyone, &contacts[1]);
    OK(epismc_contacts_new_groups, ARRAY(households), &contacts[2]);
    const epismc_contacts *periods[] = {contacts[0], contacts[1], contacts[2]};
    OK(epismc_layer_new, "work", periods, 2, ARRAY(starts), EPISMC_PRESSURE_SHARE, NULL, &layers[0]);
    OK(epismc_layer_new, "home", periods + 2, 1, NULL, 0, EPISMC_PRESSURE_COUNT, &coefficient, &layers[1]);
    for (size_t index = 0; index < 3; index++) {
        epismc_contacts_free(contacts[index]);
    }
}

static void every_feature_reaches_the_dynamics(void) {
    const double external = 0.1;
    const double multiplier[] = {1, 2};
    epismc_layer *layers[2];
    new_layers(layers);
    const epismc_layer *given[] = {layers[0], layers[1]};
    epismc_epidemic epidemic = equal_epidemic(EPISMC_COMPARTMENTS_SEIR, 4);
    epidemic.transmission = EPISMC_TRANSMISSION_EXPONENTIAL;
    epidemic.layers = given;
    epidemic.layers_length = 2;
    epidemic.external = &external;
    epidemic.multiplier = multiplier;
    epidemic.multiplier_length = 2;
    epidemic.step_size = 0.5;
    epismc_reporting reporting = binomial_reporting(1.5);
    reporting.counted = EPISMC_COUNTED_INCIDENCE;
    reporting.family = EPISMC_FAMILY_NEGATIVE_BINOMIAL;
    reporting.dispersion = 2;
    reporting.multiplier = multiplier;
    reporting.multiplier_length = 2;
    epismc_model *model = new_model(&epidemic, &reporting);
    epismc_layer_free(layers[0]);
    epismc_layer_free(layers[1]);

    epismc_model_info info;
    OK(epismc_model_describe, model, &info, sizeof info);
    CHECK(info.agents == 4 && info.states == 4 && info.parameters == 8);
    CHECK(info.compartments == EPISMC_COMPARTMENTS_SEIR && info.counted == EPISMC_COUNTED_INCIDENCE);
    check_parameter(model, 2, "progression[(Intercept)]", EPISMC_DOMAIN_REAL);
    check_parameter(model, 4, "contact[home]", EPISMC_DOMAIN_POSITIVE);
    check_parameter(model, 7, "dispersion", EPISMC_DOMAIN_POSITIVE);

    const uint8_t previous[] = {EPISMC_SUSCEPTIBLE, EPISMC_INFECTIOUS, EPISMC_EXPOSED, EPISMC_RECOVERED};
    double laws[16];
    OK(epismc_model_transition_probabilities, model, 1, ARRAY(previous), ARRAY(laws));
    NEAR(laws[EPISMC_SUSCEPTIBLE], exp(-0.5 * (3 * (0.75 + 0.25) + external)), 1e-15);
    NEAR(laws[4 + EPISMC_RECOVERED], 0.5 * 0.25, 1e-15);
    NEAR(laws[8 + EPISMC_INFECTIOUS], 0.5 * 0.5, 1e-15);
    OK(epismc_model_transition_probabilities, model, 3, ARRAY(previous), ARRAY(laws));
    NEAR(laws[EPISMC_EXPOSED], 1 - exp(-0.5 * (2 * 3 * (0.25 + 0.25) + external)), 1e-15);

    // The mean is 1.5 * 2 * 2 = 6, so a report of 1 has probability 2 * (2/8)^2 * (6/8).
    double log_density;
    OK(epismc_model_report_log_density, model, 1, 1, 2, &log_density);
    NEAR(log_density, log(2 * 0.25 * 0.25 * 0.75), 1e-13);
    FAILS(EPISMC_ERROR_LIMIT, "total is", epismc_model_report_log_density, model, 1, 1, SIZE_MAX, &log_density);
    epismc_model_free(model);
}

static void parameters_can_be_changed(void) {
    epismc_model *model = new_equal_model(EPISMC_COMPARTMENTS_SIS, 1);
    epismc_model *changed = NULL;
    double values[] = {log(4), 0, 0, 1.25};
    FAILS(EPISMC_ERROR_INVALID, "reporting is 1.25", epismc_model_with_parameters, model, ARRAY(values), &changed);
    values[3] = 0.25;
    OK(epismc_model_with_parameters, model, ARRAY(values), &changed);
    epismc_model_free(model);
    double read[4];
    double law[2];
    OK(epismc_model_parameter_values, changed, ARRAY(read));
    CHECK(same_bytes(read, values, sizeof read));
    OK(epismc_model_transition_probabilities, changed, 0, NULL, 0, ARRAY(law));
    NEAR(law[EPISMC_INFECTIOUS], 0.8, 1e-15);
    epismc_model_free(changed);
}

static void observations_come_back_and_enter_the_density(void) {
    const int64_t reports[TIMES] = {1, EPISMC_REPORT_MISSING, 2, 1};
    const epismc_agent_test tests[] = {{3, 0, 1, 0.9, 0.8}, {0, 2, 0, 0.6, 0.95}};
    epismc_observations *observations;
    epismc_observations_info info;
    int64_t read_reports[TIMES];
    epismc_agent_test read[2];
    OK(epismc_observations_new, ARRAY(reports), ARRAY(tests), &observations);
    OK(epismc_observations_describe, observations, &info, sizeof info);
    OK(epismc_observations_reports, observations, ARRAY(read_reports));
    OK(epismc_observations_tests, observations, ARRAY(read));
    CHECK(info.times == TIMES && info.tests == 2 && same_bytes(read_reports, reports, sizeof reports));
    CHECK(read[0].agent == 2 && read[1].time == 3 && read[1].positive == 1 && read[1].specificity == 0.8);

    const uint8_t states[SITES] = {1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 1, 0};
    epismc_model *model = new_small_model();
    double log_density;
    OK(epismc_model_log_density, model, ARRAY(states), observations, &log_density);
    NEAR(log_density, log(small_density(states, small_reporting) * 0.2 * 0.95), 1e-12);

    size_t totals[TIMES];
    OK(epismc_trajectory_totals, ARRAY(states), AGENTS, EPISMC_COUNTED_INCIDENCE, ARRAY(reports), ARRAY(totals));
    CHECK(totals[1] == 1 && totals[2] == 1 && totals[3] == 0);
    OK(epismc_trajectory_totals, ARRAY(states), AGENTS, EPISMC_COUNTED_INCIDENCE, ARRAY(small_reports), ARRAY(totals));
    CHECK(totals[2] == 2);
    epismc_model_free(model);
    epismc_observations_free(observations);
}

static void simulation_gives_the_data_as_often_as_their_likelihood(void) {
    const uint8_t schedule[TIMES] = {1, 0, 1, 1};
    const size_t draws = 20000;
    epismc_model *model = new_small_model();
    epismc_rng *rng = new_rng(1);
    size_t hits = 0;
    for (size_t draw = 0; draw < draws; draw++) {
        uint8_t states[SITES];
        int64_t reports[TIMES];
        OK(epismc_model_simulate, model, ARRAY(schedule), rng, UNWATCHED, ARRAY(states), ARRAY(reports));
        CHECK(reports[0] <= states[0] + states[1] + states[2]);
        hits += (size_t)same_bytes(reports, small_reports, sizeof reports);
    }
    check_share(hits, draws, exp(small_exact(small_reporting, NULL)));
    epismc_rng_free(rng);
    epismc_model_free(model);
}

static void a_cloned_stream_repeats_the_draws(void) {
    epismc_rng *rng = new_rng(2);
    epismc_rng *copy;
    double draws[3][4];
    OK(epismc_rng_uniform, rng, ARRAY(draws[0]));
    OK(epismc_rng_clone, rng, &copy);
    OK(epismc_rng_uniform, rng, ARRAY(draws[1]));
    OK(epismc_rng_uniform, copy, ARRAY(draws[2]));
    CHECK(!same_bytes(draws[0], draws[1], sizeof draws[0]) && same_bytes(draws[1], draws[2], sizeof draws[0]));
    epismc_rng_free(rng);
    epismc_rng_free(copy);
}

static void errors_name_the_value(void) {
    const size_t edges[] = {0, 1, 1, 3};
    const int64_t reports[] = {0, -3};
    epismc_contacts *contacts;
    epismc_observations *observations;
    const epismc_status invalid = EPISMC_ERROR_INVALID;
    FAILS(invalid, "edges[1] names agent 3", epismc_contacts_new_network, 3, edges, 4, NULL, 0, 0, &contacts);
    FAILS(invalid, "edges has length 3", epismc_contacts_new_network, 4, edges, 3, NULL, 0, 0, &contacts);
    FAILS(invalid, "direction is 2", epismc_contacts_new_network, 4, edges, 4, NULL, 0, 2, &contacts);
    FAILS(invalid, "labels[1] is -3", epismc_contacts_new_groups, ARRAY(reports), &contacts);
    FAILS(invalid, "reports[1] is -3", epismc_observations_new, ARRAY(reports), NULL, 0, &observations);
    FAILS(EPISMC_ERROR_LIMIT, "1000001", epismc_observations_new, reports, EPISMC_MAX_TIME_POINTS + 1, NULL, 0,
          &observations);

    const double values[] = {0.5, NAN};
    const char *latin = "\xE2ge";
    epismc_rate *rate;
    FAILS(invalid, "not UTF-8", epismc_rate_new_regression, values, 1, &latin, 1, values, 1, &rate);
    rate = new_rate(ARRAY(values));
    epismc_reporting reporting = binomial_reporting(1);
    epismc_epidemic epidemic = {0};
    epismc_model *model;
    FAILS(invalid, "the size of epidemic is 0", epismc_model_new, &epidemic, &reporting, &model);
    OK(epismc_epidemic_default, &epidemic, sizeof epidemic);
    epidemic.agents = 2;
    epidemic.initial = epidemic.infection = epidemic.recovery = rate;
    FAILS(invalid, "initial[1] is NaN", epismc_model_new, &epidemic, &reporting, &model);
    epidemic.agents = 3;
    FAILS(invalid, "initial has length 2, expected 3", epismc_model_new, &epidemic, &reporting, &model);
    epismc_rate_free(rate);
}

void test_model(void) {
    every_feature_reaches_the_dynamics();
    parameters_can_be_changed();
    observations_come_back_and_enter_the_density();
    simulation_gives_the_data_as_often_as_their_likelihood();
    a_cloned_stream_repeats_the_draws();
    errors_name_the_value();
}
