// A model drawn as a diagram of states, with three streams of data.

#include <epismc.hpp>

#include <iostream>

int main() try {
    using namespace epismc;
    const std::vector<std::int64_t> home = {0, 0, 1, 1};
    const Strata ages{{"child", "adult"}, {0, 1, 0, 1}};
    const VaryingCovariate closed{"closed", {{/*time*/ 0, /*value*/ 0}, {4, 1}}, /*coefficient*/ -1};

    StateModel outbreak{home.size()};
    outbreak.transitions = {
        infection("infection", "S", "E", Rate::varying({steady(intercept(4, 0)), closed})),
        transition("onset", "E", {"I", "A"}, Rate::known(0.8), Stages{2}, /*split*/ Rate::known(0.7)),
        transition("recovery", {"I", "A"}, "R"),
    };
    outbreak.initial = {{"I", Rate::per_agent({1, 0, 0, 0})}};
    outbreak.infectious = {{"I"}, {"A", Rate::known(0.5)}};
    outbreak.layers = {Layer("town", Contacts::everyone()), Layer("home", Contacts::groups(home))};
    outbreak.observe = {
        count_of("in_bed", being_in("I"), ages),
        test_of("antibodies", "R", /*sensitivity*/ 0.9, /*specificity*/ 0.99),
        record_of("onsets", entering("I", /*from*/ "E"), /*detection*/ 0.8, /*until*/ 9),
    };
    const Model model = state_model(outbreak);

    Rows rows;
    rows.counts = {{outbreak.stream("in_bed"), /*time*/ 4, /*count*/ 1, /*stratum*/ 1}};
    rows.tests = {{outbreak.stream("antibodies"), /*time*/ 9, /*agent*/ 2, /*positive*/ true}};
    rows.records = {{outbreak.stream("onsets"), /*agent*/ 1, /*earliest*/ 3, /*latest*/ 4}};
    const Observations data = model.observations(rows);

    const Filter run = particle_filter(model, data, {Method::automatic, 8192});
    const double recovered_share = run.filtering_probabilities()(3, model.state("R"));
    const Series adults_in_bed = total_in(outbreak.count_series("in_bed", 1));
    const std::vector<double> curve = forecast(model, data).means(adults_in_bed);

    std::cout << "estimate " << run.log_likelihood() << "\n"
              << "exact " << exact_log_likelihood(model, data) << "\n"
              << "Agent 3 has recovered with probability " << recovered_share << ".\n"
              << "At time 4, " << curve[4] << " adults were in bed on average.\n";
} catch (const std::exception &error) {
    std::cerr << error.what() << "\n";
    return 1;
}
