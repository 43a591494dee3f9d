use crate::enumeration::enumerate;
use crate::support::*;
use epismc::exact::ForwardBackward;
use epismc::gibbs::{self, GibbsOptions, RunLength, find_trajectory, sweep};
use epismc::model::{Compartments, Model, Report, Trajectory};
use epismc::{Error, Monitor, stream};

/// A weight that is never drawn, so that an update which cannot stand alone is tested alone.
const NEVER: f64 = 1e-30;

fn mixture([single_site, block, swap, resimulate]: [f64; 4], block_size: usize) -> GibbsOptions {
    let mut options = GibbsOptions::default();
    (options.single_site, options.block, options.swap, options.resimulate) = (single_site, block, swap, resimulate);
    options.block_size = block_size;
    options
}

fn single_updates() -> [GibbsOptions; 3] {
    [mixture([1.0, NEVER, 0.0, 0.0], 2), mixture([0.0, 1.0, 0.0, 0.0], 2), mixture([0.0, NEVER, 1.0, 0.0], 2)]
}

/// Starts from exact draws, and checks that the sweeps which follow keep the exact marginals.
fn assert_invariant(name: &str, scenario: &Scenario, options: &GibbsOptions) {
    let (model, observations) = (&scenario.model(), scenario.observations());
    let posterior = ForwardBackward::new(model, &observations, &mut unwatched()).unwrap();
    assert_marginals(&format!("{name}, {options:?}"), &enumerate(scenario).smoothing, |seed| {
        let mut rng = stream(seed);
        let mut trajectory = posterior.sample_trajectories(1, &mut rng, &mut unwatched()).unwrap().remove(0);
        let next = |_| {
            sweep(model, &observations, &mut trajectory, options, &mut rng, &mut unwatched()).unwrap();
            trajectory.clone()
        };
        frequencies(&(0..2).map(next).collect::<Vec<_>>(), scenario.states())
    });
}

/// Checks one long chain from the start that the library finds, by the means of its batches.
fn assert_converges(name: &str, scenario: &Scenario, options: &GibbsOptions) {
    let (model, observations, mut rng) = (scenario.model(), scenario.observations(), stream(1));
    let mut trajectory = find_trajectory(&model, &observations, 1, &mut unwatched()).unwrap();
    assert_marginals(&format!("{name}, {options:?}"), &enumerate(scenario).smoothing, |_| {
        let next = |_| {
            sweep(&model, &observations, &mut trajectory, options, &mut rng, &mut unwatched()).unwrap();
            trajectory.clone()
        };
        frequencies(&(0..100).map(next).collect::<Vec<_>>(), scenario.states())
    });
}

#[test]
fn each_update_keeps_the_posterior() {
    use Feature::*;
    let cases: [(Compartments, &[Feature]); 5] = [
        (Compartments::Sis, &[]),
        (Compartments::Sir, &[Network]),
        (Compartments::Sis, &[Layers, Incidence, Gaps, Tests, Intervention]),
        (Compartments::Sir, &[WeightedEdges, DirectedEdges, Exponential, External, NegativeBinomial, VaryingReporting]),
        (Compartments::Seir, &[StepSize, MissingValues, Incidence, Poisson, PerfectTests]),
    ];
    for (seed, (compartments, features)) in (1..).zip(cases) {
        let scenario = sized_scenario(compartments, 3, 4, features, seed);
        for options in single_updates() {
            assert_invariant(&format!("{compartments} {features:?}"), &scenario, &options);
        }
    }
}

#[test]
fn resimulation_keeps_the_posterior() {
    let scenario = sized_scenario(Compartments::Sis, 2, 3, &[Feature::Incidence, Feature::Gaps, Feature::Tests], 1);
    assert_invariant("SIS", &scenario, &mixture([0.0, NEVER, 0.0, 1.0], 2));
}

