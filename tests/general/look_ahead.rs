//! The default filter's twists where they are not exact: tables of households, feedback on totals, and imitated rules.

use crate::cases::*;
use crate::harness::*;
use crate::support::{assert_close, assert_unbiased, assert_weighted_marginals, unwatched};
use epismc::exact::{self, ForwardBackward};
use epismc::filter::{Filter, FilterOptions, Method, Warning};
use epismc::model::{Family, Model, Observations};
use epismc::twist::{Bif, Twist};

fn variance(estimate: impl FnMut(u64) -> f64) -> f64 {
    let logs: Vec<f64> = (1..=200).map(estimate).collect();
    let mean = logs.iter().sum::<f64>() / 200.0;
    logs.iter().map(|log| (log - mean).powi(2)).sum::<f64>() / 199.0
}

fn steered(model: &Model, data: &Observations, bif: &Bif, particles: usize, seed: u64) -> Filter {
    finished(Filter::with_bif(model, data, bif, &FilterOptions::new(Method::Controlled, particles, seed)).unwrap())
}

/// The default twist is unbiased, and has `gain` times less variance than the auxiliary filter. Returns it.
fn assert_steers(name: &str, case: &Case, gain: f64) -> Bif {
    let (model, data) = case.build();
    let (bif, truth) = (
        Bif::agent_level(&model, &data, 1, &mut unwatched()).unwrap(),
        ForwardBackward::new(&model, &data, &mut unwatched()).unwrap(),
    );
    assert_eq!(bif.twist(), Twist::AgentLevel, "{name}");
    assert_unbiased(name, truth.log_likelihood(), |seed| steered(&model, &data, &bif, 7, seed).log_likelihood());
    let last = &truth.marginals().unwrap()[(case.times - 1) * case.agents * model.states()..];
    assert_weighted_marginals(name, last, |seed| {
        let filter = steered(&model, &data, &bif, 23, seed);
        (filter.log_likelihood() - truth.log_likelihood(), filter.filtering_probabilities().unwrap_or_default())
    });
    let own = variance(|seed| steered(&model, &data, &bif, 64, seed).log_likelihood());
    let plain = variance(|seed| {
        finished(start(&model, &data, &FilterOptions::new(Method::Auxiliary, 64, seed))).log_likelihood()
    });
    assert!(own > 0.0 && gain * own < plain, "{name}: {own} against {plain}");
    bif
}

/// New cases every third step, in strata of alternate agents.
fn with_new_cases(mut case: Case, strata: usize) -> Case {
    let (sign, stratum_of) = (
        Sign { states: "I".into(), from: Some(String::new()) },
        (0..case.agents).map(|agent| Some(agent % strata)).collect(),
    );
    let rows =
        (0..strata).flat_map(|stratum| (2..case.times).step_by(3).map(move |time| (stratum, time, Some(0)))).collect();
    case.sources.push(Source::Counts(Counts {
        sign,
        stratum_of,
        strata,
        family: Family::Binomial,
        reporting: Number::all(0.8),
        dispersion: 1.0,
        rows,
    }));
    case
}

#[test]
fn households_that_mix_have_tables() {
    let case = Case::sir(8, 7).in_homes(3).with_swabs().simulated(1);
    let bif = assert_steers("homes", &case, 20.0);
    // The tables also serve other parameters, and a rule.
    for other in [case.with_parameters_times(0.9), Case { form: Form::RuleWithMoves, ..case.clone() }] {
        let (model, data) = other.build();
        let truth = exact::log_likelihood(&model, &data, &mut unwatched()).unwrap();
        assert_unbiased("borrowed tables", truth, |seed| steered(&model, &data, &bif, 15, seed).log_likelihood());
    }
}

#[test]
fn feedback_on_the_totals_is_unbiased() {
    assert_steers("strata", &with_new_cases(Case::sir(7, 9), 2).simulated(3), 1.5);
    let mut staged = with_new_cases(Case::sir(4, 9), 1);
    staged.moves[1].wait = Wait::Stages(2);
    staged.moves.push(Move::plain("R", "S", Number::all(0.3)));
    assert_steers("stages and waning", &staged.simulated(2), 1.5);
}

