//! However a filter gets to the end, it gives the same bits.

use crate::harness::*;
use crate::support::*;
use epismc::filter::{Filter, FilterOptions, Method};
use epismc::model::{AgentTest, Compartments, Observations, Report};
use epismc::{Error, Monitor};

const ALL_METHODS: [Method; 7] = [
    Method::Bootstrap,
    Method::Auxiliary,
    Method::Controlled,
    Method::Auto,
    Method::Alive,
    Method::ApproximateAuxiliary,
    Method::ApproximateControlled,
];

/// Every method on the paper's models, and those that serve them on richer ones.
fn cases() -> Vec<(String, (Scenario, Method))> {
    let plain = [Compartments::Sis, Compartments::Sir]
        .map(|compartments| (compartments.to_string(), sized_scenario(compartments, 12, 6, &[], 1)));
    [with_methods(plain.to_vec(), &ALL_METHODS), with_methods(mixed_cases(0..9), &METHODS)].concat()
}

fn fresh(scenario: &Scenario, method: Method) -> Filter {
    start(&scenario.model(), &scenario.observations(), &with_history(options(method)))
}

#[test]
fn steps_clones_and_restored_copies_end_as_a_whole_run_does() {
    check_each(cases(), |name, (scenario, method)| {
        let expected = outputs(&finished(fresh(scenario, *method)));
        let mut filter = fresh(scenario, *method);
        for time in 0..=scenario.times() {
            assert_eq!(filter.times_done(), time, "{name}");
            let restored = Filter::restore(&scenario.model(), &filter.save().unwrap()).unwrap();
            assert_eq!(outputs(&restored), outputs(&filter), "{name}: restored at {time}");
            assert_eq!(outputs(&finished(restored)), expected, "{name}: restored at {time} and run");
            assert_eq!(outputs(&finished(filter.try_clone().unwrap())), expected, "{name}: cloned at {time}");
            assert_eq!(filter.step(&mut unwatched()), Ok(time < scenario.times()), "{name}");
        }
        assert_eq!(outputs(&filter), expected, "{name}: stepped");
    });
}

#[test]
fn history_changes_nothing_and_the_seed_does() {
    check_each(cases(), |name, (scenario, method)| {
        let (kept, plain) = (finished(fresh(scenario, *method)), run(scenario, &options(*method)));
        assert_eq!((kept.increments(), kept.particles()), (plain.increments(), plain.particles()), "{name}");
        let other = run(scenario, &with_history(seeded(&options(*method), 1)));
        assert_ne!(outputs(&other), outputs(&kept), "{name}");
    });
}

#[test]
fn reports_taken_as_they_arrive_give_the_same_bits() {
    let online = [Method::Bootstrap, Method::Auxiliary, Method::Alive];
    check_each(with_methods(mixed_cases(0..30), &online), |name, (scenario, method)| {
        let (all, mut filter) = (
            scenario.observations(),
            start(&scenario.model(), &Observations::default(), &with_history(options(*method))),
        );
        for (time, &report) in scenario.reports.iter().enumerate() {
            filter.observe(report, all.tests_at(time), &mut unwatched()).unwrap();
            filter = Filter::restore(&scenario.model(), &filter.save().unwrap()).unwrap();
        }
        assert_eq!(filter.observations(), &all, "{name}");
        assert_eq!(outputs(&filter), outputs(&finished(fresh(scenario, *method))), "{name}");
    });
}

