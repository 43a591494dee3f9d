//! Files of format 1 must open and go on for ever. Nothing here depends on the bits of the machine that saved them.

use crate::states::{self, Case};
use epismc::filter::{Filter, Method};
use epismc::infer::{Chains, Likelihood, PriorCallback, Sampler};
use epismc::twist::Bif;
use epismc::{Monitor, Result, exact};
use std::io::Write;
use std::path::PathBuf;

fn path(name: &str, kind: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "fixtures", "format-1", &format!("{name}.{kind}")].iter().collect()
}

fn all_filters() -> Result<impl Iterator<Item = Case<Filter>>> {
    Ok(states::filters()?.into_iter().chain(states::inexact_filters()?))
}

fn all_chains() -> Result<impl Iterator<Item = Case<Chains>>> {
    Ok(states::chains()?.into_iter().chain(states::unkept_chains()?).chain(states::warming_chains()?))
}

fn restored_chains(Case { name, model, state }: &Case<Chains>) -> Result<Chains> {
    let callback = state.priors().callback.as_ref().map(|_| PriorCallback::new(|_| Ok(0.0)));
    Chains::restore(model, &std::fs::read(path(name, "chains")).unwrap(), callback)
}

/// What a filter holds, as the text beside its file records it.
fn filter_values(filter: &Filter) -> String {
    let (options, diagnostics) = (filter.options(), filter.diagnostics());
    let method = (options.method, options.particles, options.resampling, options.ess_threshold, options.seed);
    let rest = (options.threads, options.keep_history, options.max_attempts, options.swap_sweeps);
    let zero = diagnostics.zero.map(|zero| (zero.time, zero.reason));
    let run = (diagnostics.twist, diagnostics.fit, diagnostics.resamplings, zero);
    let (increments, ess) = (filter.increments(), filter.ess());
    format!("options {method:?} {rest:?}\nrun {run:?}\nincrements {increments:?}\ness {ess:?}\n")
}

fn chain_values(chains: &Chains) -> Result<String> {
    let options = chains.options();
    let sampler = match &options.sampler {
        Sampler::Marginal(Likelihood::Filter { options, bif }) => {
            format!("{:?}", (options.method, options.particles, bif.as_ref().map(|bif| bif.twist())))
        }
        Sampler::Gibbs(of) => format!("{:?}", (of.single_site, of.block, of.swap, of.resimulate, of.block_size)),
        other => format!("{other:?}"),
    };
    let plan = (options.proposal, options.start, options.warmup, options.thin, options.keep_trajectories, options.seed);
    let mut text = format!("options {sampler} {plan:?}\npriors {:?}\n", chains.priors().each);
    for of in chains.statistics() {
        let chain =
            (of.number, of.warmup, of.iterations, of.acceptance_rate, of.longest_stay, of.particles, of.evaluations);
        text += &format!("chain {chain:?}\n");
    }
    if options.keep_trajectories && chains.draws_per_chain() > 0 {
        text += &format!("first trajectory {:?}\n", chains.trajectory(0, 0, &mut Monitor::default())?.states());
    }
    Ok(text + &format!("draws {:?}\nlog-likelihoods {:?}\n", chains.draws()?, chains.log_likelihoods()?))
}

#[test]
fn every_file_holds_the_recorded_values_and_is_saved_again_as_it_was() -> Result<()> {
    let recorded = |name, kind| std::fs::read_to_string(path(name, kind)).unwrap();
    for Case { name, model, state } in all_filters()? {
        let bytes = std::fs::read(path(name, "filter")).unwrap();
        let filter = Filter::restore(&model, &bytes)?;
        assert_eq!(filter_values(&filter), recorded(name, "filter.txt"), "{name}");
        assert_eq!(filter.observations(), state.observations(), "{name}");
        assert_eq!(filter.save()?, bytes, "{name}");
    }
    for case in all_chains()? {
        let (name, chains) = (case.name, restored_chains(&case)?);
        assert_eq!(chain_values(&chains)?, recorded(name, "chains.txt"), "{name}");
        assert_eq!(chains.observations(), case.state.observations(), "{name}");
        assert_eq!(chains.save()?, std::fs::read(path(name, "chains")).unwrap(), "{name}");
    }
    Ok(())
}

