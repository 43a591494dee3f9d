//! Hundreds of agents who are all tested again and again.

use crate::support::{Scenario, assert_unbiased, unwatched};
use epismc::filter::{Diagnostics, Filter, FilterOptions, Method};
use epismc::model::{AgentTest, Compartments, INFECTIOUS, Report};
use epismc::stream;

/// Unequal, fully connected agents, with the tests that `test` gives at each time. Returns their true states too.
fn census(agents: usize, times: usize, test: impl Fn(usize, usize) -> Option<f64>) -> (Scenario, Vec<u8>) {
    let mut scenario = Scenario::equal(Compartments::Sis, agents, [0.2, 0.0, 0.0], 1.0, &vec![0; times]);
    scenario.infection = (0..agents).map(|agent| 0.2 + 0.07 * (agent % 11) as f64).collect();
    scenario.recovery = (0..agents).map(|agent| 0.1 + 0.05 * (agent % 7) as f64).collect();
    scenario.reports.fill(Report::None);
    for (time, agent) in (0..times).flat_map(|time| (0..agents).map(move |agent| (time, agent))) {
        let with = |accuracy| AgentTest { time, agent, positive: false, sensitivity: accuracy, specificity: accuracy };
        scenario.tests.extend(test(time, agent).map(with));
    }
    let states = scenario.redraw_data(&mut stream(1));
    (scenario, states)
}

fn run(scenario: &Scenario, particles: usize, seed: u64) -> (f64, Diagnostics) {
    let options = FilterOptions::new(Method::Auto, particles, seed);
    let mut filter = Filter::new(&scenario.model(), &scenario.observations(), &options, &mut unwatched()).unwrap();
    filter.run(&mut unwatched()).unwrap();
    (filter.log_likelihood(), filter.check(&mut unwatched()).unwrap())
}

/// The log-probability of `after` two steps from `before`. Given how many are infectious between, agents are independent.
fn two_steps(scenario: &Scenario, before: &[u8], after: &[u8]) -> f64 {
    let agents = before.len();
    let chance = |agent: usize, from: u8, to: u8, infectious: usize| {
        let ill = match from {
            INFECTIOUS => 1.0 - scenario.recovery[agent],
            _ => scenario.infection[agent] * infectious as f64 / agents as f64,
        };
        if to == INFECTIOUS { ill } else { 1.0 - ill }
    };
    let at_first = before.iter().filter(|&&state| state == INFECTIOUS).count();
    let with_count = |count: usize| {
        let mut sums = vec![0.0; count + 1];
        sums[0] = 1.0;
        for agent in 0..agents {
            let [well, ill] = [0, INFECTIOUS].map(|between| {
                chance(agent, before[agent], between, at_first) * chance(agent, between, after[agent], count)
            });
            (1..=count).rev().for_each(|so_far| sums[so_far] = sums[so_far] * well + sums[so_far - 1] * ill);
            sums[0] *= well;
        }
        sums[count]
    };
    (0..=agents).map(with_count).sum::<f64>().ln()
}

#[test]
fn a_census_at_every_other_time_gives_the_exact_likelihood() {
    let agents = 200;
    let (scenario, states) = census(agents, 11, |time, _| (time % 2 == 0).then_some(1.0));
    let seen: Vec<&[u8]> = states.chunks(agents).step_by(2).collect();
    let start: f64 = seen[0].iter().map(|&state| if state == INFECTIOUS { 0.2_f64 } else { 0.8 }.ln()).sum();
    let exact = start + seen.windows(2).map(|pair| two_steps(&scenario, pair[0], pair[1])).sum::<f64>();
    assert_unbiased("the census", exact, |seed| run(&scenario, 16, seed).0);
}

#[test]
fn imperfect_tests_of_most_agents_leave_little_variance_and_no_warning() {
    let (scenario, _) = census(500, 30, |time, agent| ((3 * time + agent) % 5 > 0).then_some(0.9));
    let (particles, runs) = (16, 20);
    let (logs, found): (Vec<_>, Vec<_>) = (0..runs).map(|seed| run(&scenario, particles, seed)).unzip();
    let reference = run(&scenario, 512, runs).0;
    let squared_error = logs.iter().map(|log| (log - reference).powi(2)).sum::<f64>() / runs as f64;
    assert!(particles as f64 * squared_error < 1.0, "{logs:?} against {reference}");
    assert!(found.iter().all(|diagnostics| diagnostics.warning.is_none()), "{found:?}");
}
