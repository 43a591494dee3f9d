// Inference and forecasts against exact answers, and the same bits as in C.

#include "support.hpp"

#include <cstring>
#include <fstream>

namespace {

/// Everyone is always infectious, so under a uniform prior the reporting rate is Beta(13, 9) given these counts.
Model always_ill() {
    const Rate one = Rate::per_agent(std::vector<double>(5, 1));
    return agent_model({Compartments::sis, one, one, Rate::per_agent(std::vector<double>(5, 0))}, {0.5});
}

Observations twelve_of_twenty() { return Observations({3, 4, 2, 3}); }

ChainOptions short_chains() { return {2, 200, 1, 1, Start::model, FilterLikelihood{{Method::auxiliary, 4}}}; }

void expect_mean(const Chains &chains, double mean) {
    const Summary summary = chains.summary()[0];
    EXPECT(summary.mean_error < 0.01);
    EXPECT_NEAR(summary.mean, mean, 4 * summary.mean_error);
}

std::uint64_t bits(double value) {
    std::uint64_t copy = 0;
    std::memcpy(&copy, &value, sizeof copy);
    return copy;
}

} // namespace

TEST(each_sampler_finds_the_posterior) {
    ChainOptions options = short_chains();
    for (const Sampler &sampler : {options.sampler, Sampler(ExactLikelihood{}), Sampler(GibbsOptions{})}) {
        options.sampler = sampler;
        Chains chains(always_ill(), twelve_of_twenty(), options);
        chains.run(2000, 2);
        expect_mean(chains, 13.0 / 22);
        EXPECT(chains.options().sampler.index() == sampler.index());
    }
    EXPECT_ERROR(invalid, "Gibbs", pmmh(always_ill(), twelve_of_twenty(), 10, options));
}

TEST(a_prior_and_its_lambda_give_the_same_posterior) {
    const Priors named{{{"reporting", prior_beta(1, 11)}}};
    expect_mean(pmmh(always_ill(), twelve_of_twenty(), 2000, short_chains(), named), 13.0 / 32);

    const PriorCallback beta{[](View<double> parameters) { return 10 * std::log1p(-parameters[0]); }};
    const Priors own{{{"reporting", prior_flat()}}, beta};
    const Chains first = pmmh(always_ill(), twelve_of_twenty(), 1000, short_chains(), own);
    Chains restored = Chains::restore(always_ill(), first.save(), beta);
    Chains copy = first;
    restored.run(2000);
    copy.run(2000);
    expect_mean(restored, 13.0 / 32);
    EXPECT(copy.draws().values == restored.draws().values && first.iterations() == 1000);

    const PriorCallback failing{[](View<double>) -> double { throw Error(Status::limit, "mine"); }};
    EXPECT_ERROR(limit, "mine", pmmh(always_ill(), twelve_of_twenty(), 10, short_chains(), {{}, failing}));
}

TEST(priors_reach_the_library) {
    for (const Prior &prior : {prior_normal(1, 2), prior_student_t(1, 2, 3), prior_log_normal(1, 2), prior_gamma(1, 2),
                               prior_uniform(1, 2)}) {
        const auto kept = Chains(small_model(), small_counts(), {}, {{{"infection[w]", prior}}}).priors();
        EXPECT(kept[1].kind == prior.kind && kept[1].arguments[0] == 1 && kept[1].arguments[1] == 2);
        EXPECT(kept[2].kind == prior_default(Domain::probability).kind);
    }
    EXPECT_ERROR(invalid, "no parameter \"b\"", Chains(small_model(), small_counts(), {}, {{{"b", prior_fixed()}}}));
}

TEST(every_option_of_chains_reaches_the_library) {
    const Bif bif = Bif::mean_field(small_model(), small_counts());
    const ChainOptions given{3, 40, 5, 6, Start::model, FilterLikelihood{{Method::controlled, 7}, bif}, 0.25, true, 8};
    const ChainOptions kept = Chains(small_model(), small_counts(), given).options();
    EXPECT(kept.chains == 3 && kept.warmup == 40 && kept.seed == 5 && kept.thin == 6 && kept.start == Start::model);
    EXPECT(kept.random_walk_sd == 0.25 && kept.keep_trajectories && kept.first_chain == 8);
    const auto &likelihood = std::get<FilterLikelihood>(std::get<Likelihood>(kept.sampler));
    EXPECT(likelihood.options.particles == 7 && likelihood.bif && likelihood.bif->twist() == Twist::mean_field);
}

