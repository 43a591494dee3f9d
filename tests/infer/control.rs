//! Threads, splitting, merging, cancelling and continuing change no draw.

use crate::fixtures::{Problem, exact_sampler, short, with};
use crate::support::{assert_error, cancelling, unwatched};
use epismc::gibbs::GibbsOptions;
use epismc::infer::{self, ChainOptions, Chains, Likelihood, PriorCallback, Sampler};
use epismc::model::{Compartments, CustomModel, Domain, Model, Observations, Parameter, Reporting};
use epismc::{Error, Monitor};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

fn samplers() -> [Sampler; 2] {
    [Sampler::default(), Sampler::Gibbs(GibbsOptions::default())]
}

#[test]
fn draws_depend_on_the_seed_and_the_chain_number_alone() {
    let problem = Problem::small(Compartments::Sir);
    for sampler in samplers() {
        let part = |first_chain: usize, chains: usize| {
            let mut options = short(sampler.clone(), 100);
            (options.first_chain, options.chains) = (first_chain, chains);
            problem.chains(&options)
        };
        let finish = |mut chains: Chains, threads: usize| {
            chains.run(50, threads, &mut unwatched()).unwrap();
            chains
        };
        let whole = finish(part(0, 3), 1);
        for threads in [2, 7] {
            assert_eq!(finish(part(0, 3), threads).save(), whole.save());
        }
        let mut merged = finish(part(2, 1), 1);
        merged.merge(&finish(part(0, 1), 1)).unwrap();
        merged.merge(&part(1, 1)).unwrap();
        assert_eq!(merged.draws_per_chain(), 0);
        assert_eq!(finish(merged, 2).save(), whole.save());
        let draws = whole.draws().unwrap();
        assert_ne!(draws[..150], draws[150..300]);
    }
}

#[test]
fn chains_that_differ_do_not_merge() {
    let (problem, options) = (Problem::small(Compartments::Sis), short(exact_sampler(), 10));
    let mut chains = problem.chains(&options);
    assert_error(chains.merge(&problem.chains(&options)), Error::Invalid, &["chain 0"]);
    let mut later = options.clone();
    later.first_chain = 2;
    let mut other = Problem { observations: Observations::from_counts(&[1]).unwrap(), ..problem.clone() };
    assert_error(chains.merge(&other.chains(&later)), Error::Invalid, &["observations"]);
    assert_error(chains.merge(&Problem::small(Compartments::Sir).chains(&later)), Error::Invalid, &["model"]);
    other = problem.clone();
    other.priors.each[0] = infer::Prior::Flat;
    assert_error(chains.merge(&other.chains(&later)), Error::Invalid, &["priors"]);
    later.seed += 1;
    assert_error(chains.merge(&problem.chains(&later)), Error::Invalid, &["options"]);
    assert_eq!(chains.chains(), 2);
}

#[test]
fn thinning_and_keeping_trajectories_change_no_draw() {
    let problem = Problem::small(Compartments::Sis);
    for sampler in [Sampler::default(), exact_sampler()] {
        let mut options = short(sampler, 100);
        let all = problem.run(&options, 40);
        (options.thin, options.keep_trajectories) = (4, true);
        let thinned = problem.run(&options, 43);
        let every_fourth: Vec<f64> = all.draws().unwrap().chunks(3).skip(3).step_by(4).flatten().copied().collect();
        assert_eq!(thinned.draws().unwrap(), every_fourth);
        for draw in 0..10 {
            let replayed = all.trajectory(1, 4 * draw + 3, &mut unwatched()).unwrap();
            assert_eq!(thinned.trajectory(1, draw, &mut unwatched()).unwrap(), replayed);
        }
    }
}

/// A callback that fails every so often stops a run in every stage of a chain's life.
#[test]
fn a_run_that_keeps_stopping_and_being_restored_has_the_same_bits() {
    for sampler in samplers() {
        let mut options = short(sampler, 100);
        (options.keep_trajectories, options.thin) = (true, 2);
        let mut problem = Problem::small(Compartments::Sis);
        problem.priors.callback = Some(PriorCallback::new(|_| Ok(0.0)));
        let unbroken = problem.run(&options, 30);

        let calls = AtomicUsize::new(1);
        let flaky =
            move |_: &[f64]| if calls.fetch_add(1, Relaxed).is_multiple_of(7) { Err("x".into()) } else { Ok(0.0) };
        problem.priors.callback = Some(PriorCallback::new(flaky));
        let (mut chains, mut stops) = (problem.chains(&options), 0);
        for iterations in [0, 11, 30] {
            while let Err(error) = chains.run(iterations, 1, &mut unwatched()) {
                assert!(matches!(error, Error::Callback(_)), "{error}");
                let (bytes, callback) = (chains.try_clone().unwrap().save().unwrap(), problem.priors.callback.clone());
                chains = Chains::restore(&problem.model, &bytes, callback).unwrap();
                stops += 1;
            }
        }
        assert!(stops > 40);
        assert_eq!(chains.save(), unbroken.save());
    }
}

