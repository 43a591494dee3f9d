use crate::enumeration::enumerate;
use crate::support::*;
use epismc::model::{Compartments, Model, Rate, Reporting};
use epismc::static_model::{self, Estimator, Sampler, sample, total_probabilities};
use epismc::{Error, stream};

const ALIVE: Estimator = Estimator::Alive { samples: 2, max_attempts: 100_000 };
const ESTIMATORS: [Estimator; 4] =
    [Estimator::Exact, Estimator::TranslatedPoisson, Estimator::MonteCarlo { samples: 5 }, ALIVE];
const UNEQUAL: [f64; 7] = [0.1, 0.9, 0.35, 0.0, 0.6, 1.0, 0.2];

fn survey(initial: &[f64], reporting: Reporting, count: usize) -> (Model, Scenario) {
    let model = static_model::model(Rate::PerAgent(initial.to_vec()), reporting.clone()).unwrap();
    let equal = Scenario::equal(Compartments::Sis, initial.len(), [0.0; 3], 1.0, &[count]);
    (model, Scenario { initial: initial.to_vec(), reporting, ..equal })
}

fn reportings() -> [Reporting; 5] {
    let mut scaled = Reporting::binomial(0.9);
    scaled.multiplier = vec![0.5];
    [
        Reporting::binomial(0.7),
        Reporting::binomial(1.0),
        scaled,
        Reporting::poisson(1.2),
        Reporting::negative_binomial(0.8, 2.0),
    ]
}

fn estimate(model: &Model, count: usize, estimator: Estimator, seed: u64) -> epismc::Result<f64> {
    static_model::log_likelihood(model, count, estimator, &mut stream(seed), &mut unwatched())
}

/// Every set of infectious agents, with its posterior probability.
fn populations(scenario: &Scenario) -> Vec<(Vec<u8>, f64)> {
    let log_likelihood = enumerate(scenario).log_likelihood;
    let population = |code: usize| {
        let states: Vec<u8> = (0..scenario.agents()).map(|agent| (code >> agent & 1) as u8).collect();
        let probability = (scenario.log_density(&states) - log_likelihood).exp();
        (states, probability)
    };
    (0..1 << scenario.agents()).map(population).collect()
}

#[test]
fn the_exact_likelihood_matches_enumeration() {
    let extremes = [Reporting::binomial(0.0), Reporting::binomial(1e-300), Reporting::binomial(1.0 - 1e-16)];
    for reporting in reportings().into_iter().chain(extremes) {
        for initial in [&UNEQUAL[..], &[0.3], &[1e-300, 1.0 - 1e-16, 1e-300, 0.5]] {
            for count in 0..9 {
                let (model, scenario) = survey(initial, reporting.clone(), count);
                let found = [model, scenario.callback_model()]
                    .map(|model| estimate(&model, count, Estimator::Exact, 1).unwrap());
                let name = format!("{initial:?}, {reporting:?}, count {count}");
                assert_close(&name, &found, &[enumerate(&scenario).log_likelihood; 2], 1e-11);
            }
        }
    }
}

#[test]
fn coefficients_of_fifty_keep_their_complements() {
    let model = static_model::model(Rate::intercept(1000, 50.0).unwrap(), Reporting::binomial(1.0)).unwrap();
    let names: Vec<&str> = model.parameters().iter().map(|parameter| parameter.name.as_str()).collect();
    assert_eq!(names, ["initial[(Intercept)]", "reporting"]);
    let opposite = model.with_parameters(&[-50.0, 1.0]).unwrap();
    let found =
        [estimate(&model, 1, Estimator::Exact, 1).unwrap(), estimate(&opposite, 999, Estimator::Exact, 1).unwrap()];
    assert_close("one exception", &found, &[f64::ln(1000.0) - 50.0 * 999.0; 2], 1e-12);
}

#[test]
fn simulation_estimators_are_unbiased() {
    for reporting in reportings() {
        let (model, scenario) = survey(&UNEQUAL, reporting, 4);
        let exact = enumerate(&scenario).log_likelihood;
        for estimator in
            [Estimator::MonteCarlo { samples: 3 }, ALIVE, Estimator::Alive { samples: 6, max_attempts: 100_000 }]
        {
            let name = format!("{estimator:?}, {:?}", scenario.reporting);
            assert_unbiased(&name, exact, |seed| estimate(&model, 4, estimator, seed).unwrap());
        }
    }
}

#[test]
fn only_plain_monte_carlo_gives_zero_for_a_possible_count() {
    let (model, _) = survey(&[0.5; 8], Reporting::binomial(1.0), 0);
    let zeros = |estimator, count| {
        (0..50).filter(|&seed| estimate(&model, count, estimator, seed).unwrap().is_infinite()).count()
    };
    assert!(zeros(Estimator::MonteCarlo { samples: 2 }, 8) > 40);
    assert_eq!([zeros(ALIVE, 8), zeros(Estimator::TranslatedPoisson, 0)], [0, 0]);
}

#[test]
fn translated_poisson_follows_the_papers_formula_and_is_close() {
    let initial: Vec<f64> = (0..1000).map(|agent| 0.2 + 0.0005 * f64::from(agent)).collect();
    let (model, scenario) = survey(&initial, Reporting::binomial(0.8), 370);
    let (mean, squares): (f64, f64) = (initial.iter().sum(), initial.iter().map(|chance| chance * chance).sum());
    let (shift, rate) = (squares as usize, mean - squares.floor());
    let (mut poisson, mut expected) = ((-rate).exp(), 0.0);
    for total in shift..=1000 {
        expected += poisson * scenario.report_log_density(0, 370, total).exp();
        poisson *= rate / (total - shift + 1) as f64;
    }
    let found = estimate(&model, 370, Estimator::TranslatedPoisson, 1).unwrap();
    assert_close("the formula", &[found], &[expected.ln()], 1e-10);
    assert_close("the exact value", &[found], &[estimate(&model, 370, Estimator::Exact, 1).unwrap()], 0.01);
}

