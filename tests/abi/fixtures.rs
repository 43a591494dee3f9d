//! Files of format 1 must open and go on for ever. Nothing here depends on the bits of the machine that saved them.

use crate::states::{self, Case};
use epismc::filter::Filter;
use epismc::infer::Chains;
use epismc::{Monitor, Result, exact};
use std::io::Write;
use std::path::PathBuf;

fn path(name: &str, kind: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "fixtures", "format-1", &format!("{name}.{kind}")].iter().collect()
}

#[test]
fn saved_filters_go_on_to_the_exact_likelihood() -> Result<()> {
    let monitor = &mut Monitor::default();
    for Case { name, model, state } in states::filters()? {
        let bytes = std::fs::read(path(name, "filter")).unwrap();
        let mut filter = Filter::restore(&model, &bytes)?;
        assert_eq!(filter.save()?, bytes, "{name}");
        assert_eq!((filter.times_done(), filter.observations()), (3, state.observations()), "{name}");
        assert_eq!((filter.options().method, filter.options().particles), (state.options().method, states::PARTICLES));
        assert_eq!(filter.diagnostics().twist, state.diagnostics().twist, "{name}");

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
fn saved_chains_keep_their_draws_and_go_on() -> Result<()> {
    let monitor = &mut Monitor::default();
    for Case { name, model, .. } in states::chains()? {
        let bytes = std::fs::read(path(name, "chains")).unwrap();
        let mut chains = Chains::restore(&model, &bytes, None)?;
        assert_eq!(chains.save()?, bytes, "{name}");
        assert_eq!((chains.chains(), chains.iterations()), (2, 5), "{name}");

        let (before, width) = (chains.draws()?, model.parameters().len());
        chains.run(50, 2, monitor)?;
        for (old, new) in before.chunks(5 * width).zip(chains.draws()?.chunks(50 * width)) {
            assert_eq!(old, &new[..5 * width], "{name}");
            assert_ne!(old[4 * width..], new[49 * width..], "{name} has not moved");
        }
        let at_first_draw = model.with_parameters(&before[..width])?;
        assert!(at_first_draw.log_density(&chains.trajectory(0, 0, monitor)?, chains.observations())?.is_finite());
    }
    Ok(())
}

#[test]
#[ignore = "writes the file of each new case; it never replaces one"]
fn write_missing_files() -> Result<()> {
    let filters = states::filters()?.into_iter().map(|case| (path(case.name, "filter"), case.state.save()));
    let chains = states::chains()?.into_iter().map(|case| (path(case.name, "chains"), case.state.save()));
    for (path, bytes) in filters.chain(chains).filter(|(path, _)| !path.exists()) {
        std::fs::File::create_new(path).unwrap().write_all(&bytes?).unwrap();
    }
    Ok(())
}
