//! The default filter on awkward and large models. Small ones are checked against enumeration in `tests/filters`.

mod census;
mod honesty;
mod random_models;
mod small_models;
#[path = "../support/mod.rs"]
mod support;
mod tally;

use epismc::filter::{Filter, FilterOptions, Method, choose_particles};
use epismc::model::*;
use epismc::twist::{Fit, Twist};
use epismc::{Monitor, exact, stream};
use random_models::{Case, Runs, random_case};

/// A fully connected population with data from itself. `spread` is how unequal the agents are.
fn outbreak(compartments: Compartments, agents: usize, spread: f64, every: usize) -> Case {
    let rate = |mean: f64, stride: usize| {
        Rate::PerAgent((0..agents).map(|n| mean * (1.0 + spread * ((n * stride % 11) as f64 / 5.0 - 1.0))).collect())
    };
    let epidemic = Epidemic::new(compartments, agents, rate(0.1, 2), rate(0.5, 1), rate(0.2, 3));
    let model = Model::new(epidemic, Reporting::binomial(0.7)).unwrap();
    let schedule: Vec<bool> = (0..25).map(|time| time % every == 0).collect();
    let reports = model.simulate(&schedule, &mut stream(3), &mut Monitor::default()).unwrap().reports;
    assert!(reports.iter().any(|report| report.count() > Some(agents / 10)), "the epidemic died out");
    let label = format!("{compartments}, {agents} agents, every {every}");
    Case { label, contacts: "complete", model, observations: Observations::new(&reports, &[]).unwrap() }
}

fn run(case: &Case, options: &FilterOptions) -> Filter {
    let monitor = &mut Monitor::default();
    let mut filter = Filter::new(&case.model, &case.observations, options, monitor).unwrap();
    filter.run(monitor).unwrap();
    filter
}

#[test]
fn random_models_neither_collapse_nor_lose_to_the_auxiliary_filter() {
    for seed in 0..40 {
        let case = random_case(seed, 80);
        let [auto, auxiliary] = [Method::Auto, Method::Auxiliary].map(|method| Runs::new(&case, method, 64, 12));
        assert!(auto.logs.iter().all(|log| log.is_finite()), "{}: {:?}", case.label, auto.logs);
        let (own, other) = (auto.variance(), auxiliary.variance());
        assert!(!auto.is_clearly_worse_than(&auxiliary), "{}: {own} against {other}", case.label);
        assert!(!auto.fits.contains(&Fit::NotFitted), "{} ({})", case.label, case.contacts);
    }
}

/// In these models a fit can come to rest where it misses nearly all of the likelihood.
#[test]
fn a_fit_that_comes_to_rest_does_not_mislead() {
    let (sharp_edges, died_out, hubs) = ([362, 638, 679], [1788], [86, 137]);
    for &seed in sharp_edges.iter().chain(&died_out).chain(&hubs) {
        let case = random_case(seed, 500);
        let [auto, auxiliary] = [Method::Auto, Method::Auxiliary].map(|method| Runs::new(&case, method, 64, 30));
        let error = ((auto.variance() + auxiliary.variance()) / 30.0).sqrt();
        assert!(auto.mean() > auxiliary.mean() - 4.0 * error, "{}: {:?}", case.label, auto.logs);
        assert!(!auto.is_clearly_worse_than(&auxiliary), "{}: {:?}", case.label, auto.logs);
    }
}

#[test]
fn hundreds_of_equal_agents_give_the_likelihood_of_the_count_chain() {
    for (compartments, agents, every) in
        [(Compartments::Sis, 300, 1), (Compartments::Sis, 300, 6), (Compartments::Sir, 120, 2)]
    {
        let case = outbreak(compartments, agents, 0.0, every);
        let exact = exact::count_log_likelihood(&case.model, &case.observations, &mut Monitor::default()).unwrap();
        let runs = Runs::new(&case, Method::Auto, 32, 300);
        let mean = runs.logs.iter().map(|log| (log - exact).exp()).sum::<f64>() / 300.0;
        let tolerance = 4.0 * (runs.variance() / 300.0).sqrt();
        assert!((mean - 1.0).abs() < tolerance && tolerance < 0.03, "{}: {mean} ± {tolerance}", case.label);
    }
}

#[test]
fn unequal_agents_gain_an_order_of_magnitude() {
    for compartments in [Compartments::Sis, Compartments::Sir] {
        let case = outbreak(compartments, 400, 0.9, 1);
        let [auto, auxiliary] = [Method::Auto, Method::Auxiliary].map(|method| Runs::new(&case, method, 16, 60));
        assert!(10.0 * auto.variance() < auxiliary.variance(), "{} against {}", auto.variance(), auxiliary.variance());
        let diagnostics = run(&case, &FilterOptions::default()).diagnostics();
        assert_eq!((diagnostics.twist, diagnostics.fit), (Twist::AgentLevel, Fit::Converged));
    }
}

#[test]
fn one_run_estimates_the_variance_between_runs() {
    let case = outbreak(Compartments::Sis, 40, 0.9, 1);
    for (method, particles) in [(Method::Auto, 32), (Method::Auxiliary, 64), (Method::Bootstrap, 512)] {
        let filters: Vec<Filter> =
            (0..400).map(|seed| run(&case, &FilterOptions::new(method, particles, seed))).collect();
        let estimate = filters.iter().map(|filter| filter.diagnostics().variance).sum::<f64>() / 400.0;
        let between = Runs { logs: filters.iter().map(Filter::log_likelihood).collect(), fits: Vec::new() }.variance();
        assert!((estimate / between).ln().abs() < 4.0 * (2.0f64 / 399.0).sqrt(), "{method}: {estimate}, not {between}");
    }
}

#[test]
fn the_chosen_particles_give_the_variance_asked_for() {
    let case = outbreak(Compartments::Sir, 80, 0.9, 1);
    for (method, target) in [(Method::Auto, 0.004), (Method::Auxiliary, 0.05)] {
        let options = FilterOptions::new(method, 1, 5);
        let particles = choose_particles(&case.model, &case.observations, &options, target, &mut Monitor::default());
        let found = Runs::new(&case, method, particles.unwrap(), 200).variance();
        // The errors of the pilots' variance and of this one are each about a tenth.
        assert!((found / target).ln().abs() < 4.0 * 0.1 * 2f64.sqrt(), "{method}: {found}, not {target}");
    }
}
