//! Saved chains that are damaged, forged or another model's.

use crate::fixtures::{Problem, short};
use crate::support::{assert_error, unwatched};
use epismc::Error;
use epismc::gibbs::GibbsOptions;
use epismc::infer::{Chains, PriorCallback, Sampler};
use epismc::model::Compartments;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[test]
fn damage_and_other_models_are_refused() {
    let problem = Problem::small(Compartments::Sis);
    let bytes = problem.run(&short(Sampler::default(), 20), 3).save().unwrap();
    for at in 0..bytes.len() {
        assert_error(Chains::restore(&problem.model, &bytes[..at], None), Error::Saved, &["truncated"]);
        let mut damaged = bytes.clone();
        damaged[at] ^= 4;
        assert!(matches!(Chains::restore(&problem.model, &damaged, None), Err(Error::Saved(_))));
    }
    let other = Problem::small(Compartments::Sir).model;
    assert_error(Chains::restore(&other, &bytes, None), Error::Saved, &["another model"]);
    let callback = PriorCallback::new(|_| Ok(0.0));
    assert_error(Chains::restore(&problem.model, &bytes, Some(callback)), Error::Invalid, &["no prior callback"]);

    let moved = problem.model.with_parameters(&[3.0, 3.0, 0.1]).unwrap();
    assert_eq!(Chains::restore(&moved, &bytes, None).unwrap().save().unwrap(), bytes);
}

/// A prior that fails after so many calls, which also bounds the work that forged settings can ask for.
fn failing_after(calls: usize) -> Option<PriorCallback> {
    let made = AtomicUsize::new(0);
    Some(PriorCallback::new(move |_| if made.fetch_add(1, Relaxed) < calls { Ok(0.0) } else { Err("enough".into()) }))
}

#[test]
fn forged_bytes_are_refused_or_harmless() {
    let (mut problem, mut refused, mut accepted) = (Problem::small(Compartments::Sis), 0, 0);
    let gibbs = Sampler::Gibbs(GibbsOptions::default());
    for (sampler, calls) in [(Sampler::default(), 3), (Sampler::default(), 70), (Sampler::default(), 999), (gibbs, 999)]
    {
        let mut options = short(sampler, 48);
        (options.chains, options.keep_trajectories, problem.priors.callback) = (1, true, failing_after(calls));
        let mut chains = problem.chains(&options);
        assert_eq!(chains.run(2, 1, &mut unwatched()).is_ok(), calls == 999);
        let bytes = chains.save().unwrap();
        assert_error(Chains::restore(&problem.model, &bytes, None), Error::Invalid, &["need their prior callback"]);
        let end = bytes.len() - 8;
        for (at, byte) in (16..end).flat_map(|at| [0, bytes[at] ^ 1, 0x7f, 0xff].map(|byte| (at, byte))) {
            let mut forged = bytes[..end].to_vec();
            forged[at] = byte;
            forged.extend(xxhash_rust::xxh3::xxh3_64(&forged).to_le_bytes());
            let Ok(mut chains) = Chains::restore(&problem.model, &forged, failing_after(8)) else {
                refused += 1;
                continue;
            };
            accepted += 1;
            let _outcome = chains.run(4, 1, &mut unwatched());
            assert!(chains.draws().unwrap().iter().all(|value| value.is_finite()), "byte {at} as {byte}");
            let _summary = chains.warnings(&mut unwatched()).unwrap();
        }
    }
    assert!(refused > 500 && accepted > 500, "{refused} refused, {accepted} accepted");
}
