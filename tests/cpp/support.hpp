// A small test runner, and the models that the tests share.

#ifndef EPISMC_TESTS_SUPPORT_HPP
#define EPISMC_TESTS_SUPPORT_HPP

#include <epismc.hpp>

#include <cmath>

using namespace epismc;

bool add_test(const char *name, void (*body)()) noexcept;
void expect(bool holds, const char *claim, int line);
void expect_near(double actual, double expected, double tolerance, int line);
void expect_error(const std::function<void()> &call, Status status, const char *words, int line);

#define TEST(name)                                                                                                     \
    static void name();                                                                                                \
    static const bool name##_added = add_test(#name, name);                                                            \
    static void name()
#define EXPECT(...) expect((__VA_ARGS__), #__VA_ARGS__, __LINE__)
#define EXPECT_NEAR(...) expect_near(__VA_ARGS__, __LINE__)
#define EXPECT_ERROR(status, words, ...) expect_error([&] { __VA_ARGS__; }, Status::status, words, __LINE__)

/// Five unequal agents. Its parameters are `infection[(Intercept)]`, `infection[w]` and `reporting`.
Epidemic small_epidemic(Compartments compartments = Compartments::sis);
Model small_model();
Observations small_counts();

/// Follows the rule of `model` through a callback.
CustomModel imitation(const Model &model);

inline double logistic(double value) { return 1 / (1 + std::exp(-value)); }

#endif
