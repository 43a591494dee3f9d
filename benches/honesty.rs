//! How often a stated error misses the exact answer, and what the check of a run costs.

use crate::measure::Effort;
use crate::small_models::{equal_case, small_case};
use crate::support::{Scenario, unwatched};
use crate::tally::{self, Tally};
use epismc::filter::Method;
use epismc::model::Compartments;
use epismc::{exact, stream};

pub fn run(effort: Effort) {
    let models = effort.pick(5, 2000);
    for method in [Method::Auto, Method::Auxiliary] {
        let (mut small, mut equal) = (Tally::default(), Tally::default());
        // These seeds are not those of the tests.
        for seed in 10_000..10_000 + models {
            let (label, case) = small_case(seed);
            let truth = exact::log_likelihood(&case.model(), &case.observations(), &mut unwatched());
            small.add(&label, &case, truth.unwrap(), method, 5);
            let (label, case) = equal_case(seed);
            let truth = exact::count_log_likelihood(&case.model(), &case.observations(), &mut unwatched());
            equal.add(&label, &case, truth.unwrap(), method, 5);
        }
        for (kind, Tally { runs, misses, good, needless_warnings }) in [("small", small), ("equal", equal)] {
            println!(
                "{method}, {kind}: {} misses in {runs} runs; {needless_warnings} of {good} good runs warn",
                misses.len()
            );
        }
    }
    for agents in [100, 1000] {
        let mut case = Scenario::equal(Compartments::Sis, agents, [0.1, 0.6, 0.3], 0.8, &[0; 90]);
        case.redraw_data(&mut stream(1));
        let filter = tally::run(&case, Method::Auto, 128, 0);
        let running = effort.seconds(|seed| tally::run(&case, Method::Auto, 128, seed));
        let checking = effort.seconds(|_| filter.check(&mut unwatched()));
        println!("{agents} agents, 128 particles: the check takes {:.2} of the run's time", checking / running);
    }
}
