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
