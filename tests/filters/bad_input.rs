//! Bad settings are named, and so is what a method cannot serve.

use crate::harness::*;
use crate::support::*;
use epismc::filter::{Filter, FilterOptions, Method};
use epismc::model::{AgentTest, Compartments, Model, Report};
use epismc::twist::Bif;
use epismc::{Error, stream};

fn attempt(model: &Model, scenario: &Scenario, options: &FilterOptions) -> epismc::Result<Filter> {
    Filter::new(model, &scenario.observations(), options, &mut unwatched())
}

#[test]
fn bad_options() {
    let scenario = random_scenario(Compartments::Sis, &[], 1);
    let with = |change: fn(&mut FilterOptions)| {
        let mut options = options(Method::Alive);
        change(&mut options);
        attempt(&scenario.model(), &scenario, &options)
    };
    assert_error(with(|options| options.particles = 0), Error::Invalid, &["particles is 0"]);
    assert_error(with(|options| options.particles = usize::MAX), Error::Limit, &["particles", "limit"]);
    assert_error(with(|options| options.ess_threshold = f64::NAN), Error::Invalid, &["ess_threshold is NaN"]);
    assert_error(with(|options| options.ess_threshold = 1.5), Error::Invalid, &["ess_threshold is 1.5"]);
    assert_error(with(|options| options.threads = 0), Error::Invalid, &["threads is 0"]);
    assert_error(with(|options| options.threads = 1 << 20), Error::Limit, &["threads is 1048576"]);
    assert_error(with(|options| options.max_attempts = 3), Error::Invalid, &["max_attempts is 3"]);
    assert_error(with(|options| options.swap_sweeps = 0), Error::Invalid, &["swap_sweeps is 0"]);
}

#[test]
fn a_history_beyond_any_memory_is_refused_at_once() {
    let scenario = Scenario::equal(Compartments::Sis, 10_000, [0.5; 3], 0.5, &[1; 10_000]);
    let options = with_history(FilterOptions::new(Method::Auto, 100_000_000, 1));
    assert_error(attempt(&scenario.model(), &scenario, &options), Error::OutOfMemory, &["bytes"]);
}

#[test]
fn a_test_of_no_agent() {
    let mut scenario = random_scenario(Compartments::Sis, &[], 1);
    scenario.tests.push(AgentTest { time: 1, agent: 5, positive: true, sensitivity: 0.9, specificity: 0.9 });
    for method in METHODS {
        assert_error(attempt(&scenario.model(), &scenario, &options(method)), Error::Invalid, &["agent 5"]);
    }
    assert_error(
        Bif::agent_level(&scenario.model(), &scenario.observations(), 1, &mut unwatched()),
        Error::Invalid,
        &["agent 5"],
    );
}

#[test]
fn what_the_papers_bif_cannot_serve_is_named() {
    let (seir, incidence) =
        (random_scenario(Compartments::Seir, &[], 1), random_scenario(Compartments::Sis, &[Feature::Incidence], 1));
    let sis = random_scenario(Compartments::Sis, &[], 1);
    for method in [Method::Controlled, Method::ApproximateControlled] {
        assert_error(attempt(&seir.model(), &seir, &options(method)), Error::Unsupported, &["BIF", "SEIR"]);
        assert_error(
            attempt(&incidence.model(), &incidence, &options(method)),
            Error::Unsupported,
            &["BIF", "incidence"],
        );
        assert_error(attempt(&sis.callback_model(), &sis, &options(method)), Error::Unsupported, &["BIF", "model"]);
    }
}

#[test]
fn the_mean_field_bif_of_sir_serves_no_callback() {
    let scenario = random_scenario(Compartments::Sir, &[], 1);
    let bif = Bif::mean_field(&scenario.model(), &scenario.observations(), &mut unwatched()).unwrap();
    let filter =
        Filter::with_bif(&scenario.callback_model(), &scenario.observations(), &bif, &options(Method::Controlled));
    assert_error(filter, Error::Unsupported, &["SIR", "model"]);
}

#[test]
fn a_bif_refuses_other_shapes_data_and_methods() {
    let scenario = random_scenario(Compartments::Sis, &[], 1);
    let bif = Bif::agent_level(&scenario.model(), &scenario.observations(), 1, &mut unwatched()).unwrap();
    let with =
        |model: Model, data: &Scenario, method| Filter::with_bif(&model, &data.observations(), &bif, &options(method));
    let (larger, mut later) = (sized_scenario(Compartments::Sis, 7, 6, &[], 1), scenario.clone());
    later.reports[5] = Report::Missing;
    assert_error(with(larger.model(), &scenario, Method::Controlled), Error::Invalid, &["5 agents", "7"]);
    assert_error(with(scenario.model(), &later, Method::Controlled), Error::Invalid, &["other observations"]);
    assert_error(with(scenario.model(), &scenario, Method::Bootstrap), Error::Invalid, &["bootstrap"]);
}

#[test]
fn a_filter_that_looks_ahead_takes_no_more_reports() {
    for method in [Method::Auto, Method::Controlled] {
        let mut filter = run(&random_scenario(Compartments::Sis, &[], 1), &options(method));
        assert_error(
            filter.observe(Report::Count(1), &[], &mut unwatched()),
            Error::Unsupported,
            &[method.to_string()],
        );
    }
}

#[test]
fn results_that_do_not_exist() {
    let scenario = random_scenario(Compartments::Sis, &[], 1);
    let filter = start(&scenario.model(), &scenario.observations(), &options(Method::Auxiliary));
    assert_eq!(filter.log_likelihood(), 0.0);
    assert_error(filter.particles(), Error::Invalid, &["0 time points"]);
    assert_error(
        finished(filter).sample_trajectories(1, &mut stream(1), &mut unwatched()),
        Error::Invalid,
        &["keep_history"],
    );
}

#[test]
fn no_data_have_probability_one() {
    for compartments in [Compartments::Sis, Compartments::Sir] {
        let scenario = Scenario::equal(compartments, 3, [0.5; 3], 0.5, &[]);
        assert_eq!(METHODS.map(|method| run(&scenario, &options(method)).log_likelihood()), [0.0; 5]);
    }
}
