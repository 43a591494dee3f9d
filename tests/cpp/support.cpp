#include "support.hpp"

#include <iostream>

namespace {

std::vector<std::pair<const char *, void (*)()>> &tests() {
    static std::vector<std::pair<const char *, void (*)()>> all;
    return all;
}

[[noreturn]] void fail(int line, const std::string &reason) {
    throw std::logic_error("line " + std::to_string(line) + ": " + reason);
}

} // namespace

bool add_test(const char *name, void (*body)()) noexcept {
    tests().emplace_back(name, body);
    return true;
}

void expect(bool holds, const char *claim, int line) {
    if (!holds) {
        fail(line, claim);
    }
}

void expect_near(double actual, double expected, double tolerance, int line) {
    if (!(std::abs(actual - expected) <= tolerance)) {
        fail(line, std::to_string(actual) + " is not near " + std::to_string(expected));
    }
}

void expect_error(const std::function<void()> &call, Status status, const char *words, int line) {
    try {
        call();
    } catch (const Error &error) {
        const std::string message = error.what();
        if (error.status() != status || message.find(words) == std::string::npos) {
            fail(line, "status " + std::to_string(static_cast<int>(error.status())) + ": " + message);
        }
        return;
    }
    fail(line, "no error");
}

Epidemic small_epidemic(Compartments compartments) {
    return {compartments, Rate::per_agent({0.5, 0.4, 0.3, 0.2, 0.1}),
            Rate::regression({intercept(5, 0.5), {"w", {-1, -0.5, 0, 0.5, 1}, 1.5}}),
            Rate::per_agent({0.1, 0.2, 0.3, 0.4, 0.5})};
}

Model small_model() { return agent_model(small_epidemic(), {0.8}); }

Observations small_counts() { return Observations({1, 2, no_report, 3}); }

CustomModel imitation(const Model &model) {
    return {model.agents(), model.states(), [model](const Step &step, Probabilities next) {
                const std::vector<State> previous(step.previous.begin(), step.previous.end());
                const auto law = model.transition_probabilities(step.time, previous);
                for (std::size_t agent = 0; agent < law.shape[0]; ++agent) {
                    for (std::size_t state = 0; state < law.shape[1]; ++state) {
                        next(agent, state) = law(agent, state);
                    }
                }
            }};
}

int main() {
    std::size_t failed = 0;
    for (const auto &[name, body] : tests()) {
        try {
            body();
        } catch (const std::exception &error) {
            std::cout << "FAILED " << name << ": " << error.what() << std::endl;
            ++failed;
        }
    }
    std::cout << "cpp: " << tests().size() - failed << " passed, " << failed << " failed" << std::endl;
    return failed == 0 ? 0 : 1;
}
