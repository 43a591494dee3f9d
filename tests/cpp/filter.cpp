// Filters and the other ways to the states, against the forward-backward algorithm.

#include "support.hpp"

#include <numeric>

namespace {

/// A tolerance for a share of so many independent draws: four standard errors at the worst.
double share_tolerance(double draws) { return 2 / std::sqrt(draws); }

void expect_marginals(const Trajectories &drawn, double effective_draws) {
    const auto exact = ForwardBackward(small_model(), small_counts()).marginals();
    for (std::size_t time = 0; time < exact.shape[0]; ++time) {
        for (std::size_t agent = 0; agent < exact.shape[1]; ++agent) {
            double ill = 0;
            for (std::size_t draw = 0; draw < drawn.shape[0]; ++draw) {
                ill += drawn(draw, time, agent) == infectious ? 1 : 0;
            }
            const double share = ill / static_cast<double>(drawn.shape[0]);
            EXPECT_NEAR(share, exact(time, agent, infectious), share_tolerance(effective_draws));
        }
    }
}

void expect_exact(const Filter &run) {
    const double error = std::sqrt(run.diagnostics().variance);
    EXPECT(error < 0.05);
    EXPECT_NEAR(run.log_likelihood(), exact_log_likelihood(run.model(), run.observations()), 4 * error + 1e-9);
}

} // namespace

TEST(each_unbiased_method_gives_the_exact_likelihood) {
    for (const Method method :
         {Method::automatic, Method::bootstrap, Method::auxiliary, Method::controlled, Method::alive}) {
        expect_exact(particle_filter(small_model(), small_counts(), {method, 8000}));
    }
}

TEST(each_bif_guides_a_filter) {
    const Model model = small_model();
    const Observations counts = small_counts();
    const std::pair<Bif, Twist> bifs[] = {
        {Bif::agent_level(model, counts, 1), Twist::agent_level},
        {Bif::mean_field(model, counts), Twist::mean_field},
        {Bif::translated_poisson(model, counts), Twist::translated_poisson},
        {Bif::clustered(model, counts, 2), Twist::clustered},
        {Bif::clustered(model, counts, {0, 0, 1, 1, 1}), Twist::clustered},
    };
    for (const auto &[bif, twist] : bifs) {
        Filter filter(model, counts, bif, {Method::controlled, 8000});
        filter.run();
        EXPECT(bif.twist() == twist && filter.diagnostics().twist == twist && filter.diagnostics().fit == bif.fit());
        expect_exact(filter);
    }
}

TEST(every_option_of_a_filter_reaches_the_library) {
    const FilterOptions given{Method::approximate_auxiliary, 9, 8, 2, true, Resampling::stratified, 0.25, 700, 6};
    const FilterOptions kept = Filter(small_model(), small_counts(), given).options();
    EXPECT(kept.method == given.method && kept.particles == 9 && kept.seed == 8 && kept.threads == 2);
    EXPECT(kept.keep_history && kept.resampling == given.resampling && kept.ess_threshold == 0.25);
    EXPECT(kept.max_attempts == 700 && kept.swap_sweeps == 6);
    EXPECT_ERROR(invalid, "particles", Filter(small_model(), small_counts(), {Method::automatic, 0}));
}

TEST(steps_copies_saves_and_online_reports_agree_with_one_run) {
    const FilterOptions options{Method::auxiliary, 32, 4};
    const Filter whole = particle_filter(small_model(), small_counts(), options);
    Filter stepped(small_model(), small_counts(), options);
    EXPECT(stepped.step() && stepped.step());
    Filter copy = stepped;
    Filter restored = Filter::restore(small_model(), stepped.save());
    copy.run();
    restored.run();
    EXPECT(stepped.times_done() == 2 && !copy.step());

    Filter online(small_model(), Observations(), options);
    for (const Report report : small_counts().reports()) {
        online.observe(report);
    }
    for (const Filter *filter : {&copy, &restored, &online}) {
        EXPECT(filter->increments() == whole.increments() && filter->ess() == whole.ess());
    }
    EXPECT_ERROR(saved, "", Filter::restore(small_model(), {1, 2, 3}));
}

TEST(particles_and_weights_give_the_filtering_probabilities) {
    FilterOptions options{Method::auxiliary, 20000};
    options.keep_history = true;
    const Filter run = particle_filter(small_model(), small_counts(), options);
    const auto weights = run.weights();
    const auto particles = run.particles();
    double last_ill = 0;
    for (std::size_t particle = 0; particle < weights.size(); ++particle) {
        last_ill += particles(particle, 4) == infectious ? weights[particle] : 0;
    }
    EXPECT_NEAR(run.filtering_probabilities()(4, infectious), last_ill, 1e-10);
    Rng rng(2);
    expect_marginals(run.sample_trajectories(4000, rng), 2000);
}