#[test]
fn a_cancelled_run_keeps_its_draws_and_goes_on() {
    let (problem, options) = (Problem::small(Compartments::Sis), short(exact_sampler(), 50));
    for threads in [1, 2] {
        let mut chains = problem.run(&options, 10);
        let mut seen = Vec::new();
        let mut monitor = Monitor::new(|progress| {
            seen.push((progress.done, progress.total));
            progress.done == 120
        });
        assert_eq!(chains.run(1_000_000, threads, &mut monitor), Err(Error::Cancelled));
        drop(monitor);
        assert_eq!(seen[0], (120, 2_000_100));
        let longest = chains.statistics().iter().map(|chain| chain.iterations).max().unwrap();
        assert!(longest > 10);
        chains.run(longest + 5, threads, &mut unwatched()).unwrap();
        assert_eq!(chains.save(), problem.run(&options, longest + 5).save());
    }
}

/// A model that calls `notice` at every step.
fn noticing(thread_safe: bool, times: usize, notice: impl Fn() + Send + Sync + 'static) -> Problem {
    let mut custom = CustomModel::new(2, 2, move |_: usize, _: &[f64], _: &[u8], laws: &mut [f64]| {
        notice();
        laws.fill(0.5);
        Ok(())
    });
    (custom.thread_safe, custom.parameters) = (thread_safe, vec![(Parameter::new("idle", Domain::Real), 0.0)]);
    let model = Model::custom(custom, Reporting::binomial(0.5)).unwrap();
    let priors = infer::Priors::new(&model);
    Problem { model, observations: Observations::from_counts(&vec![1; times]).unwrap(), priors }
}

#[test]
fn cancelling_reaches_into_an_evaluation_on_every_thread() {
    const TIMES: usize = 100_000;
    for threads in [1, 3] {
        let steps = Arc::new(AtomicUsize::new(0));
        let counter = steps.clone();
        let problem = noticing(true, TIMES, move || {
            counter.fetch_add(1, Relaxed);
            std::thread::sleep(Duration::from_millis(1));
        });
        let mut chains = problem.chains(&ChainOptions::default());
        let result = chains.run(1, threads, &mut Monitor::new(|_| steps.load(Relaxed) < 10));
        assert_eq!(result, Err(Error::Cancelled));
        assert!(steps.load(Relaxed) < TIMES / 10);
    }
}

#[test]
fn callbacks_stay_on_the_calling_thread_unless_they_may_leave_it() {
    let caller = std::thread::current().id();
    for thread_safe in [false, true] {
        let strays = Arc::new(AtomicUsize::new(0));
        let counter = strays.clone();
        let notice = move || _ = counter.fetch_add(usize::from(std::thread::current().id() != caller), Relaxed);
        let mut with_prior = Problem::small(Compartments::Sis);
        let noticed = notice.clone();
        let mut callback = PriorCallback::new(move |_| {
            noticed();
            Ok(0.0)
        });
        callback.thread_safe = thread_safe;
        with_prior.priors.callback = Some(callback);
        for problem in [noticing(thread_safe, 3, notice), with_prior] {
            let mut monitor = Monitor::new(|_| std::thread::current().id() == caller);
            let mut chains = problem.chains(&short(Sampler::default(), 20));
            chains.run(20, 4, &mut monitor).unwrap();
            let options = with(|options: &mut infer::SmoothOptions| (options.samples, options.threads) = (20, 4));
            chains.smooth(&options, &mut monitor).unwrap();
            assert_eq!(strays.swap(0, Relaxed) > 0, thread_safe);
        }
    }
}

#[test]
fn every_long_call_can_be_cancelled() {
    let problem = Problem::small(Compartments::Sis);
    let (Problem { model, observations, .. }, filter) = (&problem, &Likelihood::default());
    let chains = problem.run(&short(exact_sampler(), 0), 10);
    let stop = &mut cancelling();
    let errors = [
        infer::log_likelihoods(model, observations, filter, model.parameter_values(), &Default::default(), stop).err(),
        infer::maximum_likelihood(model, observations, filter, &Default::default(), stop).err(),
        infer::smooth(model, observations, filter, &Default::default(), stop).err(),
        infer::forecast(model, observations, filter, &Default::default(), stop).err(),
        chains.smooth(&Default::default(), stop).err(),
        chains.forecast(&Default::default(), stop).err(),
        chains.reproduction_numbers(0, &[0.5], stop).err(),
        chains.summary(stop).err(),
        chains.quantiles(&[0.5], stop).err(),
    ];
    assert!(errors.iter().all(|error| *error == Some(Error::Cancelled)), "{errors:?}");
}
