// Handles, callbacks, models and distributions, against values worked out by hand.

#include "support.hpp"

#include <thread>

TEST(errors_carry_the_status_and_message) {
    EXPECT_ERROR(invalid, "1.5", agent_model(small_epidemic(), {1.5}));
    EXPECT_ERROR(invalid, "only infection[(Intercept)], infection[w]", small_model().parameter_index("beta"));
    EXPECT_ERROR(invalid, "covariate w has 1 values", Rate::regression({intercept(2, 0), {"w", {1}, 0}}));
    EXPECT_ERROR(invalid, "dynamics", custom_model({3, 2, nullptr}, {}));
    EXPECT_ERROR(limit, "too many", Array<double, 2>({SIZE_MAX, 2}));
    EXPECT(version().find('.') != std::string::npos);
}

TEST(arrays_run_with_the_last_index_fastest) {
    Array<int, 3> array({2, 3, 4});
    array(1, 2, 1) = 7;
    EXPECT(array.values[21] == 7 && array.slice(1)(2, 1) == 7);
    EXPECT(array.slice(1).slice(2) == std::vector<int>{0, 7, 0, 0});
    EXPECT_ERROR(invalid, "slice 2", array.slice(2));
}

TEST(a_copy_of_a_stream_goes_on_by_itself) {
    Rng first(3);
    Rng second = first;
    const auto draws = first.uniform(4);
    EXPECT(second.uniform(4) == draws && first.uniform(4) != draws);
    second = Rng(3);
    EXPECT(second.uniform(4) == draws);
}

TEST(parameters_have_names_domains_and_values) {
    const Model model = small_model().with_parameters({0.1, 0.2, 0.3});
    const Parameter slope = model.parameters()[1];
    EXPECT(slope.name == "infection[w]" && slope.domain == Domain::real && slope.value == 0.2);
    EXPECT(model.parameter_index("reporting") == 2 && model.compartments() == Compartments::sis);
    EXPECT_NEAR(model.reproduction_numbers()[4], logistic(0.3) / 0.5, 1e-14);
    EXPECT_NEAR(model.report_log_density(0, 1, 2), std::log(2 * 0.3 * 0.7), 1e-14);
}

TEST(every_field_of_an_epidemic_reaches_the_library) {
    Epidemic epidemic = small_epidemic(Compartments::seir);
    const Contacts roads = Contacts::network(5, {{0, 1}, {1, 2}}, {2, 3}, Direction::directed);
    epidemic.layers = {Layer("home", Contacts::groups({4, 4, 4, no_group, no_group})),
                       Layer("road", {{0, Contacts::everyone()}, {2, roads}}, Pressure::count, 0.25)};
    epidemic.progression = Rate::per_agent(std::vector<double>(5, 0.36));
    epidemic.transmission = Transmission::exponential;
    epidemic.external = 0.125;
    epidemic.multiplier = {1, 1, 3};
    epidemic.step_size = 0.5;
    const Model model = agent_model(epidemic, {2, Counted::incidence, Family::negative_binomial, 1, {1, 0.5}});

    const auto law = model.transition_probabilities(3, {infectious, susceptible, infectious, exposed, susceptible});
    EXPECT_NEAR(law(1, susceptible), std::exp(-0.5 * (3 * std::exp(0.5 - 0.75) * (1 + 0.25 * 2) + 0.125)), 1e-14);
    EXPECT_NEAR(law(3, infectious), 0.5 * 0.36, 1e-14);
    EXPECT_NEAR(model.report_log_density(1, 0, 3), std::log(0.25), 1e-14);
    EXPECT(model.counted() == Counted::incidence && model.states() == 4);
}

TEST(simulations_fit_their_densities) {
    const Model model = agent_model(small_epidemic(), {1});
    Rng rng(5);
    const Simulation drawn = model.simulate({1, 0, 1}, rng);
    const auto true_counts = totals(drawn.trajectory, Counted::prevalence, drawn.reports);
    EXPECT(drawn.reports[1] == no_report && drawn.reports[2] == static_cast<Report>(true_counts[2]));

    double expected = 0;
    for (std::size_t time = 0; time < 3; ++time) {
        const auto previous = time == 0 ? std::vector<State>() : drawn.trajectory.slice(time - 1);
        for (std::size_t agent = 0; agent < 5; ++agent) {
            expected += std::log(model.transition_probabilities(time, previous)(agent, drawn.trajectory(time, agent)));
        }
    }
    EXPECT_NEAR(model.log_density(drawn.trajectory, Observations(drawn.reports)), expected, 1e-12);
}

TEST(observations_give_back_their_data) {
    const Observations data({3, missing_report}, {{1, 4, true, 0.9, 0.8}, {0, 2, false, 1, 1}});
    EXPECT(data.reports() == std::vector<Report>{3, missing_report} && Observations().times() == 0);
    EXPECT(data.tests().size() == 2 && data.tests()[1].agent == 4 && data.tests()[1].specificity == 0.8);
}

TEST(a_lambda_gives_the_likelihood_of_the_model_it_imitates) {
    const Model custom = custom_model(imitation(small_model()), {0.8});
    EXPECT(!custom.compartments());
    const Observations counts = small_counts();
    EXPECT_NEAR(exact_log_likelihood(custom, counts), exact_log_likelihood(small_model(), counts), 1e-12);
}

