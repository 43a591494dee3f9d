// Ordinary slips in the input: each is read rightly, or named.

#include "support.hpp"

static bool is_one_with(const std::vector<std::string> &warnings, const char *words) {
    return warnings.size() == 1 && warnings[0].find(words) != std::string::npos;
}

TEST(suspect_labels_are_named) {
    EXPECT(is_one_with(label_warnings("home", {"A", "B", "a "}, LabelKind::group), R"("A" in row 0 and "a " in row 2)"));
    EXPECT(is_one_with(label_warnings("id", {"7", "8", "007"}, LabelKind::id), R"("007" in row 2)"));
    const std::vector<std::string> ages = {"20", "31", "4O", "55"};
    EXPECT(is_one_with(label_warnings("age", ages, LabelKind::covariate), R"("4O" in row 2 is not a number)"));
    EXPECT(label_warnings("age", ages, LabelKind::group).empty());
}

TEST(a_short_first_window_asks_for_a_start) {
    const Model model = agent_model(small_epidemic(), {0.8, Counted::incidence});
    EXPECT(is_one_with(data_warnings(model, Observations({1, no_report, no_report, 2})), "start 3 steps before"));
    EXPECT(data_warnings(model, Observations({no_report, no_report, 1, no_report, no_report, 2})).empty());
}

TEST(tests_need_no_counts) {
    const auto rate = [](double value) { return Rate::per_agent({value}); };
    const Model model = agent_model({Compartments::sir, rate(0.5), rate(0), rate(0.25)}, {});
    const Observations tests = Observations::of_tests({{2, 0, 1, 0.9, 1}});
    EXPECT_NEAR(exact_log_likelihood(model, tests), std::log(0.5 * 0.75 * 0.75 * 0.9), 1e-14);
    EXPECT_ERROR(invalid, "tests[0] is at time", Observations::of_tests({{SIZE_MAX, 0, 1, 0.9, 1}}));
}

TEST(reproduction_numbers_follow_the_direction_of_edges) {
    const auto rate = [](double value) { return Rate::per_agent({value, value, value}); };
    Epidemic epidemic{Compartments::sir, rate(0.1), rate(0.125), rate(0.5)};
    epidemic.layers = {Layer("star", Contacts::network(3, {{0, 1}, {0, 2}}, {}, Direction::directed))};
    EXPECT(agent_model(epidemic, {}).reproduction_numbers() == std::vector<double>{0.5, 0, 0});
}

TEST(a_poor_filter_warns_wherever_it_is_used) {
    const auto rate = [](double value) { return Rate::per_agent(std::vector<double>(60, value)); };
    const Model model = agent_model({Compartments::sis, rate(0.2), rate(0.6), rate(0.3)}, {0.8});
    Rng rng(1);
    const Observations counts(model.simulate(Flags(200, 1), rng).reports);
    const FilterLikelihood poor{{Method::auxiliary, 2}};
    const auto warning = particle_filter(model, counts, poor.options).check().warning;
    EXPECT(warning == Warning::noisy && std::string(message(Warning::noisy)).find("too noisy") != std::string::npos);
    EXPECT(!particle_filter(model, counts).check().warning);
    EXPECT(estimates(model, counts, grid(model, {{"reporting", {0.8}}}), {}, poor)[0].warning == Warning::noisy);
    EXPECT(smooth_states(model, counts, {100}, poor).warning == Warning::few_samples);
    EXPECT(forecast(model, counts, {{}, 100}, poor).warning() == Warning::few_samples);
    EXPECT(maximum_likelihood(model, counts, {{}, 0, 1, Start::model, 2}, poor).warning.has_value());
}

TEST(impossible_data_are_explained) {
    const Observations counts({1, 70});
    const std::string why = impossibility(small_model(), counts).value_or("");
    EXPECT(why.find("at time 1:") == 0 && why.find("the count is 70") != std::string::npos);
    EXPECT(particle_filter(small_model(), counts).explain_zero() == why);
    EXPECT(!impossibility(small_model(), small_counts()));
}

TEST(structured_bindings_see_the_released_members) {
    const Smoothed smoothed = smooth_states(small_model(), small_counts(), {10});
    const auto &[probabilities, trajectories, ess] = smoothed;
    EXPECT(&probabilities == &smoothed.probabilities && &trajectories == &smoothed.trajectories && ess == smoothed.ess);
    const Filter run = particle_filter(small_model(), small_counts());
    auto [twist, fit, variance, lowest_ess, lowest_ess_time, resamplings, zero] = run.diagnostics();
    EXPECT(variance == run.diagnostics().variance && !zero);
}
