//! Smoothing and forecasts.

use crate::cases::{Case, Source, covering_cases};
use crate::harness::*;
use crate::reference::Posterior;
use crate::support::{assert_close, check_each, frequencies, unwatched};
use epismc::filter::Method;
use epismc::infer::{ForecastOptions, Likelihood, Series, SmoothOptions, forecast, smooth};

const SAMPLES: usize = 2000;
const SCHEDULE: [bool; 3] = [false, true, true];

/// Each case with one of the ways to draw trajectories, in turn.
fn cases(first_seed: u64) -> impl Iterator<Item = (String, (Case, Likelihood))> {
    let ways = [Likelihood::filter(Method::Auxiliary, 32), Likelihood::default(), Likelihood::Exact];
    covering_cases(first_seed).into_iter().zip(ways.into_iter().cycle()).map(|((name, case), way)| (name, (case, way)))
}

/// The case carried on to the end of the schedule, with counts that are not known yet and no further records.
fn continued(case: &Case) -> Case {
    let mut longer = Case { times: case.times + SCHEDULE.len(), ..case.clone() };
    let report_times = || (case.times..).zip(SCHEDULE).filter(|entry| entry.1).map(|entry| entry.0);
    for source in &mut longer.sources {
        match source {
            Source::Counts(own) => own
                .rows
                .extend((0..own.strata).flat_map(|stratum| report_times().map(move |time| (stratum, time, None)))),
            Source::Records(own) => own.until = own.until.or(Some(case.times - 1)),
            Source::Tests(_) => {}
        }
    }
    longer
}

#[test]
fn smoothing_gives_the_posterior() {
    check_each(cases(0), |name, (case, likelihood)| {
        let ((model, data), exact) = (case.build(), Posterior::new(case).marginals());
        let options = with(|options: &mut SmoothOptions| (options.samples, options.trajectories) = (SAMPLES, SAMPLES));
        let smoothed = smooth(&model, &data, likelihood, &options, &mut unwatched()).unwrap();
        assert!(smoothed.ess > 500.0, "{name}: {} effective samples", smoothed.ess);
        if *likelihood == Likelihood::Exact {
            assert_close(name, &smoothed.probabilities, &exact, 1e-8);
        }
        assert_shares(name, &smoothed.probabilities, &exact, smoothed.ess);
        // Drawing equally weighted trajectories at most doubles the variance.
        assert_shares(name, &frequencies(&smoothed.trajectories, model.states()), &exact, smoothed.ess / 2.0);
        assert_possible(name, case, &smoothed.trajectories[..20]);
    });
}

#[test]
fn a_forecast_has_the_law_of_every_state_and_series() {
    check_each(cases(100), |name, (case, likelihood)| {
        let ((model, data), longer) = (case.build(), continued(case));
        let options =
            with(|options: &mut ForecastOptions| (options.samples, options.schedule) = (SAMPLES, SCHEDULE.into()));
        let (result, reference) =
            (forecast(&model, &data, likelihood, &options, &mut unwatched()).unwrap(), Posterior::new(&longer));
        assert_eq!((result.times(), model.count_series()), (longer.times, case.series().count()), "{name}");
        assert!(result.ess() > 500.0, "{name}: {} effective samples", result.ess());
        let assert_law = |series: Series, probability: &dyn Fn(usize, usize) -> f64| {
            let paths = result.paths(series).unwrap();
            for time in 0..longer.times {
                let found = [0, 1, 2, 3].map(|count| share(paths.chunks(longer.times), |path| path[time] == count));
                let exact = [0, 1, 2, 3].map(|count| probability(time, count));
                assert_shares(&format!("{name}, {series:?} at {time}"), &found, &exact, result.ess() / 2.0);
            }
        };
        for (code, state) in (0..).zip(case.states()) {
            assert_law(Series::State(code), &|time, count| {
                reference.mean(time, |world| {
                    f64::from(world.agents.iter().filter(|own| own.state == state).count() == count)
                })
            });
        }
        for (series, (counts, stratum)) in case.series().enumerate() {
            assert_law(Series::TotalIn(series), &|time, count| {
                reference.mean(time, |world| f64::from(world.totals[series] == count))
            });
            assert_law(Series::ReportedIn(series), &|time, count| {
                reference.mean(time, |world| counts.probability(stratum, time, count, world.totals[series]))
            });
        }
    });
}
