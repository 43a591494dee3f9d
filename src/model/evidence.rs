//! What the data about single agents say of each passage.

use super::streams::Planned;
use super::{AgentTest, Finding, Mark, Model, Observations, Passage};
use crate::Result;
use crate::base::{math, memory};

/// Below this a product of many tests may have lost digits.
const SMALL_PRODUCT: f64 = 1e-200;

/// All that is known of one agent at one time. That may be nothing, which a line list still speaks by.
#[derive(Clone, Copy)]
pub struct AgentData<'a> {
    pub time: usize,
    pub agent: usize,
    tests: &'a [AgentTest],
    findings: &'a [Finding],
}

impl<'a> AgentData<'a> {
    /// The probabilities whose product is that of the data, given that the agent has just made `passage`.
    pub fn factors(self, model: &'a Model, passage: Passage) -> impl Iterator<Item = f64> + 'a {
        let (streams, values, infectious) =
            (model.streams(), model.parameter_values(), model.plan().infectious.has(passage.to));
        let is_silent = move |stream: usize| self.findings.iter().all(|finding| usize::from(finding.stream) != stream);
        let silent = streams.records().filter(move |(stream, list)| list.is_kept_at(self.time) && is_silent(*stream));
        (self.tests.iter().map(move |test| test.likelihood_if(infectious)))
            .chain(self.findings.iter().map(move |finding| finding.likelihood(model, passage)))
            .chain(silent.map(move |(_, list)| list.unrecorded(passage, values)))
    }

    pub fn allows(self, model: &Model, passage: Passage) -> bool {
        self.factors(model, passage).all(|factor| factor > 0.0)
    }

    /// Names each datum that rules out one of `passages`, for a message.
    pub fn objections(self, model: &'a Model, passages: &'a [Passage]) -> impl Iterator<Item = String> + 'a {
        let (streams, agent, infectious) = (model.streams(), self.agent, model.plan().infectious);
        let rules_out =
            move |likelihood: &dyn Fn(Passage) -> f64| passages.iter().any(|&passage| likelihood(passage) == 0.0);
        let tests =
            self.tests.iter().filter(move |test| rules_out(&|passage| test.likelihood_if(infectious.has(passage.to))));
        let findings =
            self.findings.iter().filter(move |finding| rules_out(&|passage| finding.likelihood(model, passage)));
        tests.map(AgentTest::label).chain(findings.map(move |finding| {
            let name = &streams.names[usize::from(finding.stream)];
            match finding.mark {
                Mark::Test { positive } => {
                    format!("the {} test of agent {agent} in {name}", if positive { "positive" } else { "negative" })
                }
                Mark::Record { .. } => format!("the record of agent {agent} in {name}"),
            }
        }))
    }
}

impl Finding {
    fn likelihood(&self, model: &Model, passage: Passage) -> f64 {
        match (&model.streams().each[usize::from(self.stream)], self.mark) {
            (Planned::Test(tests), Mark::Test { positive }) => {
                tests.likelihood(positive, passage, model.parameter_values())
            }
            (Planned::Record(list), Mark::Record { opens, closes }) => {
                list.recorded(opens, closes, passage, model.parameter_values())
            }
            _ => unreachable!("the data were checked against the model"),
        }
    }
}

impl Observations {
    pub(crate) fn of_agent(&self, time: usize, agent: usize) -> AgentData<'_> {
        let (tests, findings) = (self.tests_at(time), self.streams.at(time));
        let tests = &tests[tests.partition_point(|test| test.agent < agent)..];
        let findings = &findings[findings.partition_point(|finding| (finding.agent as usize) < agent)..];
        AgentData { time, agent, tests, findings }.split_off_own()
    }

    /// In order, the agents whose passage into `time` the data say something about.
    pub(crate) fn agents_at<'a>(&'a self, model: &Model, time: usize) -> impl Iterator<Item = AgentData<'a>> + use<'a> {
        let (is_listed, agents) = (model.streams().records().any(|(_, list)| list.is_kept_at(time)), model.agents());
        let (mut rest, mut next) =
            (AgentData { time, agent: 0, tests: self.tests_at(time), findings: self.streams.at(time) }, 0);
        std::iter::from_fn(move || {
            let with_data = rest
                .tests
                .first()
                .map(|test| test.agent)
                .into_iter()
                .chain(rest.findings.first().map(|own| own.agent as usize));
            rest.agent = if is_listed { (next < agents).then_some(next)? } else { with_data.min()? };
            next += 1;
            Some(rest.split_off_own())
        })
    }

    /// Names the data at `time` that can rule states out, for a message.
    pub(crate) fn suspects(&self, model: &Model, time: usize) -> String {
        const MOST_NAMED: usize = 5;
        let count = |cell: usize| {
            Some(format!("the count {}{}", self.report(cell, time).count()?, model.streams().cell_label(cell)))
        };
        let passages = &model.graph().step_into(time).passages;
        let of_agents = self.agents_at(model, time).flat_map(|data| data.objections(model, passages));
        let mut all = (0..model.count_series()).filter_map(count).chain(of_agents);
        let mut names: Vec<_> = all.by_ref().take(MOST_NAMED).collect();
        names.extend(Some(all.count()).filter(|&rest| rest > 0).map(|rest| format!("{rest} more")));
        match (names.is_empty(), model.streams().records().any(|(_, list)| list.is_kept_at(time))) {
            (false, _) => names.join(" and "),
            (true, true) => "the lack of records".into(),
            (true, false) => "the data that follow".into(),
        }
    }
}

