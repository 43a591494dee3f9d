//! Every call that fails on impossible data names the time, and the count, agent or test at fault.

use crate::fixtures::{short, with};
use crate::support::{Scenario, assert_error, unwatched};
use epismc::exact::{self, ForwardBackward};
use epismc::filter::{Filter, FilterOptions, Method, choose_particles};
use epismc::infer::{self, Chains, Likelihood, MaximumOptions, PriorCallback, Priors, Sampler, SmoothOptions, Start};
use epismc::model::{AgentTest, Compartments, Counted};
use epismc::{Error, gibbs};

fn sir(agents: usize, counts: &[usize]) -> Scenario {
    Scenario::equal(Compartments::Sir, agents, [0.2, 0.5, 0.3], 0.8, counts)
}

fn perfect(time: usize, agent: usize, positive: bool) -> AgentTest {
    AgentTest { time, agent, positive, sensitivity: 1.0, specificity: 1.0 }
}

/// Each with the words that its explanation must have.
fn cases(agents: usize) -> Vec<(Scenario, Vec<String>)> {
    let mut summed = sir(agents, &[1, agents / 2, agents - 1, agents]);
    summed.reporting.counted = Counted::Incidence;
    let mut unreported = sir(agents, &[1, 2, 2]);
    unreported.reporting.multiplier = vec![1.0, 0.0, 1.0];
    let tested = |tests: Vec<AgentTest>| Scenario { tests, ..sir(agents, &[1, 1, 1]) };
    let words = |words: &[&str]| words.iter().map(ToString::to_string).collect();
    vec![
        (sir(agents, &[1, 2, 70, 2]), words(&["time 2", "count is 70", &format!("at most {agents}")])),
        (summed, words(&["time 2", "only once", "cumulative"])),
        (unreported, words(&["time 1", "reporting rate is 0"])),
        (tested(vec![perfect(1, 3, true), perfect(1, 3, false)]), words(&["time 1", "agent 3", "contradict"])),
        (
            tested(vec![perfect(0, 2, true), perfect(1, 2, false), perfect(2, 2, true)]),
            words(&["time 2", "positive test of agent 2", "cannot be infectious"]),
        ),
    ]
}

#[test]
fn every_call_with_a_filter_says_why() {
    for (scenario, words) in cases(50) {
        let (model, data, monitor) = (&scenario.model(), &scenario.observations(), &mut unwatched());
        let (likelihood, options) = (&Likelihood::default(), &FilterOptions::default());
        let mut filter = Filter::new(model, data, options, monitor).unwrap();
        filter.run(monitor).unwrap();
        assert_eq!(
            filter.explain_zero(monitor).unwrap(),
            exact::impossibility(model, data, monitor).unwrap().map(|why| why.to_string())
        );
        assert_error(filter.weights(), Error::Invalid, &words);
        assert_error(choose_particles(model, data, options, 1.0, monitor), Error::Invalid, &words);
        assert_error(gibbs::find_trajectory(model, data, 0, monitor), Error::Invalid, &words);
        let few = with(|options: &mut SmoothOptions| options.samples = 4);
        assert_error(infer::smooth(model, data, likelihood, &few, monitor), Error::Invalid, &words);
        for start in [Start::Search, Start::Model] {
            let options = with(|options: &mut MaximumOptions| options.start = start);
            assert_error(infer::maximum_likelihood(model, data, likelihood, &options, monitor), Error::Invalid, &words);
        }
        for sampler in [Sampler::default(), Sampler::Gibbs(Default::default())] {
            let mut chains = Chains::new(model, data, &Priors::new(model), &short(sampler, 10)).unwrap();
            assert_error(
                chains.run(1, 1, monitor),
                Error::Invalid,
                &[&words[..], &["no starting point".into()]].concat(),
            );
        }
    }
}

#[test]
fn every_exact_call_says_why() {
    for (scenario, words) in cases(4) {
        let (model, data, monitor) = (&scenario.model(), &scenario.observations(), &mut unwatched());
        assert_error(ForwardBackward::new(model, data, monitor).unwrap().marginals(), Error::Invalid, &words);
        let ahead = infer::forecast(model, data, &Likelihood::Exact, &Default::default(), monitor);
        assert_error(ahead, Error::Invalid, &words);
    }
}

/// Counts that fall and rise again need more agents than there are, which no bound on one count shows.
#[test]
fn an_exact_method_finds_the_time_that_the_bounds_miss() {
    let mut scenario = sir(20, &[12, 1, 9, 1, 9, 2]);
    scenario.reporting.rate = 1.0;
    let found = exact::impossibility(&scenario.model(), &scenario.observations(), &mut unwatched()).unwrap().unwrap();
    assert!(found.time == 4 && found.to_string().contains("the count 9"), "{found}");
    scenario.reports.truncate(4);
    assert_eq!(exact::impossibility(&scenario.model(), &scenario.observations(), &mut unwatched()), Ok(None));
}

#[test]
fn particles_that_run_out_and_a_prior_of_zero_are_not_blamed_on_the_data() {
    let scenario = sir(50, &[1, 1, 1, 45]);
    let (model, data) = (&scenario.model(), &scenario.observations());
    let mut priors = Priors::new(model);
    let options = short(Sampler::Marginal(Likelihood::filter(Method::Bootstrap, 8)), 10);
    let run = |priors: &Priors| Chains::new(model, data, priors, &options).unwrap().run(1, 1, &mut unwatched());
    assert_error(run(&priors), Error::Invalid, &["time 3", "no particle", "the count 45"]);
    priors.callback = Some(PriorCallback::new(|_| Ok(f64::NEG_INFINITY)));
    assert_error(run(&priors), Error::Invalid, &["the prior is zero"]);
}