/// The callback's updates use whole densities, so equal draws check every local shortcut to rounding error.
#[test]
fn local_updates_make_the_same_draws_as_those_of_a_callback() {
    let large = (0..30).map(|seed| {
        let (small, features) = mixed_scenario(seed);
        (format!("12 agents, {features:?}"), sized_scenario(small.compartments, 12, 7, &features, seed))
    });
    let cases = COMPARTMENTS.into_iter().flat_map(feature_cases).chain(edge_cases()).chain(large);
    for (name, mut scenario) in cases {
        let start = Trajectory::new(scenario.agents(), scenario.redraw_data(&mut stream(1))).unwrap();
        let observations = scenario.observations();
        let options = mixture([1.0, 1.0, 1.0, 0.0], 3);
        let [local, whole] = [scenario.model(), scenario.callback_model()].map(|model| {
            let (mut trajectory, mut rng) = (start.clone(), stream(2));
            for _ in 0..8 {
                sweep(&model, &observations, &mut trajectory, &options, &mut rng, &mut unwatched()).unwrap();
            }
            trajectory
        });
        assert_eq!(local, whole, "{name}");
    }
}

#[test]
fn the_papers_mixtures_converge() {
    for (seed, compartments) in (1..).zip([Compartments::Sis, Compartments::Sir]) {
        let scenario = sized_scenario(compartments, 3, 3, &[], seed);
        for options in [mixture([1.0, 0.0, 1.0, 0.0], 1), mixture([0.0, 1.0, 1.0, 0.0], 5)] {
            assert_converges(&compartments.to_string(), &scenario, &options);
        }
    }
}

#[test]
fn the_default_converges_where_every_case_is_reported() {
    // The epidemic ends, and the counts leave open how many were ever infected.
    let sir = Scenario {
        infection: vec![0.9, 0.5, 0.7, 0.3],
        ..Scenario::equal(Compartments::Sir, 4, [0.3, 0.0, 0.5], 1.0, &[1, 2, 1, 0])
    };
    assert_converges("SIR", &sir, &GibbsOptions::default());
    let sis = Scenario { compartments: Compartments::Sis, ..sir };
    assert_converges("SIS by swaps", &sis, &mixture([1.0, 0.0, 1.0, 0.0], 1));
}

#[test]
fn resimulation_crosses_between_parts_of_a_network() {
    // Both cases are in one pair or both in the other: no block of 2 and no swap leads from one to the other.
    let mut scenario = Scenario::equal(Compartments::Sir, 4, [0.25, 0.9, 0.05], 1.0, &[1, 2]);
    scenario.layers = vec![PlainLayer::new(PlainContacts::edges(&[[0, 1], [2, 3]]))];
    assert_converges("two pairs", &scenario, &mixture([1.0, 1.0, 1.0, 3.0], 2));
}

#[test]
fn the_static_posterior_by_scans_and_swaps() {
    let scenario = sized_scenario(Compartments::Sis, 8, 1, &[], 3);
    assert_converges("one time point", &scenario, &mixture([1.0, 0.0, 1.0, 0.0], 1));
}

#[test]
fn a_run_returns_marginals_and_thinned_draws() {
    let scenario = sized_scenario(Compartments::Sir, 3, 4, &[Feature::Tests], 1);
    let (model, observations) = (scenario.model(), scenario.observations());
    let run = |warmup, draws, thin, seed| {
        let length = RunLength { warmup, draws, thin };
        gibbs::sample(&model, &observations, &GibbsOptions::default(), length, seed, &mut unwatched()).unwrap()
    };
    assert_marginals("marginals", &enumerate(&scenario).smoothing, |seed| run(10, 2, 25, seed).marginals);
    let (all, thinned) = (run(0, 12, 1, 7), run(4, 2, 4, 7));
    assert_eq!(thinned.trajectories, [all.trajectories[7].clone(), all.trajectories[11].clone()]);
    assert_close("marginals", &thinned.marginals, &frequencies(&all.trajectories[4..], 3), 1e-14);
}

