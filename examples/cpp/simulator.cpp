// An agent-based simulator that embeds epismc. Its rule is not among the built-in ones: immunity wanes, and people
// avoid each other when many are ill. It runs an outbreak, follows it from the reported counts alone, and then
// recovers how cautious its people were.

#include <epismc.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <random>
#include <vector>

namespace {

constexpr std::size_t people = 120;
constexpr std::size_t days = 40;
constexpr double reporting_rate = 0.8;
constexpr double true_caution = 6;

using epismc::infectious;
using epismc::recovered;
using epismc::State;
using epismc::susceptible;

// ---- The simulator, which knows nothing of inference.

using Law = std::array<double, 3>;

constexpr Law first_day = {0.95, 0.05, 0};

template <class States> double share_ill(const States &states) {
    return static_cast<double>(std::count(states.begin(), states.end(), infectious)) / people;
}

double force_of_infection(double ill, double caution) { return 0.9 * ill * std::exp(-caution * ill) + 0.002; }

// One person's chances of being susceptible, infectious and recovered tomorrow.
Law tomorrow(std::size_t person, State today, double force) {
    const double sociability = person % 3 == 0 ? 1.6 : 0.7;
    const double risk = std::min(sociability * force, 1.0);
    if (today == susceptible) {
        return {1 - risk, risk, 0};
    }
    return today == infectious ? Law{0, 0.8, 0.2} : Law{0.25, 0, 0.75};
}

struct Outbreak {
    std::vector<int> ill;
    std::vector<epismc::Report> reports;
};

Outbreak simulate(double caution) {
    std::mt19937 engine(1);
    const auto uniform = [&] { return static_cast<double>(engine()) / 4294967296.0; };
    std::vector<State> states(people);
    Outbreak outbreak{std::vector<int>(days), std::vector<epismc::Report>(days)};
    for (std::size_t day = 0; day < days; ++day) {
        const double force = force_of_infection(share_ill(states), caution);
        for (std::size_t person = 0; person < people; ++person) {
            const Law law = day == 0 ? first_day : tomorrow(person, states[person], force);
            const double draw = uniform();
            states[person] = draw < law[0] ? susceptible : draw < law[0] + law[1] ? infectious : recovered;
            if (states[person] == infectious) {
                outbreak.ill[day] += 1;
                outbreak.reports[day] += uniform() < reporting_rate ? 1 : 0;
            }
        }
    }
    return outbreak;
}

// ---- The same rule, handed to the library.

epismc::Model make_model(double caution) {
    const auto rule = [](const epismc::Step &step, epismc::Probabilities next) {
        const double force = force_of_infection(share_ill(step.previous), step.parameters[0]);
        for (std::size_t person = 0; person < people; ++person) {
            const Law law = step.time == 0 ? first_day : tomorrow(person, step.previous[person], force);
            for (std::size_t state = 0; state < law.size(); ++state) {
                next(person, state) = law[state];
            }
        }
    };
    epismc::CustomModel custom{people, 3, rule};
    custom.parameters = {{"caution", epismc::Domain::positive, caution}};
    custom.thread_safe = true;
    return epismc::custom_model(custom, {reporting_rate});
}

// Takes each report as it arrives, and says how many people are really ill.
void follow(const epismc::Model &model, const Outbreak &outbreak) {
    std::printf("day  reported  ill  estimated\n");
    epismc::Filter filter(model, epismc::Observations(), {epismc::Method::auxiliary, 256});
    for (std::size_t day = 0; day < days; ++day) {
        filter.observe(outbreak.reports[day]);
        const auto probabilities = filter.filtering_probabilities();
        double estimate = 0;
        for (std::size_t person = 0; person < people; ++person) {
            estimate += probabilities(person, infectious);
        }
        if (day % 5 == 0) {
            std::printf("%3zu  %8d  %3d  %9.1f\n", day, static_cast<int>(outbreak.reports[day]), outbreak.ill[day],
                        estimate);
        }
    }
}

void recover(const epismc::Model &model, const Outbreak &outbreak) {
    epismc::Priors priors;
    priors.each = {{"caution", epismc::prior_uniform(0, 20)}, {"reporting", epismc::prior_fixed()}};
    epismc::ChainOptions options;
    options.chains = 2;
    options.warmup = 100;
    options.start = epismc::Start::model;
    options.sampler = epismc::FilterLikelihood{{epismc::Method::auxiliary, 32}};

    epismc::Chains chains(model, epismc::Observations(outbreak.reports), options, priors);
    chains.run(/*iterations=*/400, /*threads=*/2);
    const epismc::Summary caution = chains.summary()[model.parameter_index("caution")];
    std::printf("caution: true %.1f, estimated %.1f, 95%% interval %.1f to %.1f\n", true_caution, caution.mean,
                caution.lower, caution.upper);
}

} // namespace

int main() {
    try {
        const Outbreak outbreak = simulate(true_caution);
        follow(make_model(true_caution), outbreak);
        recover(make_model(/*a poor guess*/ 1), outbreak);
    } catch (const std::exception &error) {
        std::fprintf(stderr, "simulator: %s\n", error.what());
        return 1;
    }
}
