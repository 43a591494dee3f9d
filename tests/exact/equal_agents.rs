use crate::enumeration::enumerate;
use crate::support::*;
use epismc::exact::{count_log_likelihood, deterministic_shares, simulate_counts};
use epismc::model::{Compartments, Counted, Pressure, Report};
use epismc::{Error, stream};

/// What equal, fully connected agents can have.
const FEATURES: [Feature; 13] = [
    Feature::Covariates,
    Feature::CountPressure,
    Feature::Exponential,
    Feature::External,
    Feature::Intervention,
    Feature::StepSize,
    Feature::Gaps,
    Feature::MissingValues,
    Feature::Incidence,
    Feature::Poisson,
    Feature::NegativeBinomial,
    Feature::VaryingReporting,
    Feature::FullReporting,
];

fn equalised(mut scenario: Scenario, seed: u64) -> Scenario {
    for rates in [&mut scenario.initial, &mut scenario.infection, &mut scenario.progression, &mut scenario.recovery] {
        *rates = vec![rates[0]; rates.len()];
    }
    scenario.redraw_data(&mut stream(seed));
    scenario
}

fn likelihood(scenario: &Scenario) -> epismc::Result<f64> {
    count_log_likelihood(&scenario.model(), &scenario.observations(), &mut unwatched())
}

#[test]
fn the_likelihood_matches_enumeration() {
    for seed in 0..80 {
        let features: Vec<Feature> =
            mixed_scenario(seed).1.into_iter().filter(|feature| FEATURES.contains(feature)).collect();
        let scenario = equalised(random_scenario(COMPARTMENTS[seed as usize % 2], &features, seed), seed);
        let name = format!("seed {seed}: {features:?}");
        assert_close(&name, &[likelihood(&scenario).unwrap()], &[enumerate(&scenario).log_likelihood], 1e-12);
    }
}

#[test]
fn the_likelihood_at_extremes_and_of_impossible_data() {
    let impossible = impossible_cases().into_iter().map(|(name, scenario, _)| (name.to_owned(), scenario));
    let served = |scenario: &Scenario| scenario.compartments != Compartments::Seir && scenario.tests.is_empty();
    for (name, scenario) in extreme_cases().into_iter().chain(impossible).filter(|(_, scenario)| served(scenario)) {
        assert_close(&name, &[likelihood(&scenario).unwrap()], &[enumerate(&scenario).log_likelihood], 1e-12);
    }
}

#[test]
fn the_likelihood_of_a_large_population_that_only_recovers() {
    // Each agent is infectious at time 2 and reported, independently of the others.
    let (agents, count, chance) = (150, 140, 0.4 * 0.7 * 0.7 * 0.01_f64);
    let log_choose: f64 = (0..count).map(|k| f64::ln((agents - k) as f64 / (k + 1) as f64)).sum();
    let expected = log_choose + count as f64 * chance.ln() + (agents - count) as f64 * (-chance).ln_1p();
    for compartments in [Compartments::Sis, Compartments::Sir] {
        let mut scenario = Scenario::equal(compartments, agents, [0.4, 0.0, 0.3], 0.01, &[count; 3]);
        scenario.reports[..2].fill(Report::None);
        assert_close("far tail", &[likelihood(&scenario).unwrap()], &[expected], 1e-12);
    }
}

#[test]
fn simulated_counts_follow_the_agents_law() {
    for (seed, compartments) in (1..).zip(COMPARTMENTS) {
        let features = [Feature::StepSize, Feature::Intervention, Feature::External];
        let mut scenario = equalised(random_scenario(compartments, &features, seed), seed);
        scenario.reports.fill(Report::None);
        let (model, agents, states) = (scenario.model(), scenario.agents(), scenario.states());
        let first_agent: Vec<f64> =
            enumerate(&scenario).filtering.iter().flat_map(|laws| laws[..states].to_vec()).collect();
        assert_marginals(&compartments.to_string(), &first_agent, |seed| {
            let simulation = simulate_counts(&model, &[false; 6], &mut stream(seed), &mut unwatched()).unwrap();
            simulation.counts.iter().map(|&count| count as f64 / agents as f64).collect()
        });
    }
}

#[test]
fn simulated_reports_have_their_likelihood() {
    for counted in [Counted::Prevalence, Counted::Incidence] {
        let mut scenario = Scenario::equal(Compartments::Sis, 3, [0.4, 0.9, 0.5], 0.8, &[1, 0, 1]);
        (scenario.reporting.counted, scenario.reports[1]) = (counted, Report::None);
        let model = scenario.model();
        assert_marginals(&format!("{counted:?}"), &[enumerate(&scenario).log_likelihood.exp()], |seed| {
            let simulation =
                simulate_counts(&model, &[true, false, true], &mut stream(seed), &mut unwatched()).unwrap();
            vec![f64::from(simulation.reports == scenario.reports)]
        });
    }
}

