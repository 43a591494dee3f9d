//! Rust gives the bits that tests/c/same_bits.c prints, which describes the job.

use epismc::filter::{Filter, FilterOptions, Method};
use epismc::infer::{ChainOptions, Chains, Likelihood, Priors, Sampler, Start};
use epismc::model::{Compartments, Epidemic, Model, Observations, Rate, Report, Reporting};
use epismc::{Monitor, Result};
use std::path::Path;
use std::process::Command;

const SEED: u64 = 7;

fn printed_by_c() -> String {
    let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join("same_bits");
    let library = std::env::current_exe().unwrap().with_file_name("libepismc.a");
    let mut compiler = Command::new(std::env::var_os("CC").unwrap_or("cc".into()));
    compiler.args(["-I", env!("OUT_DIR"), "tests/c/same_bits.c"]).arg(library).args(["-lm", "-ldl", "-lpthread", "-o"]);
    assert!(compiler.arg(&program).status().expect("a C compiler").success());
    String::from_utf8(Command::new(program).output().unwrap().stdout).unwrap()
}

fn results() -> Result<Vec<(&'static str, f64)>> {
    let monitor = &mut Monitor::default();
    let rate = |coefficients: [f64; 2]| Rate::Regression {
        covariates: (0..20).flat_map(|agent| [1.0, f64::from(agent - 10) / 8.0]).collect(),
        names: vec!["(Intercept)".into(), "w".into()],
        coefficients: coefficients.into(),
    };
    let epidemic = Epidemic::new(Compartments::Sis, 20, rate([-1.5, 0.0]), rate([0.5, 1.0]), rate([-1.0, -0.5]));
    let model = Model::new(epidemic, Reporting::binomial(0.75))?;
    let mut reports = [3, 4, 0, 6, 5, 7, 6, 8].map(Report::Count);
    reports[2] = Report::None;
    let observations = Observations::new(&reports, &[])?;

    let mut results = Vec::new();
    for (name, method) in [
        ("bootstrap", Method::Bootstrap),
        ("auxiliary", Method::Auxiliary),
        ("controlled", Method::Controlled),
        ("auto", Method::Auto),
    ] {
        let mut filter = Filter::new(&model, &observations, &FilterOptions::new(method, 64, SEED), monitor)?;
        filter.run(monitor)?;
        results.push((name, filter.log_likelihood()));
    }

    let simulated = model.simulate(&[true; 8], &mut epismc::stream(SEED), monitor)?.reports;
    let sum: usize = (1..).zip(simulated).map(|(weight, report)| weight * report.count().unwrap()).sum();
    results.push(("simulate", sum as f64));

    let mut options = ChainOptions::default();
    options.sampler = Sampler::Marginal(Likelihood::filter(Method::Auxiliary, 32));
    (options.start, options.chains, options.warmup, options.seed) = (Start::Model, 1, 50, SEED);
    let mut chains = Chains::new(&model, &observations, &Priors::new(&model), &options)?;
    chains.run(50, 1, monitor)?;
    results.push(("pmmh", chains.draws()?.pop().unwrap()));
    Ok(results)
}

#[test]
fn rust_and_c_give_the_same_bits() -> Result<()> {
    let lines: Vec<_> = results()?.iter().map(|(name, value)| format!("{name} {:016x}\n", value.to_bits())).collect();
    assert_eq!(printed_by_c(), lines.concat());
    Ok(())
}
