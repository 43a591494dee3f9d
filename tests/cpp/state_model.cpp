// Diagrams of states and their streams, against values worked out by hand.

#include "support.hpp"

namespace {

/// Agent 0 is ill at the start. The others, of whom the last is in no ward, fall ill with a hazard of 0.5.
StateModel wards() {
    StateModel description{4, {transition("onset", "S", "I", Rate::known(0.5))}};
    description.initial = {{"I", Rate::per_agent({1, 0, 0, 0})}};
    description.observe = {test_of("swab", "I", 0.9, 0.8),
                           count_of("ill", being_in("I"), {{"a", "b"}, {0, 1, 1, no_group}}, Family::binomial, 1),
                           count_of("all", being_in({"S", "I"}), {}, Family::binomial, 1),
                           record_of("onsets", entering("I", "S"), 0.75, 2)};
    return description;
}

/// The law of a step in which only agent 0 is infectious.
Array<double, 2> law_under(const Contacts &contacts) {
    StateModel description{3, {infection("infection", "S", "I", Rate::known(1))}, {{"I", Rate::known(0.5)}}};
    description.layers = {Layer("only", contacts)};
    return state_model(description).transition_probabilities(1, {1, 0, 0});
}

} // namespace

TEST(every_field_of_a_diagram_reaches_the_library) {
    const VaryingCovariate mask{"mask", {{0, 0, 0}, {0, 0, 1}, {0, 0, 2}, {2, 1, 2}}, -1};
    const VaryingCovariate season{"season", {{0, 0}, {1, 3}}, 0.1};
    StateModel description{3};
    description.transitions = {
        infection("silent", "S", "A", Rate::varying({steady({"w", {0, 0, 2}, 0.25}), mask, season}), "A"),
        transition("import", "S", {"I", "A"}, Rate::known(0.2), {}, Rate::known(0.75)),
        transition("recovery", {"I", "A"}, "R"),
    };
    description.initial = {{"I", Rate::known(0.2)}, {"A", Rate::regression({intercept(3, 0)})}};
    description.infectious = {{"I"}, {"A", Rate::known(0.6)}};
    description.layers = {Layer("town", Contacts::everyone(), Pressure::share, 2)};
    description.step_size = 0.5;
    const Model model = state_model(description);
    EXPECT(model.state_names() == std::vector<std::string>{"S", "A", "I", "R"} && !model.compartments());
    EXPECT(model.parameter_index("silent[mask]") == 2 && model.parameters().back().name == "contact[town]");
    EXPECT_NEAR(model.transition_probabilities(0, {})(0, model.state("A")), 0.4, 1e-15);

    const auto law = model.transition_probabilities(3, {model.state("A"), model.state("I"), model.state("S")});
    const double hazard = std::exp(0.5 - 1 + 0.3) * 2 * 0.6 / 3 + 0.2;
    EXPECT_NEAR(law(2, model.state("I")), -std::expm1(-0.5 * hazard) * 0.2 * 0.75 / hazard, 1e-14);
    EXPECT_NEAR(law(1, model.state("R")), -std::expm1(-0.5), 1e-14);
    EXPECT_ERROR(invalid, "no state E", model.state("E"));
}

TEST(each_kind_of_stay_has_its_mean) {
    const auto staying = [](std::optional<Rate> rate, Stay stay) {
        return state_model({1, {transition("end", "I", "R", std::move(rate), std::move(stay))}});
    };
    EXPECT_NEAR(staying(Rate::known(0.2), Stages{3}).mean_stays()(0, 0), 3 / -std::expm1(-0.6), 1e-12);
    EXPECT_NEAR(staying({}, DwellSteps{{0.25, 0, 0.75}}).mean_stays()(0, 0), 2.5, 1e-12);
    for (const DwellFamily family : {DwellFamily::gamma, DwellFamily::weibull}) {
        const auto stays = staying(Rate::known(0.5), DwellLaw{family, 1}).mean_stays();
        EXPECT_NEAR(stays(0, 0), 1 / -std::expm1(-0.5), 1e-9);
        EXPECT(std::isinf(stays(0, 1)));
    }
    const Model spread = staying(Rate::known(0.5), DwellLaw{DwellFamily::lognormal});
    EXPECT(spread.parameters().size() == 1 && spread.parameters()[0].name == "end_shape");
    EXPECT_NEAR(spread.with_parameters({1e-3}).mean_stays()(0, 0), 2.5, 1e-3);
}

TEST(kernels_and_mixing_matrices_have_their_pressure) {
    const std::vector<std::vector<double>> places = {{0, 3, 0}, {0, 4, 2}};
    EXPECT_NEAR(law_under(Contacts::spatial_kernel(places, KernelShape::power, 2))(1, 0), std::exp(-0.04), 1e-14);
    EXPECT_NEAR(law_under(Contacts::spatial_kernel(places, KernelShape::cauchy, 2))(2, 0), std::exp(-0.5), 1e-14);
    EXPECT_NEAR(law_under(Contacts::spatial_kernel(places, KernelShape::exponential, 2))(2, 0),
                std::exp(-std::exp(-1)), 1e-14);
    const auto mixed = law_under(Contacts::mixing_matrix({0, 0, 1}, {{1, 2}, {3, 4}}));
    EXPECT_NEAR(mixed(1, 0), std::exp(-0.5), 1e-14);
    EXPECT_NEAR(mixed(2, 0), std::exp(-1.5), 1e-14);
    EXPECT_ERROR(invalid, "has 3 values", Contacts::mixing_matrix({0}, {{1, 2, 3}, {4}}));
    EXPECT_ERROR(invalid, "axis 1 has 1 values", Contacts::spatial_kernel({{0, 1}, {0}}, KernelShape::power, 1));
}

