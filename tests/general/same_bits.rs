//! However a filter or a chain gets to the end, it gives the same bits.

use crate::cases::{covering_cases, random_cases, sized_case};
use crate::harness::*;
use crate::support::{check_each, unwatched};
use epismc::filter::{Filter, Method};
use epismc::gibbs::GibbsOptions;
use epismc::infer::{ChainOptions, Chains, Likelihood, Priors, Proposal, Sampler, Start};
use epismc::model::Observations;
use epismc::stream;

/// Everything that a filter tells.
fn outputs(filter: &Filter) -> String {
    let trajectories = filter.sample_trajectories(3, &mut stream(1), &mut unwatched()).ok();
    let record = (filter.log_likelihood(), filter.increments(), filter.ess(), filter.diagnostics());
    format!("{record:?} {:?} {:?} {trajectories:?}", filter.weights(), filter.particles())
}

#[test]
fn a_filter_can_be_saved_and_restored_at_every_time() {
    check_each(covering_cases(0), |name, case| {
        let (model, data) = case.build();
        for method in METHODS.into_iter().chain([Method::ApproximateAuxiliary]) {
            let mut filter = start(&model, &data, &with_history(method, 45, 1));
            let expected = outputs(&finished(filter.try_clone().unwrap()));
            for time in 0..=case.times {
                let restored = Filter::restore(&case.model(), &filter.save().unwrap()).unwrap();
                assert_eq!(restored.observations(), &data, "{name}");
                assert_eq!(outputs(&restored), outputs(&filter), "{name}: {method} restored at {time}");
                assert_eq!(outputs(&finished(restored)), expected, "{name}: {method} restored at {time} and run");
                filter.step(&mut unwatched()).unwrap();
            }
        }
    });
}

#[test]
fn data_taken_as_they_arrive_give_the_bits_of_one_run() {
    check_each(random_cases(0..100), |name, case| {
        let (model, data) = case.build();
        for method in [Method::Bootstrap, Method::Auxiliary, Method::Alive] {
            let mut options = with_history(method, 45, 1);
            options.max_attempts = 100_000;
            // The alive filter gives up on data that blind draws hardly ever fit.
            if method == Method::Alive
                && matches!(start(&model, &data, &options).run(&mut unwatched()), Err(epismc::Error::Limit(_)))
            {
                continue;
            }
            let mut filter = start(&model, &Observations::default(), &options);
            for so_far in (1..=case.times).filter_map(|times| case.first(times)) {
                let longer = Observations::from_rows(&model, &so_far.rows(), Some(so_far.times)).unwrap();
                filter.extend(&longer, &mut unwatched()).unwrap();
                filter = Filter::restore(&model, &filter.save().unwrap()).unwrap();
            }
            assert_eq!(filter.observations(), &data, "{name}");
            assert_eq!(outputs(&filter), outputs(&finished(start(&model, &data, &options))), "{name}: {method}");
        }
    });
}

#[test]
fn a_filter_gives_the_same_bits_on_any_number_of_threads() {
    // A filter starts threads only for enough work.
    check_each((0..10).map(|seed| (format!("seed {seed}"), sized_case(seed, 24, 5))), |name, case| {
        let (model, data) = case.build();
        for (method, particles) in [(Method::Bootstrap, 5000), (Method::Auxiliary, 1000), (Method::Auto, 1000)] {
            let [one, three] = [1, 3].map(|threads| {
                let mut options = with_history(method, particles, 1);
                options.threads = threads;
                outputs(&finished(start(&model, &data, &options)))
            });
            assert!(one == three, "{name}: {method}");
        }
    });
}

#[test]
fn chains_give_the_same_bits_on_any_threads_and_through_saving() {
    let cases = covering_cases(100).into_iter().filter(|(_, case)| !case.model().parameters().is_empty());
    check_each(cases, |name, case| {
        // A probability of exactly 1 is no place to start from.
        let (model, data) = case.with_parameters_times(0.9).build();
        for sampler in
            [Sampler::Marginal(Likelihood::filter(Method::Auto, 64)), Sampler::Gibbs(GibbsOptions::default())]
        {
            let options = with(|options: &mut ChainOptions| {
                (options.sampler, options.chains, options.warmup) = (sampler.clone(), 2, 4);
                (options.proposal, options.start) = (Proposal::RandomWalk { sd: 0.1 }, Start::Model);
                options.keep_trajectories = true;
            });
            let run = |mut chains: Chains, iterations, threads| {
                chains.run(iterations, threads, &mut unwatched()).unwrap();
                chains
            };
            let results = |chains: Chains| {
                (
                    chains.draws().unwrap(),
                    chains.log_likelihoods().unwrap(),
                    chains.trajectory(1, 11, &mut unwatched()).unwrap(),
                )
            };
            let fresh = || Chains::new(&model, &data, &Priors::new(&model), &options).unwrap();
            let restored = Chains::restore(&model, &run(fresh(), 5, 2).save().unwrap(), None).unwrap();
            assert_eq!(results(run(restored, 12, 2)), results(run(fresh(), 12, 1)), "{name}: {sampler:?}");
        }
    });
}
