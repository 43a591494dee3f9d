//! Reruns the experiments of "Sequential Monte Carlo algorithms for agent-based models of disease transmission".
//!
//! Results go to standard output and progress to standard error. `--help` lists the options.

mod columns;
mod data;
mod filters;
mod gibbs;
mod output;
mod posterior;
mod settings;
mod static_table;
mod surfaces;

use data::Data;
use settings::Settings;
use std::process::ExitCode;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// One table or figure of the paper.
struct Section {
    name: &'static str,
    title: &'static str,
    run: fn(&Data, &Settings) -> Result<()>,
}

const SECTIONS: [Section; 8] = [
    Section { name: "table1", title: "Table 1: samplers of the static model", run: static_table::run },
    Section { name: "ess", title: "Effective sample sizes in three regimes", run: filters::ess_regimes },
    Section { name: "table2", title: "Table 2: variance of the log-likelihood", run: filters::variance_table },
    Section { name: "reporting", title: "Variance over the reporting rate", run: filters::reporting_sweep },
    Section { name: "surfaces", title: "Likelihood surfaces", run: surfaces::run },
    Section { name: "reproduction", title: "Posterior and reproduction numbers", run: posterior::reproduction_numbers },
    Section { name: "forecast", title: "Forecast from time 30", run: posterior::forecast },
    Section { name: "gibbs", title: "Gibbs against PMMH", run: gibbs::run },
];

fn reproduce() -> Result<()> {
    let Some(settings) = Settings::parse(std::env::args().skip(1))? else {
        println!("{}\n\nSections:", settings::USAGE);
        SECTIONS.iter().for_each(|section| println!("  {:14}{}", section.name, section.title));
        return Ok(());
    };
    let data = settings.folder.as_deref().map_or_else(Data::simulate, Data::read)?;
    println!("{data}");
    for section in SECTIONS.iter().filter(|section| settings.sections.contains(&section.name)) {
        println!("\n## {}\n", section.title);
        (section.run)(&data, &settings)?;
    }
    Ok(())
}

fn main() -> ExitCode {
    let Err(error) = reproduce() else { return ExitCode::SUCCESS };
    eprintln!("reproduce: {error}");
    ExitCode::FAILURE
}
