//! The library's filters against the plain transcriptions of `tests/reference`.

use crate::cases::{PAPER, REPORTING};
use crate::filters::Sis;
use crate::measure::{Effort, Estimates};
use epismc::filter::Method;
use epismc::{Stream, stream};

type PlainFilter = fn(&Sis, usize, &mut Stream) -> f64;

pub fn run(effort: Effort) {
    let (case, particles) = (PAPER.simulate(), effort.pick(8, 128));
    let [initial, infection, recovery] = case.rates.clone();
    let counts = case.observations.reports().iter().filter_map(|report| report.count()).collect();
    let plain = Sis { initial, infection, recovery, reporting: REPORTING, counts };
    let methods: [(Method, Option<PlainFilter>); 4] = [
        (Method::Bootstrap, Some(Sis::bootstrap)),
        (Method::Auxiliary, Some(Sis::auxiliary)),
        (Method::Controlled, Some(Sis::controlled)),
        (Method::Auto, None),
    ];
    println!("method          ms  median log-lik.  variance   plain ms  median log-lik.  speed-up");
    for (method, plain_filter) in methods {
        let ours = Estimates::of(effort.pick(3, 300), |seed| case.estimate(method, particles, seed));
        print!("{:<11}{:>7.2}{:>17.2}{:>10.4}", method.to_string(), 1e3 * ours.seconds, ours.median, ours.variance);
        if let Some(filter) = plain_filter {
            let theirs = Estimates::of(effort.pick(2, 3), |seed| filter(&plain, particles, &mut stream(seed)));
            print!("{:>11.1}{:>17.2}{:>10.1}", 1e3 * theirs.seconds, theirs.median, theirs.seconds / ours.seconds);
        }
        println!();
    }
}
