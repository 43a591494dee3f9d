//! The plain filters that the benchmarks compare with do the same job.

use crate::enumeration::enumerate;
use crate::filters::Sis;
use crate::support::{assert_unbiased, sized_scenario};
use epismc::model::Compartments;
use epismc::{Stream, stream};

#[test]
fn the_reference_filters_are_unbiased() {
    let scenario = sized_scenario(Compartments::Sis, 4, 4, &[], 1);
    let exact = enumerate(&scenario).log_likelihood;
    let counts = scenario.reports.iter().map(|report| report.count().unwrap()).collect();
    let (initial, infection, recovery) = (scenario.initial, scenario.infection, scenario.recovery);
    let plain = Sis { initial, infection, recovery, reporting: scenario.reporting.rate, counts };
    let filters: [fn(&Sis, usize, &mut Stream) -> f64; 3] = [Sis::bootstrap, Sis::auxiliary, Sis::controlled];
    for (name, filter) in ["bootstrap", "auxiliary", "controlled"].into_iter().zip(filters) {
        assert_unbiased(name, exact, |seed| filter(&plain, 16, &mut stream(seed)));
    }
}