#[test]
fn the_posterior_of_the_true_count_matches_enumeration() {
    for reporting in reportings() {
        let (model, scenario) = survey(&UNEQUAL, reporting, 3);
        let mut expected = [0.0; 8];
        for (states, probability) in populations(&scenario) {
            expected[scenario.total(0, &[], &states)] += probability;
        }
        assert_close("totals", &total_probabilities(&model, 3, &mut unwatched()).unwrap(), &expected, 1e-12);
    }
}

#[test]
fn draws_have_the_exact_joint_law() {
    for sampler in [Sampler::Exact, Sampler::Swaps { sweeps: 20 }] {
        for reporting in [Reporting::binomial(0.6), Reporting::poisson(1.0)] {
            let (model, scenario) = survey(&UNEQUAL, reporting, 3);
            let expected: Vec<f64> = populations(&scenario).into_iter().map(|(_, probability)| probability).collect();
            assert_marginals(&format!("{sampler:?}"), &expected, |seed| {
                let draws = sample(&model, 3, sampler, 32, &mut stream(seed), &mut unwatched()).unwrap();
                let mut shares = vec![0.0; expected.len()];
                for (agents, &total) in draws.agents.chunks_exact(7).zip(&draws.totals) {
                    let code = agents.iter().rev().fold(0, |code, &infectious| 2 * code + usize::from(infectious));
                    assert_eq!(code.count_ones() as usize, total);
                    shares[code] += 1.0 / 32.0;
                }
                shares
            });
        }
    }
}

#[test]
fn approximate_draws_are_close_for_many_agents() {
    let initial: Vec<f64> = (0..120).map(|agent| [0.1, 0.3][agent % 2]).collect();
    let (model, scenario) = survey(&initial, Reporting::binomial(0.6), 18);
    // An agent of each kind is infectious and then reported or not, beside the other 119.
    let expected = [0, 1].map(|agent| {
        let (others, _) = survey(&[&initial[..agent], &initial[agent + 1..]].concat(), scenario.reporting.clone(), 0);
        let chance = |model, count| estimate(model, count, Estimator::Exact, 1).unwrap().exp();
        initial[agent] * (0.6 * chance(&others, 17) + 0.4 * chance(&others, 18)) / chance(&model, 18)
    });
    assert_marginals("by kind", &expected, |seed| {
        let draw =
            sample(&model, 18, Sampler::Approximate { sweeps: 10 }, 1, &mut stream(seed), &mut unwatched()).unwrap();
        (0..2).map(|kind| draw.agents[kind..].iter().step_by(2).map(|&is| f64::from(is) / 60.0).sum()).collect()
    });
}

#[test]
fn an_impossible_count_has_zero_likelihood_and_no_posterior() {
    for (rate, count) in [(0.7, 7), (1.0, 0), (0.0, 1)] {
        let (model, _) = survey(&UNEQUAL, Reporting::binomial(rate), count);
        assert_eq!(ESTIMATORS.map(|estimator| estimate(&model, count, estimator, 1).unwrap()), [f64::NEG_INFINITY; 4]);
        let words = [format!("count {count} is impossible")];
        assert_error(total_probabilities(&model, count, &mut unwatched()), Error::Invalid, &words);
        assert_error(
            sample(&model, count, Sampler::Exact, 1, &mut stream(1), &mut unwatched()),
            Error::Invalid,
            &words,
        );
    }
}

#[test]
fn the_alive_estimator_stops_at_its_cap() {
    let (model, _) = survey(&[1e-6; 5], Reporting::binomial(0.5), 5);
    let capped = estimate(&model, 5, Estimator::Alive { samples: 4, max_attempts: 1000 }, 1);
    assert_error(capped, Error::Limit, &["0 of 4", "1000 attempts", "max_attempts"]);
}

#[test]
fn bad_input_and_cancellation() {
    let new = |initial| static_model::model(Rate::PerAgent(initial), Reporting::binomial(0.5));
    assert_error(new(vec![]), Error::Invalid, &["agents is 0"]);
    assert_error(new(vec![0.5, f64::NAN]), Error::Invalid, &["initial[1] is NaN"]);
    let model = new(vec![0.5; 3]).unwrap();
    assert_error(estimate(&model, 1, Estimator::MonteCarlo { samples: 0 }, 1), Error::Invalid, &["samples is 0"]);
    assert_error(
        estimate(&model, 1, Estimator::Alive { samples: 1, max_attempts: 9 }, 1),
        Error::Invalid,
        &["samples is 1"],
    );
    assert_error(
        estimate(&model, 1, Estimator::Alive { samples: 5, max_attempts: 4 }, 1),
        Error::Invalid,
        &["max_attempts is 4"],
    );
    assert_error(estimate(&model, usize::MAX, Estimator::Exact, 1), Error::Limit, &["count"]);
    let draw = |sampler, draws, mut monitor| sample(&model, 1, sampler, draws, &mut stream(1), &mut monitor);
    assert_error(draw(Sampler::Exact, 0, unwatched()), Error::Invalid, &["draws is 0"]);
    assert_error(draw(Sampler::Swaps { sweeps: 0 }, 1, unwatched()), Error::Invalid, &["sweeps is 0"]);
    assert_eq!(draw(Sampler::Exact, 1, cancelling()), Err(Error::Cancelled));
    for estimator in ESTIMATORS {
        assert_eq!(
            static_model::log_likelihood(&model, 1, estimator, &mut stream(1), &mut cancelling()),
            Err(Error::Cancelled)
        );
    }
}