TEST(rows_of_every_kind_have_their_likelihood) {
    const Model model = state_model(wards());
    const Observations data = model.observations({{{1, 1, 0, 1}}, {{0, 1, 0, true}}, {{3, 1, 1, 2}}});
    // Agents 1 and 2 escape the first step, agent 1 is recorded in the second, and no other is ever recorded.
    const double escape = std::exp(-0.5);
    const double unseen = escape + (1 - escape) * 0.25;
    const double expected = 0.9 * escape * (1 - escape) * 0.75 * escape * unseen * (0.25 + 0.75 * escape * escape);
    EXPECT_NEAR(exact_log_likelihood(model, data), std::log(expected), 1e-12);

    const Rows back = data.rows();
    EXPECT(data.times() == 3 && model.observations({}, 7).times() == 7);
    EXPECT(back.counts.size() == 1 && back.counts[0].stratum == 1 && back.counts[0].count == 0);
    EXPECT(back.tests.size() == 1 && back.tests[0].positive && back.tests[0].time == 1);
    EXPECT(back.records.size() == 1 && back.records[0].earliest == 1 && back.records[0].latest == 2);
    EXPECT_ERROR(invalid, "two counts of ill in \"b\"", model.observations({{{1, 1, 0, 1}, {1, 1, 2, 1}}}));
    EXPECT_ERROR(limit, "time points", model.observations({}, SIZE_MAX));
}

TEST(reporting_may_depend_on_the_stratum) {
    StateModel description = wards();
    CountOf counts = count_of("ill", being_in({"S", "I"}), {{"a", "b"}, {0, 1, 1, 1}}, Family::negative_binomial);
    counts.reporting_by = Rate::regression({{"b", {0, 1}, std::log(2)}});
    counts.dispersion = 1;
    description.observe = {counts};
    const Model model = state_model(description);
    EXPECT(model.parameters().size() == 1 && model.parameters()[0].name == "ill_reporting[b]");
    EXPECT_NEAR(exact_log_likelihood(model, model.observations({{{0, 0, 0, 1}}})), -std::log(7), 1e-12);
    counts.reporting = 1;
    description.observe = {counts};
    EXPECT_ERROR(invalid, "both reporting and reporting_by", state_model(description));
}

TEST(simulated_rows_agree_with_their_trajectory) {
    StateModel description = wards();
    description.observe[3] = record_of("onsets", entering("I", "S"), 1);
    const Model model = state_model(description);
    Rng rng(3);
    const auto [states, data] = model.simulate_rows(model.observations({{{1, 4, missing_report, 1}}}), rng);
    const Rows rows = data.rows();
    EXPECT(rows.counts.size() == 1 && rows.counts[0].count == states(4, 1) + states(4, 2));
    EXPECT(static_cast<int>(rows.records.size()) == rows.counts[0].count + states(4, 3) && !rows.records.empty());
    for (const RecordRow &record : rows.records) {
        EXPECT(states(record.earliest - 1, record.agent) == 0 && states(record.latest, record.agent) == 1);
    }
}

TEST(a_filter_that_is_extended_ends_like_one_that_had_all_rows) {
    const Model model = state_model(wards());
    const Rows rows{{{1, 1, 1, 1}}, {}, {{3, 1, 1}}};
    const FilterOptions options{Method::auxiliary, 64, 5};
    Filter online(model, model.observations({}, 0), options);
    online.extend(model.observations(rows, 2));
    EXPECT(online.times_done() == 2);
    online.extend(model.observations(rows));
    EXPECT(online.increments() == particle_filter(model, model.observations(rows), options).increments());
    EXPECT_ERROR(invalid, "", online.extend(model.observations({}, 4)));
}

TEST(a_forecast_has_each_stream_and_stratum) {
    const StateModel description = wards();
    const Model model = state_model(description);
    const Forecast ahead = forecast(model, model.observations({{{1, 2, 2, 1}}}), {{1}, 50});
    EXPECT(model.count_series() == 3 && description.count_series("all") == 2);
    EXPECT(ahead.means(total_in(description.count_series("ill", 0)))[3] == 1);
    EXPECT(ahead.means(reported_in(description.count_series("ill", 1)))[3] == 2);
    EXPECT(ahead.means(total_in(description.count_series("all")))[3] == 4);
    EXPECT_ERROR(invalid, "", ahead.means(reported_in(SIZE_MAX)));
    EXPECT_ERROR(invalid, "swab has no counts", description.count_series("swab"));
    EXPECT_ERROR(invalid, "no stream pcr", description.stream("pcr"));
}

TEST(a_rule_takes_the_streams_of_the_diagram_it_imitates) {
    const Model drawn = state_model(wards());
    const Rows rows{{{1, 1, 0, 1}}, {{0, 1, 0, true}}, {{3, 1, 1, 2}}};
    const auto token = std::make_shared<int>();
    const auto ruled = [&](std::vector<StateMove> moves) {
        StateModel description{4, {}, {}, wards().observe};
        CustomModel custom = imitation(drawn);
        custom.dynamics = [token, rule = custom.dynamics](const Step &step, Probabilities next) { rule(step, next); };
        description.rule = {custom, {"S", "I"}, std::move(moves)};
        return state_model(description);
    };
    {
        const Model model = ruled({{"S", "I"}});
        EXPECT(token.use_count() == 2);
        EXPECT_NEAR(exact_log_likelihood(model, model.observations(rows)),
                    exact_log_likelihood(drawn, drawn.observations(rows)), 1e-12);
    }
    EXPECT_ERROR(invalid, "is an interval", ruled({}).observations(rows));
    EXPECT_ERROR(invalid, "\"R\"", ruled({{"S", "R"}}));
    EXPECT(token.use_count() == 1);
}
