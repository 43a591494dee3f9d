//! The default filter on random sizes, networks, parameters and gaps, with data that are always possible.

use crate::measure::Effort;
use crate::random_models::{Runs, random_case};
use epismc::filter::Method;
use std::collections::BTreeMap;

const PARTICLES: usize = 64;
const MOST_AGENTS: usize = 500;

pub fn first(effort: Effort) {
    run(effort, 0, 200);
}

/// Enough models to show the rare failures.
pub fn further(effort: Effort) {
    run(effort, 1_000, 500);
}

fn run(effort: Effort, first_seed: u64, models: u64) {
    let (models, repeats) = effort.pick((5, 5), (models, 30));
    let (mut nans, mut collapsed, mut auxiliary_collapsed, mut worse) = (0, 0, 0, 0);
    let (mut fits, mut gains) = (BTreeMap::new(), BTreeMap::<_, Vec<f64>>::new());
    for seed in first_seed..first_seed + models {
        let case = random_case(seed, MOST_AGENTS);
        let [auto, auxiliary] =
            [Method::Auto, Method::Auxiliary].map(|method| Runs::new(&case, method, PARTICLES, repeats));
        let faults = [
            (auto.logs.iter().any(|log| log.is_nan()), &mut nans, "NaN"),
            (auto.collapses() > 0, &mut collapsed, "collapse"),
            (auto.is_clearly_worse_than(&auxiliary), &mut worse, "clearly worse"),
        ];
        for (_, count, fault) in faults.into_iter().filter(|fault| fault.0) {
            *count += 1;
            let [own, other] =
                [&auto, &auxiliary].map(|runs| format!("variance {:.3}, {} zeros", runs.variance(), runs.collapses()));
            println!("{fault}: {}; default: {own}; auxiliary: {other}", case.label);
        }
        auxiliary_collapsed += usize::from(auxiliary.collapses() > 0);
        auto.fits.iter().for_each(|fit| *fits.entry(format!("{fit:?}")).or_insert(0) += 1);
        if auto.variance().is_finite() && auxiliary.variance() > 1e-9 {
            gains.entry(case.contacts).or_default().push(auxiliary.variance() / auto.variance());
        }
    }
    println!("{models} models, {repeats} runs of {PARTICLES} particles each; fits: {fits:?}");
    println!(
        "models with NaN: {nans}; clearly worse: {worse}; with a collapse: {collapsed} (auxiliary: {auxiliary_collapsed})"
    );
    for (contacts, mut gains) in gains {
        gains.sort_by(f64::total_cmp);
        let quartiles = [1, 2, 3].map(|quarter| gains[quarter * gains.len() / 4]);
        println!(
            "{contacts:>9}: {} models, quartiles of auxiliary variance / default variance {quartiles:.1?}",
            gains.len()
        );
    }
}
