//! Forecasts, against ratios of exact likelihoods.

use crate::fixtures::{Problem, assert_chain_mean, short, with};
use crate::support::{Scenario, assert_close, assert_error, unwatched};
use epismc::Error;
use epismc::exact::{self, ForwardBackward};
use epismc::infer::{Forecast, ForecastOptions, Likelihood, Sampler, Series, forecast};
use epismc::model::{Compartments, Counted, Model, Observations, Report};

fn options(schedule: &[bool], samples: usize) -> ForecastOptions {
    with(|options: &mut ForecastOptions| (options.schedule, options.samples) = (schedule.to_vec(), samples))
}

/// The probability of the reports `future` given the data.
fn predictive(model: &Model, observations: &Observations, future: &[Report]) -> f64 {
    let longer = Observations::new(&[observations.reports(), future].concat(), &[]).unwrap();
    let log_likelihood = |data| exact::log_likelihood(model, data, &mut unwatched()).unwrap();
    (log_likelihood(&longer) - log_likelihood(observations)).exp()
}

fn column(forecast: &Forecast, series: Series, time: usize) -> Vec<f64> {
    forecast.paths(series).unwrap().chunks(forecast.times()).map(|path| path[time] as f64).collect()
}

#[test]
fn an_open_window_of_incidence_carries_over_into_the_next_report() {
    let mut scenario = Scenario::equal(Compartments::Sis, 4, [0.4, 0.9, 0.4], 0.7, &[1, 1, 0, 0]);
    scenario.reporting.counted = Counted::Incidence;
    scenario.reports[2..].fill(Report::None);
    // Transmission falls after the data end.
    scenario.multiplier = vec![1.0, 1.0, 1.0, 1.0, 0.5];
    let (model, observations) = (scenario.model(), scenario.observations());
    let gap = Report::None;
    for likelihood in [Likelihood::default(), Likelihood::Exact] {
        let options = options(&[false, true, true], 6000);
        let forecast = forecast(&model, &observations, &likelihood, &options, &mut unwatched()).unwrap();
        assert_eq!((forecast.observed_times(), forecast.times(), forecast.samples()), (4, 7, 6000));
        for (time, before, count) in
            [(5, &[gap][..], 0), (5, &[gap], 2), (5, &[gap], 3), (6, &[gap, Report::Missing], 1)]
        {
            let exact = predictive(&model, &observations, &[before, &[Report::Count(count)]].concat());
            let is_count = |&reported: &f64| f64::from(reported == count as f64);
            let hits: Vec<f64> = column(&forecast, Series::Reported, time).iter().map(is_count).collect();
            assert_chain_mean(&format!("{count} reported at time {time}"), &hits, 1, exact);
        }
        let (totals, new) = (forecast.paths(Series::Total).unwrap(), forecast.paths(Series::NewCases).unwrap());
        assert!(totals.chunks(7).zip(new.chunks(7)).all(|(total, new)| total[5] == new[2..6].iter().sum::<usize>()));
    }
}

#[test]
fn every_state_is_counted_in_the_past_and_the_future() {
    let Problem { model, observations, .. } = Problem::small(Compartments::Sir);
    let (filter, mut options) = (Likelihood::default(), options(&[true, true], 3000));
    let result = forecast(&model, &observations, &filter, &options, &mut unwatched()).unwrap();
    let longer = Observations::new(&[observations.reports(), &[Report::Missing; 2]].concat(), &[]).unwrap();
    let posterior = ForwardBackward::new(&model, &longer, &mut unwatched()).unwrap();
    let mean = |time: usize, state: usize| -> f64 {
        posterior.marginals().unwrap()[time * 12 + state..].iter().step_by(3).take(4).sum()
    };
    for (time, state) in [(0, 0), (0, 1), (3, 1), (5, 2), (7, 1), (7, 2)] {
        let counts = column(&result, Series::State(state), time);
        assert_chain_mean(&format!("state {state} at time {time}"), &counts, 1, mean(time, state.into()));
    }
    assert_chain_mean("a fitted report", &column(&result, Series::Reported, 2), 1, 0.7 * mean(2, 1));
    assert_eq!(result.paths(Series::Total), result.paths(Series::State(1)));

    let mut last = column(&result, Series::Reported, 7);
    last.sort_by(f64::total_cmp);
    let quantiles = result.quantiles(Series::Reported, &[0.0, 0.5, 1.0]).unwrap();
    assert_eq!(quantiles[21..], [last[0], 0.5 * (last[1499] + last[1500]), last[2999]]);
    assert_close(
        "the mean",
        &result.means(Series::Reported).unwrap()[7..],
        &[last.iter().sum::<f64>() / 3000.0],
        1e-12,
    );
    assert_error(result.quantiles(Series::Total, &[1.5]), Error::Invalid, &["probabilities[0] is 1.5"]);
    assert_error(result.means(Series::State(3)), Error::Invalid, &["state is 3"]);
    options.threads = 3;
    assert_eq!(forecast(&model, &observations, &filter, &options, &mut unwatched()).unwrap(), result);
}

#[test]
fn the_posterior_predictive_matches_quadrature() {
    let problem = Problem::small(Compartments::Sis);
    let future = |count| [Report::Missing, Report::Count(count)];
    let law = |model: &Model| (0..4).map(|count| predictive(model, &problem.observations, &future(count))).collect();
    let chains = problem.run(&short(Sampler::default(), 500), 4000);
    let reports =
        column(&chains.forecast(&options(&[true, true], 4000), &mut unwatched()).unwrap(), Series::Reported, 7);
    for (count, exact) in problem.quadrature().means(law).into_iter().enumerate() {
        let hits: Vec<f64> = reports.iter().map(|&reported| f64::from(reported == count as f64)).collect();
        assert_chain_mean(&format!("{count} reported"), &hits, 2, exact);
    }
}