/// A BIF holds the fingerprints of the data and of the model with its values. Restoring does not need the latter.
#[test]
fn a_new_bif_has_the_released_fingerprints_and_serde_form() -> Result<()> {
    type Identity = (usize, bool, u64, u64);
    let mut checked = 0;
    for Case { name, model, state } in states::filters()? {
        let (bytes, observations) = (std::fs::read(path(name, "filter")).unwrap(), state.observations());
        if name == "custom" || !matches!(state.options().method, Method::Auto | Method::Controlled) {
            continue;
        }
        let fresh = postcard::to_stdvec(&Bif::agent_level(&model, observations, 1, &mut Monitor::default())?).unwrap();
        // Two bytes give the twist and the fit.
        let identity = postcard::to_stdvec(&postcard::from_bytes::<Identity>(&fresh[2..]).unwrap()).unwrap();
        let start = bytes.windows(identity.len()).position(|window| window == identity).expect(name) - 2;
        let (saved, rest) = postcard::take_from_bytes::<Bif>(&bytes[start..]).unwrap();
        assert_eq!(postcard::to_stdvec(&saved).unwrap(), bytes[start..bytes.len() - rest.len()], "{name}");
        Filter::with_bif(&model, observations, &saved, state.options())?;
        checked += 1;
    }
    assert_eq!(checked, 6);
    Ok(())
}

#[test]
fn saved_filters_go_on_to_the_exact_likelihood() -> Result<()> {
    let monitor = &mut Monitor::default();
    for Case { name, model, .. } in states::filters()? {
        let bytes = std::fs::read(path(name, "filter")).unwrap();
        let mut filter = Filter::restore(&model, &bytes)?;
        filter.run(monitor)?;
        let miss = filter.log_likelihood() - exact::log_likelihood(&model, filter.observations(), monitor)?;
        let error = filter.diagnostics().variance.sqrt();
        assert!(error < 0.25 && miss.abs() < 4.5 * error, "{name}: off by {miss}, with a standard error of {error}");
        for trajectory in filter.sample_trajectories(20, &mut epismc::stream(1), monitor)? {
            assert!(model.log_density(&trajectory, filter.observations())?.is_finite(), "{name}");
        }
    }
    Ok(())
}

#[test]
fn saved_inexact_filters_go_on_unless_they_found_a_zero() -> Result<()> {
    for Case { name, model, .. } in states::inexact_filters()? {
        let mut filter = Filter::restore(&model, &std::fs::read(path(name, "filter")).unwrap())?;
        let (done, is_zero) = (filter.times_done(), filter.diagnostics().zero.is_some());
        filter.run(&mut Monitor::default())?;
        assert_eq!(filter.times_done(), if is_zero { done } else { 5 }, "{name}");
        assert_eq!(filter.log_likelihood().is_finite(), !is_zero, "{name}");
    }
    Ok(())
}

#[test]
fn saved_chains_keep_their_draws_and_go_on() -> Result<()> {
    let monitor = &mut Monitor::default();
    for case in all_chains()? {
        let (Case { name, model, .. }, mut chains) = (&case, restored_chains(&case)?);
        let (before, width) = (chains.draws()?, model.parameters().len());
        chains.run(100, 2, monitor)?;
        let (after, kept) = (chains.draws()?, before.len() / chains.chains());
        for (chain, new) in after.chunks(after.len() / chains.chains()).enumerate() {
            assert_eq!(before[chain * kept..][..kept], new[..kept], "{name}");
            assert_ne!(new[kept..][..width], new[new.len() - width..], "{name} has not moved");
        }
        if chains.options().keep_trajectories || matches!(chains.options().sampler, Sampler::Marginal(_)) {
            let (at_first_draw, trajectory) =
                (model.with_parameters(&after[..width])?, chains.trajectory(0, 0, monitor)?);
            assert!(at_first_draw.log_density(&trajectory, chains.observations())?.is_finite(), "{name}");
        }
    }
    Ok(())
}

#[test]
#[ignore = "writes the files of each new case; it never replaces one"]
fn write_missing_files() -> Result<()> {
    let write = |path: PathBuf, bytes: &[u8]| {
        if !path.exists() {
            std::fs::File::create_new(path).unwrap().write_all(bytes).unwrap();
        }
    };
    for Case { name, model, state } in all_filters()? {
        write(path(name, "filter"), &state.save()?);
        let filter = Filter::restore(&model, &std::fs::read(path(name, "filter")).unwrap())?;
        write(path(name, "filter.txt"), filter_values(&filter).as_bytes());
    }
    for case in all_chains()? {
        write(path(case.name, "chains"), &case.state.save()?);
        write(path(case.name, "chains.txt"), chain_values(&restored_chains(&case)?)?.as_bytes());
    }
    Ok(())
}