TEST(chains_run_apart_and_describe_themselves) {
    ChainOptions options = short_chains();
    const Chains both = pmmh(small_model(), small_counts(), 50, options);
    options.chains = 1;
    Chains merged = pmmh(small_model(), small_counts(), 50, options);
    options.first_chain = 1;
    merged.merge(pmmh(small_model(), small_counts(), 50, options));
    const auto draws = merged.draws();
    EXPECT(draws.values == both.draws().values && draws.shape == std::array<std::size_t, 3>{2, 50, 3});
    EXPECT(merged.statistics(1).number == 1 && merged.statistics(1).particles == 4 && !merged.warnings().empty());
    EXPECT(std::isfinite(merged.log_likelihoods()(1, 49)));

    Array<double, 2> rates({2, 50});
    for (std::size_t place = 0; place < 100; ++place) {
        rates.values[place] = draws(place / 50, place % 50, 2);
    }
    EXPECT(summarize(rates).rhat == merged.summary()[2].rhat);
    EXPECT_NEAR(merged.quantiles({0.5, 0.975})(2, 1), merged.summary()[2].upper, 1e-12);
    const Model drawn = merged.model().with_parameters(draws.slice(1).slice(49));
    EXPECT(std::isfinite(drawn.log_density(merged.trajectory(1, 49), merged.observations())));

    const auto range = merged.reproduction_numbers({0, 1});
    EXPECT(range(4, 0) <= drawn.reproduction_numbers()[4] && drawn.reproduction_numbers()[4] <= range(4, 1));
}

TEST(grids_and_the_maximum_follow_the_exact_likelihood) {
    const auto points = grid(small_model(), {{"reporting", {0.5, 0.9}}, {"infection[w]", {-1, 0, 1}}});
    EXPECT(points.shape[0] == 6 && points.slice(3) == std::vector<double>{0.5, -1, 0.9});
    EXPECT_NEAR(log_likelihoods(small_model(), small_counts(), points, {}, ExactLikelihood{})[3],
                exact_log_likelihood(small_model().with_parameters(points.slice(3)), small_counts()), 1e-12);

    const Model counted_once = static_model(Rate::per_agent({1, 1, 1, 1}), {0.5});
    const Maximum found = maximum_likelihood(counted_once, Observations({3}), {}, Estimator{});
    EXPECT(found.converged);
    EXPECT_NEAR(found.parameters[0], 0.75, 0.01);
    EXPECT_NEAR(found.log_likelihood, std::log(27.0 / 64), 1e-3);
    EXPECT_NEAR(found.standard_errors[0], std::sqrt(found.covariance(0, 0)), 1e-12);
    const MaximumOptions slope_fixed{{"infection[w]"}};
    EXPECT(maximum_likelihood(small_model(), small_counts(), slope_fixed, ExactLikelihood{}).parameters[1] == 1.5);
}

TEST(smoothing_and_forecasts_match_exact_marginals) {
    const auto exact = ForwardBackward(small_model(), Observations({1, 2, no_report, 3, no_report})).marginals();
    const Smoothed smoothed = smooth_states(small_model(), small_counts(), {2000, 3});
    EXPECT(smoothed.trajectories.shape == std::array<std::size_t, 3>{3, 4, 5} && smoothed.ess > 500);
    EXPECT_NEAR(smoothed.probabilities(2, 3, infectious), exact(2, 3, infectious), 2 / std::sqrt(smoothed.ess));

    const Forecast ahead = forecast(small_model(), small_counts(), {{1}, 4000});
    double ill = 0;
    for (std::size_t agent = 0; agent < 5; ++agent) {
        ill += exact(4, agent, infectious);
    }
    EXPECT(ahead.times() == 5 && ahead.observed_times() == 4 && ahead.samples() == 4000);
    EXPECT_NEAR(ahead.means(in_state(infectious))[4], ill, 0.1);
    EXPECT_NEAR(ahead.means(Series::reported)[4], 0.8 * ill, 0.1);
    EXPECT(ahead.paths(Series::total)(3999, 3) >= 3 && ahead.quantiles(Series::total, {0, 1})(3, 0) == 3);

    const Chains chains = pmmh(always_ill(), twelve_of_twenty(), 2000, short_chains());
    EXPECT_NEAR(chains.smooth_states({10}).probabilities(3, 4, infectious), 1, 1e-12);
    EXPECT_NEAR(chains.forecast({{1}, 4000}).means(Series::reported)[4], 5 * 13.0 / 22, 0.12);
}