#[test]
fn a_start_is_found_and_stays_possible() {
    let large = (0..6).map(|seed| {
        let features = [Feature::FullReporting, [Feature::Network, Feature::Incidence][seed as usize % 2]];
        (format!("60 agents, seed {seed}"), sized_scenario(COMPARTMENTS[seed as usize % 3], 60, 12, &features, seed))
    });
    for (name, scenario) in edge_cases().into_iter().chain(extreme_cases()).chain(mixed_cases(0..30)).chain(large) {
        let length = RunLength { warmup: 0, draws: 3, thin: 4 };
        let options = GibbsOptions::default();
        let found = gibbs::sample(&scenario.model(), &scenario.observations(), &options, length, 1, &mut unwatched());
        for trajectory in found.unwrap_or_else(|error| panic!("{name}: {error}")).trajectories {
            assert!(scenario.log_density(trajectory.states()).is_finite(), "{name}");
        }
    }
}

#[test]
fn impossible_data_have_no_start() {
    for (_, scenario, _) in impossible_cases() {
        let start = find_trajectory(&scenario.model(), &scenario.observations(), 1, &mut unwatched());
        assert_error(start, Error::Invalid, &["impossible", "time"]);
    }
}

#[test]
fn bad_input_is_named_and_changes_nothing() {
    let mut scenario = Scenario::equal(Compartments::Sir, 12, [0.5; 3], 1.0, &[12, 12]);
    let start = Trajectory::new(12, vec![1; 24]).unwrap();
    let attempt = |scenario: &Scenario, model: Model, options: GibbsOptions| {
        let mut trajectory = start.clone();
        let result =
            sweep(&model, &scenario.observations(), &mut trajectory, &options, &mut stream(1), &mut unwatched());
        assert_eq!(trajectory, start);
        result
    };
    let with = |weights, block_size| attempt(&scenario, scenario.model(), mixture(weights, block_size));
    assert_error(with([f64::NAN, 1.0, 1.0, 1.0], 2), Error::Invalid, &["single_site is NaN"]);
    assert_error(with([1.0, 1.0, -1.0, 1.0], 2), Error::Invalid, &["swap is -1"]);
    assert_error(with([0.0, 0.0, 1.0, 1.0], 2), Error::Invalid, &["single_site and block are both 0"]);
    assert_error(with([1.0; 4], 0), Error::Invalid, &["block_size is 0"]);
    assert_error(with([1.0; 4], 11), Error::Limit, &["block_size is 11"]);
    assert_error(with([1.0, 0.0, 1.0, 1.0], 3), Error::Unsupported, &["reporting rate is 1", "block"]);
    assert_error(with([1.0; 4], 1), Error::Unsupported, &["block_size of at least 2"]);
    let latent = Scenario { compartments: Compartments::Seir, ..scenario.clone() };
    assert_error(
        attempt(&latent, latent.callback_model(), mixture([1.0; 4], 10)),
        Error::Limit,
        &["block of 10", "4^10"],
    );
    scenario.reports[1] = Report::Count(3);
    assert_error(attempt(&scenario, scenario.model(), GibbsOptions::default()), Error::Invalid, &["probability 0"]);
    scenario.reports.pop();
    assert_error(
        attempt(&scenario, scenario.model(), GibbsOptions::default()),
        Error::Invalid,
        &["trajectory has length 24"],
    );
    let length = RunLength { warmup: 0, draws: 1, thin: 0 };
    let unthinned = gibbs::sample(
        &scenario.model(),
        &scenario.observations(),
        &GibbsOptions::default(),
        length,
        1,
        &mut unwatched(),
    );
    assert_error(unthinned, Error::Invalid, &["thin is 0"]);
}

#[test]
fn a_sweep_cancelled_midway_changes_nothing() {
    let mut scenario = sized_scenario(Compartments::Sis, 100, 8, &[], 1);
    let start = Trajectory::new(100, scenario.redraw_data(&mut stream(1))).unwrap();
    let mut trajectory = start.clone();
    // Blocks of 10 take far longer than the time between two reports of progress.
    let (options, mut monitor) = (mixture([0.0, 1.0, 0.0, 0.0], 10), Monitor::new(|progress| progress.done == 0));
    let result =
        sweep(&scenario.model(), &scenario.observations(), &mut trajectory, &options, &mut stream(1), &mut monitor);
    assert_eq!((result, trajectory), (Err(Error::Cancelled), start));
}
