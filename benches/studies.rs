//! The default filter on data about agents and strata, and on a simulator's rule.

use crate::cases::{Case, PAPER, REPORTING};
use crate::designs::Design;
use crate::measure::{Effort, Estimates, peak_megabytes, timed};
use epismc::filter::{Filter, FilterOptions, Method};
use epismc::model::{CustomModel, Model, Observations, Pressure, Reporting, Stay};
use epismc::{Monitor, exact};

const PARTICLES: usize = 64;

fn filter((model, data): &(Model, Observations), options: &FilterOptions) -> Filter {
    let mut filter = Filter::new(model, data, options, &mut Monitor::default()).unwrap();
    filter.run(&mut Monitor::default()).unwrap();
    filter
}

fn compare(effort: Effort, name: &str, study: &(Model, Observations), runs: u64) {
    let [auxiliary, default] = [Method::Auxiliary, Method::Auto].map(|method| {
        Estimates::of(effort.pick(2, runs), |seed| {
            filter(study, &FilterOptions::new(method, PARTICLES, seed)).log_likelihood()
        })
    });
    print!("{name:<28}");
    [&auxiliary, &default]
        .iter()
        .for_each(|own| print!("{:>14.2}{:>8.1}", PARTICLES as f64 * own.variance, 1e3 * own.seconds));
    println!("{:>12.3e}", auxiliary.variance * auxiliary.seconds / (default.variance * default.seconds));
}

/// The paper's model, as a callback.
fn as_rule(Case { observations, rates: [initial, infection, recovery], .. }: Case) -> (Model, Observations) {
    let agents = initial.len();
    let rule = move |time: usize, _: &[f64], previous: &[u8], laws: &mut [f64]| {
        for (particle, laws) in laws.chunks_exact_mut(2 * agents).enumerate() {
            let states = previous.get(particle * agents..(particle + 1) * agents).unwrap_or_default();
            let share = states.iter().map(|&state| f64::from(state)).sum::<f64>() / agents as f64;
            for (agent, law) in laws.chunks_exact_mut(2).enumerate() {
                let later = || if states[agent] == 1 { 1.0 - recovery[agent] } else { infection[agent] * share };
                let chance = if time == 0 { initial[agent] } else { later() };
                law.copy_from_slice(&[1.0 - chance, chance]);
            }
        }
        Ok(())
    };
    (Model::custom(CustomModel::new(agents, 2, rule), Reporting::binomial(REPORTING)).unwrap(), observations)
}

pub fn run(effort: Effort) {
    println!(
        "{PARTICLES} particles: particles × variance and ms, of the auxiliary and then the default filter; ratio of efficiencies"
    );
    let homes = || Design::new(1000, 57, "S I S", 0.08, 0.05).groups(&[2, 3, 4, 5, 6], Pressure::Count).weekly_swabs();
    let weekly = |path| Design::new(500, 92, path, 0.4, 0.01).town(1.0).weekly_cases(1);
    let pens = || Design::new(160, 99, "S I S", 0.02, 0.1).imports(0.01).groups(&[8], Pressure::Count).weekly_swabs();
    let outbreak = |path| Design::new(200, 90, path, 0.4, 0.02).town(1.0).all_entries("R");
    for (name, design, runs) in [
        ("households apart", homes().imports(0.005), 10),
        ("pens", pens(), 10),
        ("onsets and removals", outbreak("S E I R").gamma_latent().all_entries("I"), 10),
        ("households in a town", homes().town(0.8), 40),
        ("removals alone", outbreak("S I R"), 60),
        (
            "classes",
            Design::new(500, 57, "S I R", 0.3, 0.02).groups(&[25], Pressure::Share).town(0.2).weekly_swabs(),
            60,
        ),
        ("farms", Design::new(500, 57, "S I R", 0.1, 0.02).places().weekly_swabs(), 30),
        ("regions", Design::new(2000, 85, "S I R", 0.35, 0.005).ring(10, 1.0).weekly_cases(10), 40),
        ("weekly cases, SIR", weekly("S I R"), 100),
        ("weekly cases, SEIR", weekly("S E I R"), 100),
        ("weekly cases, SE2IRS", weekly("S E I R S").latent(Stay::Stages(2)), 60),
    ] {
        compare(effort, name, &design.simulate(), runs);
    }
    let paper = PAPER.simulate();
    compare(effort, "the paper's model", &(paper.model.clone(), paper.observations.clone()), 200);
    compare(effort, "the same as a callback", &as_rule(paper), 200);
    let (model, data) = pens().simulate();
    let seconds = effort.seconds(|_| exact::log_likelihood(&model, &data, &mut Monitor::default()));
    println!("the exact likelihood of the pens takes {:.1} ms", 1e3 * seconds);
}

pub fn million(effort: Effort) {
    let (agents, regions) = (effort.pick(2_000, 1_000_000), 10);
    let study = Design::new(agents, 91, "S I R", 0.04, 0.001)
        .groups(&[2, 3, 4, 5, 6], Pressure::Count)
        .ring(regions, 5.0)
        .weekly_cases(regions)
        .simulate();
    let mut options = FilterOptions::new(Method::Auto, 32, 1);
    options.threads = 2;
    let (filter, seconds) = timed(|| filter(&study, &options));
    let (peak, found) = (peak_megabytes().map_or("unknown".into(), |peak| format!("{peak:.0}")), filter.diagnostics());
    println!(
        "{seconds:.0} s, {peak} MB at the peak, estimated variance {:.3}, {:?}, {:?}",
        found.variance, found.twist, found.fit
    );
}
