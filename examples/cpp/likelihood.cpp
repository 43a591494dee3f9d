// The main job in C++: a likelihood, and who was infected when.

#include <epismc.hpp>

#include <chrono>
#include <iostream>

int main() try {
    const std::vector<double> age = {0.1, 0.9, 0.4, 0.3, 0.8, 0.2, 0.6, 0.5};
    const epismc::Epidemic epidemic{
        epismc::Compartments::sis,
        epismc::Rate::per_agent(std::vector<double>(age.size(), 0.2)),                   // initial
        epismc::Rate::regression({epismc::intercept(age.size(), 0.5), {"age", age, 1}}), // infection
        epismc::Rate::regression({epismc::intercept(age.size(), -1)}),                   // recovery
    };
    const epismc::Model model = epismc::agent_model(epidemic, {/*reporting rate*/ 0.8});
    const epismc::Observations counts({1, 2, epismc::no_report, 4, 3, 4});

    epismc::FilterOptions options;
    options.particles = 1024;
    options.keep_history = true;
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(5);
    const auto in_time = [&](std::uint64_t, std::uint64_t) { return std::chrono::steady_clock::now() < deadline; };
    const epismc::Filter run = epismc::particle_filter(model, counts, options, in_time);

    epismc::Rng rng(1);
    const epismc::Trajectories drawn = run.sample_trajectories(10, rng); // By draw, time and agent.
    std::cout << "estimate " << run.log_likelihood() << "\n"
              << "exact " << epismc::exact_log_likelihood(model, counts) << "\n"
              << "In the first draw, agent 0 " << (drawn(0, 2, 0) == epismc::infectious ? "is" : "is not")
              << " infectious at time 2.\n";
} catch (const std::exception &error) {
    std::cerr << error.what() << "\n";
    return 1;
}