#[test]
fn feedback_survives_saving_and_serde() {
    let (model, data) = with_new_cases(Case::sir(200, 12), 1).simulated(1).build();
    let mut filter = start(&model, &data, &FilterOptions::new(Method::Auto, 16, 1));
    filter.step(&mut unwatched()).unwrap();
    let restored = finished(Filter::restore(&model, &filter.save().unwrap()).unwrap());
    assert_eq!(restored.increments(), finished(filter).increments());
    let bif = Bif::agent_level(&model, &data, 1, &mut unwatched()).unwrap();
    assert_eq!(postcard::from_bytes::<Bif>(&postcard::to_extend(&bif, Vec::new()).unwrap()).unwrap(), bif);
}

#[test]
fn a_rule_looks_ahead_without_a_stand_in() {
    let mut case = Case { form: Form::Rule, ..Case::sir(7, 7).with_swabs() };
    assert_steers("a rule", &case.clone().simulated(1), 4.0);
    case.moves.push(Move::plain("I", "S", Number::all(0.3)));
    assert_steers("a rule with two exits", &with_new_cases(case, 1).simulated(2), 4.0);
}

/// The exact log-likelihood of one set of `removed` among equal agents, by a chain over their numbers.
fn final_size_log_likelihood(agents: usize, steps: usize, removed: usize, [initial, rate, recovery]: [f64; 3]) -> f64 {
    let choose = |n: usize, k: usize| (0..k).map(|index| (n - index) as f64 / (index + 1) as f64).product::<f64>();
    let binomial =
        |n: usize, p: f64| (0..=n).map(move |k| (k, choose(n, k) * p.powi(k as i32) * (1.0 - p).powi((n - k) as i32)));
    let mut law = vec![vec![0.0; agents + 1]; agents + 1];
    binomial(agents, initial).for_each(|(ill, chance)| law[agents - ill][ill] = chance);
    for _ in 0..steps {
        let before = std::mem::replace(&mut law, vec![vec![0.0; agents + 1]; agents + 1]);
        for (well, ill) in (0..=agents).flat_map(|well| (0..=agents - well).map(move |ill| (well, ill))) {
            let staying: Vec<_> = binomial(ill, (-recovery).exp()).collect();
            for (new, chance) in binomial(well, 1.0 - (-rate * ill as f64 / agents as f64).exp()) {
                staying
                    .iter()
                    .for_each(|(stay, other)| law[well - new][stay + new] += before[well][ill] * chance * other);
            }
        }
    }
    ((0..=agents - removed).map(|ill| law[agents - removed - ill][ill]).sum::<f64>() / choose(agents, removed)).ln()
}

#[test]
fn a_final_size_keeps_its_particles_and_is_honest() {
    let (agents, steps, numbers) = (50, 40, [0.04, 0.45, 0.2]);
    for removed in [2, 25, 45] {
        let moves =
            vec![Move::infection("S", "I", Number::all(numbers[1])), Move::plain("I", "R", Number::all(numbers[2]))];
        let rows = (0..agents).map(|agent| (agent, steps, agent < removed)).collect();
        let sources = vec![Source::Tests(Tests { states: "R".into(), sensitivity: 1.0, specificity: 1.0, rows })];
        let (model, data) =
            Case { initial: vec![('I', Number::all(numbers[0]))], sources, ..Case::new(agents, steps + 1, moves) }
                .build();
        let truth = final_size_log_likelihood(agents, steps, removed, numbers);
        for seed in 1..=10 {
            let filter = finished(start(&model, &data, &FilterOptions::new(Method::Auto, 64, seed)));
            let (gap, found) = (filter.log_likelihood() - truth, filter.check(&mut unwatched()).unwrap());
            assert!(gap.is_finite(), "{removed} removed, seed {seed}: no particle is left");
            assert!(
                found.warning == Some(Warning::Noisy) || gap * gap < 16.0 * found.variance,
                "{removed} removed: {gap} off with {found:?}"
            );
        }
    }
}

#[test]
fn removals_alone_steer_from_the_start() {
    let case = Case { initial: vec![('I', Number::all(0.05))], ..Case::sir(80, 30) }.with_all_entries("R").simulated(1);
    let (model, data) = case.build();
    let estimate = |particles, seed| finished(start(&model, &data, &FilterOptions::new(Method::Auto, particles, seed)));
    let precise = estimate(4096, 0);
    assert!(case.records().any(|own| own.rows.len() > 40) && precise.diagnostics().variance < 0.01);
    for filter in (1..=10).map(|seed| estimate(64, seed)) {
        let error = 5.0 * (filter.check(&mut unwatched()).unwrap().variance + 0.01).sqrt();
        assert_close("removals", &[filter.log_likelihood() - precise.log_likelihood()], &[0.0], error);
    }
}
