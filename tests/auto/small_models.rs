//! Random models that are small enough for the exact method, and awkward for a filter.

use crate::support::{COMPARTMENTS, Feature, Scenario, sized_scenario};
use epismc::model::{AgentTest, Compartments, Counted, Report};
use epismc::{Stream, stream};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_distr::StandardNormal;

/// Long series of weak or sharp data, epidemics that die out, and parameters far from those that made the data.
pub fn small_case(seed: u64) -> (String, Scenario) {
    let rng = &mut stream(!seed);
    let compartments = COMPARTMENTS[seed as usize % 3];
    let most_agents = match compartments {
        Compartments::Sis => 8,
        Compartments::Sir => 6,
        _ => 5,
    };
    let (agents, times) = (rng.random_range(3..=most_agents), rng.random_range(5..30));
    let features: Vec<Feature> = Feature::ALL.into_iter().filter(|_| rng.random_bool(0.15)).collect();
    let mut scenario = sized_scenario(compartments, agents, times, &features, seed);
    shift_rates(&mut scenario, 1.0, rng);
    scenario.reporting.rate *= [1.0, 1.0, 0.4, 0.1].choose(rng).unwrap();

    let swabbed = *[0.0, 0.0, 0.0, 0.15, 0.8].choose(rng).unwrap();
    let (sensitivity, specificity) = *[(1.0, 1.0), (0.7, 1.0), (0.9, 0.99)].choose(rng).unwrap();
    for (time, agent) in (0..times).flat_map(|time| (0..agents).map(move |agent| (time, agent))) {
        if rng.random_bool(swabbed) {
            scenario.tests.push(AgentTest { time, agent, positive: false, sensitivity, specificity });
        }
    }
    if swabbed > 0.0 && rng.random_bool(0.6) {
        scenario.reports.fill(Report::None);
    }
    scenario.redraw_data(rng);

    let distance = *[0.0, 0.5, 2.0].choose(rng).unwrap();
    shift_rates(&mut scenario, distance, rng);
    let label = format!(
        "small_case({seed}): {compartments}, {agents} agents, {times} times, {swabbed} swabbed, {distance} away, {features:?}"
    );
    (label, scenario)
}

/// Dozens of equal agents, whose exact likelihood is that of a chain of counts. Few are infected at first.
pub fn equal_case(seed: u64) -> (String, Scenario) {
    let rng = &mut stream(!seed);
    let (compartments, agents) = (COMPARTMENTS[seed as usize % 2], rng.random_range(10..50));
    let (times, every) = (rng.random_range(8..30), *[1, 1, 4].choose(rng).unwrap());
    let (rates, reporting) = ([2.0 / agents as f64, 0.5, 0.2], *[0.05, 0.3, 0.7, 1.0].choose(rng).unwrap());
    let mut scenario = Scenario::equal(compartments, agents, rates, reporting, &vec![0; times]);
    shift_rates(&mut scenario, 1.0, rng);
    scenario.reporting.counted = *[Counted::Prevalence, Counted::Incidence].choose(rng).unwrap();
    (0..times).filter(|time| (times - 1 - time) % every > 0).for_each(|time| scenario.reports[time] = Report::None);
    scenario.redraw_data(rng);

    let (distance, counted) = (*[0.0, 0.5, 2.0].choose(rng).unwrap(), scenario.reporting.counted);
    shift_rates(&mut scenario, distance, rng);
    let label =
        format!("equal_case({seed}): {compartments}, {agents} agents, {reporting} of {counted:?}, {distance} away");
    (label, scenario)
}

/// Adds one normal draw to the log-odds of each kind of rate, so what was possible stays so.
fn shift_rates(scenario: &mut Scenario, sd: f64, rng: &mut Stream) {
    for rates in [&mut scenario.initial, &mut scenario.infection, &mut scenario.progression, &mut scenario.recovery] {
        let odds = (sd * rng.sample::<f64, _>(StandardNormal)).exp();
        rates.iter_mut().filter(|rate| **rate < 1.0).for_each(|rate| *rate *= odds / (1.0 - *rate + odds * *rate));
    }
}
