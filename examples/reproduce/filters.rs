//! The comparisons between particle filters.

use crate::Result;
use crate::data::{Data, TIMES, place};
use crate::output::{Table, digits, mean, variance, watched};
use crate::settings::{SEED, Settings};
use epismc::Monitor;
use epismc::filter::{Filter, FilterOptions, Method};
use epismc::infer::{Likelihood, log_likelihoods};
use epismc::model::{Model, Observations, Report};
use epismc::twist::Bif;
use std::time::Instant;

/// The paper's four filters, and this library's default.
const NAMES: [&str; 5] = ["BPF", "APF", "cSMC1", "cSMC2", "default"];
const ALTERED_TIMES: [usize; 3] = [25, 50, 75];

/// One filter for one problem. As in the paper, building the BIF is no part of a run.
struct Contender<'a> {
    name: &'static str,
    model: &'a Model,
    observations: &'a Observations,
    method: Method,
    bif: Option<Bif>,
}

/// What repeated runs gave.
struct Spread {
    /// Infinite if a run collapsed.
    variance: f64,
    collapsed: usize,
    /// The least of several timings, since a busy machine only adds to them.
    seconds: f64,
}

fn contenders<'a>(model: &'a Model, observations: &'a Observations) -> Result<Vec<Contender<'a>>> {
    let monitor = &mut Monitor::default();
    let filters = [
        (Method::Bootstrap, None),
        (Method::Auxiliary, None),
        (Method::Controlled, Some(Bif::mean_field(model, observations, monitor)?)),
        (Method::Controlled, Some(Bif::translated_poisson(model, observations, monitor)?)),
        (Method::Auto, Some(Bif::agent_level(model, observations, SEED, monitor)?)),
    ];
    Ok(NAMES
        .into_iter()
        .zip(filters)
        .map(|(name, (method, bif))| Contender { name, model, observations, method, bif })
        .collect())
}

impl Contender<'_> {
    fn run(&self, options: &FilterOptions) -> Result<Filter> {
        let monitor = &mut Monitor::default();
        let mut filter = match &self.bif {
            Some(bif) => Filter::with_bif(self.model, self.observations, bif, options)?,
            None => Filter::new(self.model, self.observations, options, monitor)?,
        };
        filter.run(monitor)?;
        Ok(filter)
    }

    fn spread(&self, particles: usize, repeats: usize, settings: &Settings) -> Result<Spread> {
        let options = FilterOptions::new(self.method, particles, SEED);
        let mut seconds = f64::INFINITY;
        for _ in 0..settings.amount([1, 3, 9]) {
            let started = Instant::now();
            self.run(&options)?;
            seconds = seconds.min(started.elapsed().as_secs_f64());
        }
        let (likelihood, points) =
            (Likelihood::Filter { options, bif: self.bif.clone() }, self.model.parameter_values().repeat(repeats));
        let logs = watched(&format!("{} with {particles} particles", self.name), |monitor| {
            log_likelihoods(self.model, self.observations, &likelihood, &points, &settings.batch(), monitor)
        })?;
        let collapsed = logs.iter().filter(|log| log.is_infinite()).count();
        Ok(Spread { variance: if collapsed > 0 { f64::INFINITY } else { variance(&logs) }, collapsed, seconds })
    }
}

impl Spread {
    fn cell(&self) -> String {
        if self.collapsed > 0 { format!("{} zeros", self.collapsed) } else { digits(self.variance) }
    }
}

fn spreads(contenders: &[Contender], particles: usize, repeats: usize, settings: &Settings) -> Result<Vec<Spread>> {
    contenders.iter().map(|contender| contender.spread(particles, repeats, settings)).collect()
}

fn table(first: &str) -> Table {
    Table::new([first].into_iter().chain(NAMES))
}

