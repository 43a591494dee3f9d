//! The command line.

use crate::{Result, SECTIONS};
use epismc::infer::BatchOptions;
use std::path::PathBuf;

pub const USAGE: &str = "Usage: reproduce [--quick | --full] [--only SECTION,...] [--threads N] [DATA]

  --quick      few repetitions and short chains, to see that everything runs
  --full       the paper's numbers of repetitions and iterations, which take hours
  --only       the sections to run; all by default
  --threads    all cores by default; it changes no result but the times
  DATA         a folder with paper_sis_agents.csv, paper_sis_counts.csv and paper_static_agents.csv;
               without one, the data are simulated by the paper's recipe";

/// The seed of every experiment.
pub const SEED: u64 = 1;

#[derive(Clone, Copy)]
enum Effort {
    Quick,
    Usual,
    Full,
}

pub struct Settings {
    effort: Effort,
    pub sections: Vec<&'static str>,
    pub threads: usize,
    pub folder: Option<PathBuf>,
}

impl Settings {
    /// `None` asks for help.
    pub fn parse(mut arguments: impl Iterator<Item = String>) -> Result<Option<Self>> {
        let names = SECTIONS.map(|section| section.name);
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        let mut settings = Self { effort: Effort::Usual, sections: names.to_vec(), threads, folder: None };
        while let Some(argument) = arguments.next() {
            let mut value = || arguments.next().ok_or(format!("{argument} needs a value"));
            match argument.as_str() {
                "--help" | "-h" => return Ok(None),
                "--quick" => settings.effort = Effort::Quick,
                "--full" => settings.effort = Effort::Full,
                "--only" => {
                    let known = |asked: &str| {
                        let found = names.into_iter().find(|&name| name == asked.trim());
                        found.ok_or(format!("there is no section {asked:?}, only {}", names.join(", ")))
                    };
                    settings.sections = value()?.split(',').map(known).collect::<std::result::Result<_, _>>()?;
                }
                "--threads" => {
                    let text = value()?;
                    let threads = text.parse().ok().filter(|&threads| threads > 0);
                    settings.threads = threads.ok_or(format!("--threads is {text:?}, not a whole number above 0"))?;
                }
                path if !path.starts_with('-') && settings.folder.is_none() => settings.folder = Some(path.into()),
                _ => return Err(format!("unexpected argument {argument:?}\n{USAGE}").into()),
            }
        }
        Ok(Some(settings))
    }

    /// The amount of work for a quick, a usual or a full run.
    pub fn amount(&self, amounts: [usize; 3]) -> usize {
        amounts[self.effort as usize]
    }

    pub fn batch(&self) -> BatchOptions {
        let mut options = BatchOptions::default();
        (options.seed, options.threads) = (SEED, self.threads);
        options
    }
}