impl AgentData<'_> {
    /// Takes the agent's own data off the front.
    fn split_off_own(&mut self) -> Self {
        let tests = self.tests.iter().take_while(|test| test.agent == self.agent).count();
        let findings = self.findings.iter().take_while(|finding| finding.agent as usize == self.agent).count();
        let own = Self { tests: &self.tests[..tests], findings: &self.findings[..findings], ..*self };
        (self.tests, self.findings) = (&self.tests[tests..], &self.findings[findings..]);
        own
    }
}

/// The likelihood of each passage into one time, for the agents with data. Each agent's largest is 1.
#[derive(Default)]
pub struct StepEvidence {
    agents: Vec<usize>,
    weights: Vec<f64>,
    passages: usize,
    /// What scaling took out of each, as a factor and a logarithm.
    scales: Vec<(f64, f64)>,
    /// The logarithm of what scaling took out.
    pub log_scale: f64,
}

impl StepEvidence {
    pub fn set(&mut self, model: &Model, observations: &Observations, time: usize) -> Result<()> {
        let passages = &model.graph().step_into(time).passages;
        self.agents.clear();
        self.weights.clear();
        self.scales.clear();
        (self.passages, self.log_scale) = (passages.len(), 0.0);
        let mut scale = 1.0;
        for data in observations.agents_at(model, time) {
            memory::reserve("tests", &mut self.agents, 1).and(memory::reserve(
                "tests",
                &mut self.weights,
                passages.len(),
            ))?;
            memory::reserve("tests", &mut self.scales, 1)?;
            self.agents.push(data.agent);
            let first = self.weights.len();
            self.weights.extend(passages.iter().map(|&passage| data.factors(model, passage).product::<f64>()));
            let own = &mut self.weights[first..];
            let top = math::largest(own);
            if top > SMALL_PRODUCT.sqrt() {
                own.iter_mut().for_each(|weight| *weight /= top);
                scale *= top;
                self.scales.push((top, 0.0));
            } else {
                own.iter_mut()
                    .zip(passages)
                    .for_each(|(log, &passage)| *log = math::ln_product(data.factors(model, passage)));
                let top = math::largest(own);
                own.iter_mut().for_each(|log| *log = if *log == top { 1.0 } else { math::exp(*log - top) });
                self.log_scale += top;
                self.scales.push((1.0, top));
            }
            if scale < SMALL_PRODUCT {
                self.log_scale += math::ln(std::mem::replace(&mut scale, 1.0));
            }
        }
        self.log_scale += math::ln(scale);
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.agents.is_empty()
    }

    /// Each agent with the logarithm of what scaling took out.
    pub fn log_scales(&self) -> impl Iterator<Item = (usize, f64)> {
        self.agents.iter().zip(&self.scales).map(|(&agent, &(factor, log))| (agent, math::ln(factor) + log))
    }

    /// The weights of the agent at this place among those with data.
    #[inline(always)]
    pub fn row(&self, place: usize) -> &[f64] {
        &self.weights[place * self.passages..][..self.passages]
    }

    /// Each agent with its weight of each passage.
    #[inline(always)]
    pub fn each(&self) -> impl Iterator<Item = (usize, &[f64])> {
        self.agents.iter().copied().zip(self.weights.chunks_exact(self.passages.max(1)))
    }
}