static std::map<std::string, std::uint64_t> bits_in(const char *path) {
    std::map<std::string, std::uint64_t> found;
    std::ifstream lines(path);
    for (std::string name; lines >> name;) {
        lines >> std::hex >> found[name];
    }
    return found;
}

// The jobs of tests/c/same_bits.c.
TEST(the_same_seed_gives_the_same_bits_as_in_c) {
    std::vector<double> w(20);
    for (std::size_t agent = 0; agent < w.size(); ++agent) {
        w[agent] = (static_cast<double>(agent) - 10) / 8;
    }
    const auto rate = [&](double base, double slope) {
        return Rate::regression({intercept(20, base), {"w", w, slope}});
    };
    const Model model = agent_model({Compartments::sis, rate(-1.5, 0), rate(0.5, 1), rate(-1, -0.5)}, {0.75});
    const Observations counts({3, 4, no_report, 6, 5, 7, 6, 8});
    const auto filtered = [&](Method method) {
        return particle_filter(model, counts, {method, 64, 7}).log_likelihood();
    };

    Rng rng(7);
    double weighted = 0;
    double time = 0;
    for (const Report report : model.simulate(Flags(8, 1), rng).reports) {
        weighted += ++time * static_cast<double>(report);
    }
    const ChainOptions options{1, 50, 7, 1, Start::model, FilterLikelihood{{Method::auxiliary, 32}}};
    const std::map<std::string, std::uint64_t> ours = {
        {"bootstrap", bits(filtered(Method::bootstrap))},
        {"auxiliary", bits(filtered(Method::auxiliary))},
        {"controlled", bits(filtered(Method::controlled))},
        {"auto", bits(filtered(Method::automatic))},
        {"simulate", bits(weighted)},
        {"pmmh", bits(pmmh(model, counts, 50, options).draws().values.back())},
    };
    EXPECT(ours == bits_in("build/same_bits.txt"));
}

TEST(a_general_model_gives_the_same_bits_as_in_c) {
    std::vector<double> w(20);
    std::vector<double> index_cases(20);
    Strata parity{{"even", "odd"}};
    for (std::size_t agent = 0; agent < w.size(); ++agent) {
        w[agent] = (static_cast<double>(agent) - 10) / 8;
        index_cases[agent] = agent < 3;
        parity.labels.push_back(static_cast<std::int64_t>(agent % 2));
    }
    const Rate by_w = Rate::regression({intercept(20, 0), {"w", w}});
    StateModel description{20};
    description.transitions = {infection("infection", "S", "E", by_w), transition("onset", "E", "I", {}, Stages{2}),
                               transition("recovery", "I", "R", by_w)};
    description.initial = {{"I", Rate::per_agent(index_cases)}};
    description.observe = {count_of("cases", being_in("I"), parity), record_of("onsets", entering("I", "E"), {}, 7)};
    const Model model = state_model(description).with_parameters({0.5, 1, -0.5, -1, -0.5, 0.75, 0.5});
    Rows rows;
    rows.counts = {{0, 2, 1, 0}, {0, 5, 1, 0}, {0, 7, 2, 0}, {0, 2, 1, 1}, {0, 5, 2, 1}, {0, 7, 1, 1}};
    rows.records = {{1, 15, 4}, {1, 18, 5, 7}};
    const Observations data = model.observations(rows);

    const auto theirs = bits_in("build/same_bits_general.txt");
    EXPECT(bits(particle_filter(model, data, {Method::automatic, 64, 7}).log_likelihood()) == theirs.at("auto"));
    const ChainOptions options{1, 50, 7, 1, Start::model, FilterLikelihood{{Method::auxiliary, 32}}};
    EXPECT(bits(pmmh(model, data, 50, options).draws().values.back()) == theirs.at("pmmh"));
}