TEST(a_lambda_lives_as_long_as_what_was_made_from_it) {
    const auto token = std::make_shared<int>();
    const auto model_at = [&](double rate) {
        const auto rule = [token](const Step &, Probabilities next) { next(0, infectious) = 1; };
        return custom_model({1, 2, rule}, {rate});
    };
    EXPECT_ERROR(invalid, "reporting", model_at(2));
    EXPECT(token.use_count() == 1);
    {
        Filter filter(model_at(0.5), Observations({1, 1}));
        filter.run();
        EXPECT(token.use_count() == 2);
        EXPECT_NEAR(filter.log_likelihood(), std::log(0.25), 1e-12);
    }
    EXPECT(token.use_count() == 1);
}

TEST(an_exception_in_a_callback_is_thrown_by_the_call) {
    struct Own {
        std::size_t time;
    };
    CustomModel custom = imitation(small_model());
    custom.dynamics = [rule = custom.dynamics](const Step &step, Probabilities next) {
        if (step.time == 2) {
            throw Own{step.time};
        }
        rule(step, next);
    };
    Filter filter(custom_model(custom, {0.8}), small_counts(), {Method::bootstrap});
    std::size_t caught = 0;
    try {
        filter.run();
    } catch (const Own &own) {
        caught = own.time;
    }
    EXPECT(caught == 2 && filter.times_done() == 2);
    EXPECT_ERROR(invalid, "1.5", agent_model(small_epidemic(), {1.5}));

    custom.dynamics = [](const Step &, Probabilities next) { next(0, 2) = 1; };
    EXPECT_ERROR(invalid, "no agent 0 in state 2", particle_filter(custom_model(custom, {}), small_counts()));
    custom.dynamics = [](const Step &, Probabilities) {};
    EXPECT_ERROR(callback, "sum to 1", particle_filter(custom_model(custom, {}), small_counts()));
}

TEST(an_exception_on_a_library_thread_arrives_as_its_text) {
    CustomModel custom = imitation(small_model());
    custom.thread_safe = true;
    const std::thread::id caller = std::this_thread::get_id();
    custom.dynamics = [rule = custom.dynamics, caller](const Step &step, Probabilities next) {
        if (std::this_thread::get_id() != caller) {
            throw std::domain_error("far from home");
        }
        rule(step, next);
    };
    ChainOptions options;
    options.sampler = FilterLikelihood{{Method::bootstrap, 16}};
    EXPECT_ERROR(callback, "far from home", pmmh(custom_model(custom, {0.8}), small_counts(), 100, options, {}, 2));
}

TEST(progress_can_cancel_or_throw) {
    Filter filter(small_model(), small_counts());
    EXPECT_ERROR(cancelled, "cancelled", filter.run([](std::uint64_t, std::uint64_t) { return false; }));
    const auto throwing = [](std::uint64_t, std::uint64_t) -> bool { throw Error(Status::limit, "mine"); };
    EXPECT_ERROR(limit, "mine", filter.run(throwing));
    EXPECT_ERROR(busy, "", filter.run([&](std::uint64_t, std::uint64_t) { return filter.step(); }));
    int calls = 0;
    filter.run([&](std::uint64_t done, std::uint64_t total) { return ++calls > 0 && done <= total; });
    EXPECT(calls > 0 && filter.log_likelihood() == particle_filter(small_model(), small_counts()).log_likelihood());
}

TEST(distributions_have_their_laws) {
    const PoissonBinomial sum{{0.1, 0.5, 1}};
    EXPECT_NEAR(sum.pmf(2), 0.5, 1e-15);
    EXPECT_NEAR(sum.log_pmf(3), std::log(0.05), 1e-14);
    EXPECT_NEAR(sum.pmf_all()[1], 0.45, 1e-15);
    EXPECT(std::isinf(sum.log_pmf_all()[0]));
    EXPECT_NEAR(sum.mean(), 1.6, 1e-15);
    EXPECT_NEAR(sum.variance(), 0.34, 1e-15);

    const ConditionalBernoulli which{sum.probabilities, 2};
    EXPECT_NEAR(which.log_pmf({0, 1, 1}), std::log(0.9), 1e-14);
    const SumOfBinomials both{1, 0.25, 2, 0.5};
    EXPECT_NEAR(both.pmf_all()[0], 0.75 * 0.25, 1e-15);
    EXPECT_NEAR(both.log_pmf_all()[3], std::log(0.25 * 0.25), 1e-14);
    const TranslatedPoisson shifted{5, 2};
    EXPECT_NEAR(shifted.pmf(4), 2 * std::exp(-2), 1e-15);
    EXPECT_NEAR(shifted.log_pmf(3), -2, 1e-14);

    Rng rng(1);
    const std::size_t draws = 4000;
    const auto expect_mean = [&](const std::vector<std::size_t> &counts, double mean, double variance) {
        double total = 0;
        for (const std::size_t count : counts) {
            total += static_cast<double>(count);
        }
        EXPECT_NEAR(total / draws, mean, 4 * std::sqrt(variance / draws));
    };
    expect_mean(sum.sample(draws, rng), 1.6, 0.34);
    expect_mean(both.sample(draws, rng), 1.25, 0.6875);
    expect_mean(shifted.sample(draws, rng), 5, 2);
    for (const auto &outcomes : {which.sample(draws, rng), which.sample_swaps(20, draws, rng)}) {
        std::vector<std::size_t> second(draws);
        for (std::size_t draw = 0; draw < draws; ++draw) {
            second[draw] = outcomes(draw, 1);
        }
        expect_mean(second, 0.9, 0.09);
    }
}