pub fn variance_table(data: &Data, settings: &Settings) -> Result<()> {
    let observations = data.observations()?;
    let unlikely = data.sis_with(&[(place::INFECTION_INTERCEPT, -3.0), (place::INFECTION_SLOPE, 0.0)])?;
    for (model, parameters) in
        [(&data.sis, "the data-generating parameters"), (&unlikely, "infection coefficients (-3, 0)")]
    {
        let contenders = contenders(model, &observations)?;
        let (mut variances, mut costs) = (table("particles (runs)"), table("particles"));
        for particles in (0..settings.amount([2, 6, 6])).map(|doublings| 64 << doublings) {
            let repeats = settings.amount([5, (12_800 / particles).clamp(20, 100), 100]);
            let spreads = spreads(&contenders, particles, repeats, settings)?;
            variances.row(format!("{particles} ({repeats})"), spreads.iter().map(Spread::cell));
            costs.row(particles, spreads.iter().map(|spread| digits(1e3 * spread.seconds)));
        }
        let reference =
            contenders[NAMES.len() - 1].run(&FilterOptions::new(Method::Auto, 1024, SEED))?.log_likelihood();
        variances.print(&format!("Variance at {parameters}, where the log-likelihood is {reference:.2}:"));
        costs.print("Milliseconds for the quickest of several runs on one thread:");
    }
    Ok(())
}

pub fn reporting_sweep(data: &Data, settings: &Settings) -> Result<()> {
    let (observations, repeats) = (data.observations()?, settings.amount([3, 25, 100]));
    let (mut variances, mut efficiencies) = (table("rate"), table("rate"));
    for rate in [0.3, 0.5, 0.7, 0.8, 0.9, 0.95] {
        let model = data.sis_with(&[(place::REPORTING, rate)])?;
        let spreads = spreads(&contenders(&model, &observations)?, 512, repeats, settings)?;
        let cost = |spread: &Spread| spread.variance * spread.seconds;
        let efficiency =
            |spread| if spreads[0].collapsed > 0 { "-".into() } else { digits(cost(&spreads[0]) / cost(spread)) };
        variances.row(rate, spreads.iter().map(Spread::cell));
        efficiencies.row(rate, spreads.iter().map(efficiency));
    }
    variances.print(&format!(
        "Variance in {repeats} runs of 512 particles, the other parameters being the data-generating ones:"
    ));
    efficiencies.print("Efficiency, 1 / (variance × time), relative to BPF:");
    Ok(())
}

pub fn ess_regimes(data: &Data, _: &Settings) -> Result<()> {
    let agents = data.sis.agents();
    for (regime, halves) in [("as they are", 2), ("halved", 1), ("doubled", 4)] {
        let mut reports = data.reports.clone();
        for time in ALTERED_TIMES {
            reports[time] =
                reports[time].count().map_or(Report::Missing, |count| Report::Count((count * halves / 2).min(agents)));
        }
        let observations = Observations::new(&reports, &[])?;
        let mut table = Table::new(["filter", "mean", "lowest", "t = 25", "t = 50", "t = 75", "from t = 0 to 90"]);
        for contender in contenders(&data.sis, &observations)? {
            let mut options = FilterOptions::new(contender.method, 512, SEED);
            options.ess_threshold = 1.0;
            let mut percents: Vec<f64> = contender.run(&options)?.ess().iter().map(|ess| 100.0 * ess / 512.0).collect();
            percents.resize(TIMES, 0.0);
            let summaries = [mean(&percents), percents.iter().copied().fold(100.0, f64::min)];
            let figures = summaries.into_iter().chain(ALTERED_TIMES.map(|time| percents[time]));
            table.row(contender.name, figures.map(|percent| format!("{percent:.1}")).chain([sparkline(&percents)]));
        }
        table.print(&format!(
            "Percent of 512 particles, resampled at every step, with the counts at times 25, 50 and 75 {regime}:"
        ));
    }
    Ok(())
}

/// One bar for the lower of each two values. A collapsed filter has none.
fn sparkline(percents: &[f64]) -> String {
    let bar = |pair: &[f64]| {
        " ▁▂▃▄▅▆▇█".chars().nth((pair[0].min(pair[pair.len() - 1]) * 0.08).ceil() as usize).unwrap_or('█')
    };
    percents.chunks(2).map(bar).collect()
}
