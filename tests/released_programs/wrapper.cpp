// A program built against the released C++ wrapper, which keeps the library's structs on its stack.

#include <epismc.hpp>

#include <cmath>
#include <cstdlib>
#include <iostream>

namespace {

void expect(bool holds, const char *claim) {
    if (!holds) {
        throw std::runtime_error(claim);
    }
}

void use_library() {
    using namespace epismc;
    expect(epismc_abi_version() > 1000 * EPISMC_ABI_VERSION_MAJOR + EPISMC_ABI_VERSION_MINOR, "a newer library");
    const auto rate = [](double value) { return Rate::per_agent(std::vector<double>(4, value)); };
    const Model model = agent_model({Compartments::sis, rate(0.3), rate(0.6), rate(0.2)}, {0.8});
    const Observations counts({1, 2, no_report, 2});
    const double exact = exact_log_likelihood(model, counts);
    expect(std::abs(exact - count_log_likelihood(model, counts)) < 1e-10, "two exact methods agree");

    FilterOptions options;
    options.method = Method::auxiliary;
    options.particles = 2000;
    const Filter run = particle_filter(model, counts, options);
    expect(std::abs(run.log_likelihood() - exact) < 4.5 * std::sqrt(run.diagnostics().variance), "the estimate");
    expect(run.options().particles == 2000, "the filter's options");

    Reporting varying{0.8};
    varying.multiplier = {0.5, 0.25};
    Rng rng(1);
    const double conditioned = condition_on_report({0.5}, 1, varying, rng).log_likelihood;
    expect(std::abs(conditioned - std::log(0.2)) < 1e-12, "a report without a time is at time 0");

    ChainOptions settings;
    settings.chains = 1;
    settings.warmup = 10;
    Chains chains(model, counts, settings);
    Chains remade(model, counts, chains.options());
    chains.run(10);
    remade.run(10);
    expect(chains.statistics(0).iterations == 10, "the chain's statistics");
    expect(chains.draws().values == remade.draws().values, "the chains' options give the same chains");
}

} // namespace

int main() {
    try {
        use_library();
    } catch (const std::exception &failure) {
        std::cerr << "FAILED: " << failure.what() << '\n';
        return EXIT_FAILURE;
    }
}