TEST(a_zero_likelihood_is_a_result) {
    const Observations too_many({1, 6});
    const Filter run = particle_filter(small_model(), too_many);
    const auto zero = run.diagnostics().zero;
    EXPECT(std::isinf(run.log_likelihood()) && zero && zero->time == 1 && zero->reason == ZeroReason::impossible);
    EXPECT(ForwardBackward(small_model(), too_many).impossible_at() == 1U);
    EXPECT(!particle_filter(small_model(), small_counts()).diagnostics().zero);
}

TEST(a_smaller_variance_needs_more_particles) {
    const FilterOptions options{Method::bootstrap};
    EXPECT(choose_particles(small_model(), small_counts(), 0.001, options) >
           choose_particles(small_model(), small_counts(), 0.1, options));
}

TEST(a_simulator_can_condition_on_a_report) {
    Rng rng(1);
    const Conditioned result = condition_on_report({0.5, 0, 0.25}, 3, {1}, rng, 1);
    EXPECT(result.agents == Flags{1, 0, 1});
    EXPECT_NEAR(result.log_likelihood, std::log(0.125), 1e-14);

    Reporting varying{0.8};
    varying.multiplier = {1, 0.25};
    EXPECT_NEAR(condition_on_report({0.5}, 1, varying, rng).log_likelihood, std::log(0.4), 1e-14);
    EXPECT_NEAR(condition_on_report({0.5}, 1, varying, rng, 0, /*time=*/3).log_likelihood, std::log(0.1), 1e-14);
}

TEST(exact_and_gibbs_draws_have_the_exact_marginals) {
    const Model model = small_model();
    const Observations counts = small_counts();
    const ForwardBackward exact(model, counts);
    Rng rng(3);
    EXPECT(!exact.impossible_at());
    EXPECT_NEAR(exact.log_likelihood(), exact_log_likelihood(model, counts), 1e-12);
    expect_marginals(exact.sample_trajectories(4000, rng), 4000);

    const GibbsSample sample = gibbs_states(model, counts, {100, 2000, 10}, 1);
    expect_marginals(sample.trajectories, 1500);
    EXPECT_NEAR(sample.marginals(2, 3, infectious), exact.marginals()(2, 3, infectious), share_tolerance(1500));

    const Trajectory start = find_trajectory(model, counts, 1);
    Trajectory moved = start;
    // With so few agents, one sweep often redraws the same states.
    for (int sweep = 0; sweep < 50 && moved.values == start.values; ++sweep) {
        gibbs_sweep(model, counts, moved, rng, {1, 0, 0, 0});
    }
    EXPECT(moved.values != start.values && std::isfinite(model.log_density(moved, counts)));
}

TEST(equal_agents_have_exact_counts) {
    const auto equal = [](double value) { return Rate::per_agent(std::vector<double>(5, value)); };
    const Model model = agent_model({Compartments::sis, equal(0.4), equal(0.5), equal(0.25)}, {1});
    EXPECT_NEAR(count_log_likelihood(model, small_counts()), exact_log_likelihood(model, small_counts()), 1e-12);
    EXPECT_NEAR(deterministic_shares(model, 3)(1, infectious), 0.4 * 0.75 + 0.6 * 0.5 * 0.4, 1e-14);
    Rng rng(1);
    const CountSimulation drawn = simulate_counts(model, {1, 0, 1}, rng);
    EXPECT(drawn.counts(2, susceptible) == static_cast<std::size_t>(5 - drawn.reports[2]));
}

TEST(the_static_model_has_its_posterior) {
    const Model model = static_model(Rate::per_agent({0.5, 0.25}), {0.5});
    const double one = 0.5 * 0.5;
    const double two = 0.125 * 0.5;
    Rng rng(1);
    EXPECT_NEAR(static_log_likelihood(model, 1, {}, rng), std::log(one + two), 1e-14);
    EXPECT_NEAR(std::exp(static_log_likelihood(model, 1, {Estimator::Kind::monte_carlo, 10000}, rng)), one + two, 0.01);
    EXPECT_NEAR(total_probabilities(model, 1)[2], two / (one + two), 1e-14);
    const StaticDraws drawn = sample_static(model, 1, 4000, rng, {StaticSampler::Kind::swaps, 10});
    EXPECT_NEAR(std::accumulate(drawn.agents.values.begin(), drawn.agents.values.end(), 0.0) / 4000, 1.2, 0.03);
    EXPECT(drawn.totals[7] == static_cast<std::size_t>(drawn.agents(7, 0) + drawn.agents(7, 1)));
}