#[test]
fn a_refused_report_is_not_kept() {
    let mut filter = finished(fresh(&random_scenario(Compartments::Sis, &[], 1), Method::Auxiliary));
    let before = filter.save().unwrap();
    let test = |time, agent| [AgentTest { time, agent, positive: true, sensitivity: 0.9, specificity: 0.9 }];
    assert_error(filter.observe(Report::None, &test(6, 5), &mut unwatched()), Error::Invalid, &["agent 5"]);
    assert_error(filter.observe(Report::None, &test(2, 0), &mut unwatched()), Error::Invalid, &["time 2"]);
    assert_eq!(filter.observe(Report::Count(1), &test(6, 0), &mut cancelling()), Err(Error::Cancelled));
    assert_eq!(filter.save().unwrap(), before);
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    // With fewer agents or steps, the bootstrap filter would not start all three threads.
    let large = |compartments, features: &[Feature]| {
        (format!("{compartments} {features:?}"), sized_scenario(compartments, 160, 18, features, 1))
    };
    let cases = [
        with_methods(vec![large(Compartments::Sis, &[Feature::Network])], &ALL_METHODS),
        with_methods(vec![large(Compartments::Sir, &[Feature::Tests])], &GUIDED),
        with_methods(vec![large(Compartments::Seir, &[Feature::Layers, Feature::Incidence, Feature::Gaps])], &METHODS),
    ];
    check_each(cases.concat(), |name, (scenario, method)| {
        let [one, two, three] = [1, 2, 3].map(|threads| {
            let mut options = with_history(FilterOptions::new(*method, 251, 1));
            (options.threads, options.ess_threshold) = (threads, 1.0);
            outputs(&run(scenario, &options))
        });
        assert!(one == two && one == three, "{name}");
    });
}

#[test]
fn a_cancelled_filter_goes_on_to_the_same_bits() {
    check_each(cases(), |name, (scenario, method)| {
        let mut filter = fresh(scenario, *method);
        for _ in 0..scenario.times() {
            let before = outputs(&filter);
            assert_eq!(filter.run(&mut cancelling()), Err(Error::Cancelled), "{name}");
            assert_eq!(outputs(&filter), before, "{name}");
            filter.step(&mut unwatched()).unwrap();
        }
        assert_eq!(outputs(&filter), outputs(&finished(fresh(scenario, *method))), "{name}");
    });
}

#[test]
fn a_filter_cancelled_within_a_step_goes_on_to_the_same_bits() {
    let scenario = sized_scenario(Compartments::Sis, 4, 4, &[], 1);
    let mut custom = scenario.custom();
    let rule = custom.dynamics.clone();
    // Slow enough that the monitor's second report is due within the step.
    custom.dynamics =
        std::sync::Arc::new(move |time: usize, values: &[f64], previous: &[u8], probabilities: &mut [f64]| {
            std::thread::sleep(std::time::Duration::from_millis(if time == 2 { 60 } else { 0 }));
            rule.probabilities(time, values, previous, probabilities)
        });
    let model = epismc::model::Model::custom(custom, scenario.reporting.clone()).unwrap();
    let mut options = with_history(options(Method::Auxiliary));
    options.ess_threshold = 1.0;
    let (mut filter, mut reports) = (start(&model, &scenario.observations(), &options), 0);
    let mut monitor = Monitor::new(|progress| {
        reports += 1;
        progress.total == 4 && reports == 1
    });
    assert_eq!(filter.run(&mut monitor), Err(Error::Cancelled));
    assert_eq!(outputs(&finished(filter)), outputs(&finished(start(&model, &scenario.observations(), &options))));
}

#[test]
fn damaged_bytes_and_other_models_are_refused() {
    let mut scenario = sized_scenario(Compartments::Sir, 3, 3, &[], 1);
    let (model, bytes) = (scenario.model(), finished(fresh(&scenario, Method::Auto)).save().unwrap());
    for at in 0..bytes.len() {
        assert_error(Filter::restore(&model, &bytes[..at]), Error::Saved, &["truncated"]);
        let mut damaged = bytes.clone();
        damaged[at] ^= 0x10;
        assert!(matches!(Filter::restore(&model, &damaged), Err(Error::Saved(_))), "byte {at}");
    }
    assert_error(
        Filter::restore(&model.with_parameters(&[0.25]).unwrap(), &bytes),
        Error::Saved,
        &["reporting", "0.25"],
    );
    scenario.recovery[1] /= 2.0;
    assert_error(Filter::restore(&scenario.model(), &bytes), Error::Saved, &["another model"]);
}