#[test]
fn the_recursion_is_the_papers() {
    let (infection, recovery, step) = (0.8, 0.3, 0.5);
    let scenario =
        Scenario { step_size: step, ..Scenario::equal(Compartments::Sis, 7, [0.01, infection, recovery], 1.0, &[]) };
    let next = |&share: &f64| Some(share - step * recovery * share + step * infection * (1.0 - share) * share);
    let expected: Vec<f64> =
        std::iter::successors(Some(0.01), next).take(50).flat_map(|share| [1.0 - share, share]).collect();
    assert_close("shares", &deterministic_shares(&scenario.model(), 50, &mut unwatched()).unwrap(), &expected, 1e-13);
}

#[test]
fn small_steps_approach_the_logistic_curve() {
    let (start, infection, recovery, step) = (0.05, 0.9, 0.3, 1e-3);
    let scenario =
        Scenario { step_size: step, ..Scenario::equal(Compartments::Sis, 1, [start, infection, recovery], 1.0, &[]) };
    let shares = deterministic_shares(&scenario.model(), 5001, &mut unwatched()).unwrap();
    let level = 1.0 - recovery / infection;
    let expected = level / (1.0 + (level / start - 1.0) * f64::exp(-5.0 * (infection - recovery)));
    assert_close("infectious at time 5", &shares[10_001..], &[expected], step);
}

#[test]
fn a_large_population_follows_the_recursion() {
    let agents = 1_000_000;
    for compartments in COMPARTMENTS {
        let mut scenario = Scenario::equal(compartments, agents, [0.1, 0.7, 0.2], 1.0, &[]);
        (scenario.layers[0].pressure, scenario.layers[0].coefficient) = (Pressure::Count, Some(1.0 / agents as f64));
        let model = scenario.model();
        let counts = simulate_counts(&model, &[false; 12], &mut stream(1), &mut unwatched()).unwrap().counts;
        let shares: Vec<f64> = counts.iter().map(|&count| count as f64 / agents as f64).collect();
        let noise = 1.0 / (agents as f64).sqrt();
        assert_close("shares", &shares, &deterministic_shares(&model, 12, &mut unwatched()).unwrap(), 6.0 * noise);
    }
}

#[test]
fn other_models_are_refused_by_name() {
    let equal = |compartments, features: &[Feature]| equalised(random_scenario(compartments, features, 1), 1);
    assert_error(likelihood(&equal(Compartments::Seir, &[])), Error::Unsupported, &["count-level chain", "SEIR"]);
    assert_error(
        likelihood(&equal(Compartments::Sis, &[Feature::Tests])),
        Error::Unsupported,
        &["tests of single agents"],
    );
    assert_error(likelihood(&equal(Compartments::Sis, &[Feature::Network])), Error::Unsupported, &["fully connected"]);
    let mut scenario = equal(Compartments::Sir, &[]);
    let callback = scenario.callback_model();
    assert_error(deterministic_shares(&callback, 3, &mut unwatched()), Error::Unsupported, &["custom model"]);
    scenario.recovery[3] = 0.75;
    let unequal = simulate_counts(&scenario.model(), &[true], &mut stream(1), &mut unwatched());
    assert_error(unequal, Error::Unsupported, &["equal agents", "recovery", "0.75 for agent 3"]);
    assert_error(
        likelihood(&Scenario::equal(Compartments::Sir, 5000, [0.5; 3], 0.5, &[1])),
        Error::Limit,
        &["5000 SIR agents"],
    );
}

#[test]
fn bad_lengths_and_cancellation() {
    let scenario = Scenario::equal(Compartments::Sis, 3, [0.5; 3], 0.5, &[1]);
    let model = scenario.model();
    assert_error(deterministic_shares(&model, 0, &mut unwatched()), Error::Invalid, &["time points is 0"]);
    assert_error(simulate_counts(&model, &[], &mut stream(1), &mut unwatched()), Error::Invalid, &["time points is 0"]);
    assert_eq!(count_log_likelihood(&model, &scenario.observations(), &mut cancelling()), Err(Error::Cancelled));
    assert_eq!(deterministic_shares(&model, 3, &mut cancelling()), Err(Error::Cancelled));
    assert_eq!(simulate_counts(&model, &[true], &mut stream(1), &mut cancelling()), Err(Error::Cancelled));
}
