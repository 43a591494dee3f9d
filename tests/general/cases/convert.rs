//! A plain case in the library's types.

use super::plain::*;
use crate::reference::{Laws, Own};
use epismc::model::{Change, Contacts, CountOf, Covariate, CustomModel, DataStream, Direction, Event, Layer, Model};
use epismc::model::{Observations, Period, Pressure, Rate, RecordOf, Row, StateModel, StateRule, Stay, TestOf};
use epismc::model::{Transition, Value};

fn names(states: &str) -> Vec<String> {
    states.chars().map(String::from).collect()
}

impl Number {
    fn rate(&self, subjects: usize) -> Rate {
        let terms = match self {
            Self::Known(values) => return Rate::PerAgent(values.clone()),
            Self::Formula(terms) => terms,
        };
        let names = (0..terms.len()).map(|index| format!("x{index}"));
        if self.changes().next().is_none() {
            let row = |subject| terms.iter().map(move |term| term.covariate(subject, 0));
            let coefficients = terms.iter().map(|term| term.coefficient).collect();
            let covariates = (0..subjects).flat_map(row).collect();
            return Rate::Regression { covariates, names: names.collect(), coefficients };
        }
        let changes = |term: &Term| term.values.iter().map(|own| Change::new(own.0, own.1, own.2)).collect();
        Rate::Varying(names.zip(terms).map(|(name, own)| Covariate::new(name, own.coefficient, changes(own))).collect())
    }
}

impl Sign {
    fn event(&self) -> Event {
        match &self.from {
            None => Event::In(names(&self.states)),
            Some(from) => Event::Entering { states: names(&self.states), from: names(from) },
        }
    }
}

impl Meeting {
    fn contacts(&self, agents: usize) -> Contacts {
        let contacts = match self {
            Self::Everyone => Ok(Contacts::Everyone),
            Self::Edges { edges, weights, is_directed } => {
                let direction = if *is_directed { Direction::Directed } else { Direction::Undirected };
                Contacts::network(agents, edges, weights.as_deref(), direction)
            }
            Self::Groups(labels) => Contacts::groups(labels),
            Self::Mixing { groups, matrix } => Contacts::mixing(groups, &matrix.concat()),
            Self::Places { places, shape, parameter } => {
                Contacts::spatial(&places.concat(), places[0].len(), *shape, *parameter)
            }
        };
        contacts.unwrap()
    }
}

impl Case {
    /// Transitions are named `move0`, ..., layers `layer0`, ..., streams `stream0`, ... and covariates `x0`, ...
    pub fn description(&self) -> StateModel {
        let mut model = if self.form == Form::Diagram { self.diagram() } else { self.rule() };
        let named = |(index, source)| (format!("stream{index}"), self.stream(source));
        model.streams = self.sources.iter().enumerate().map(named).collect();
        model
    }

    pub fn model(&self) -> Model {
        Model::from_states(self.description()).unwrap()
    }

    pub fn rows(&self) -> Vec<Row> {
        let mut rows = Vec::new();
        for (stream, source) in self.sources.iter().enumerate() {
            let count = |&(stratum, time, count): &_| Row::Count { stream, stratum, time, count };
            let test = |&(agent, time, positive): &_| Row::Test { stream, agent, time, positive };
            let record = |&(agent, earliest, latest): &_| Row::Record { stream, agent, earliest, latest };
            match source {
                Source::Counts(own) => rows.extend(own.rows.iter().map(count)),
                Source::Tests(own) => rows.extend(own.rows.iter().map(test)),
                Source::Records(own) => rows.extend(own.rows.iter().map(record)),
            }
        }
        rows
    }

    /// The model and its data.
    pub fn build(&self) -> (Model, Observations) {
        let model = self.model();
        let observations = Observations::from_rows(&model, &self.rows(), Some(self.times)).unwrap();
        (model, observations)
    }

    /// The same case with other data.
    pub fn with_rows(&self, rows: &[Row]) -> Self {
        let mut case = Self { times: self.times, ..self.first(0).unwrap() };
        for &row in rows {
            let (Row::Count { stream, .. } | Row::Test { stream, .. } | Row::Record { stream, .. }) = row else {
                panic!("{row:?} is a new kind of row")
            };
            match (&mut case.sources[stream], row) {
                (Source::Counts(own), Row::Count { stratum, time, count, .. }) => own.rows.push((stratum, time, count)),
                (Source::Tests(own), Row::Test { agent, time, positive, .. }) => own.rows.push((agent, time, positive)),
                (Source::Records(own), Row::Record { agent, earliest, latest, .. }) => {
                    own.rows.push((agent, earliest, latest))
                }
                _ => panic!("{row:?} is in the wrong stream"),
            }
        }
        case
    }

    fn value(&self, value: f64) -> Value {
        if self.estimates { Value::Estimated(value) } else { Value::Known(value) }
    }

    fn diagram(&self) -> StateModel {
        let mut model = StateModel::new(self.agents, (0..self.moves.len()).map(|own| self.transition(own)).collect());
        let by_state = |(state, number): &(char, Number)| (state.to_string(), number.rate(self.agents));
        model.infectious = self.infectious.iter().map(by_state).collect();
        model.initial = self.initial.iter().map(by_state).collect();
        model.layers = (0..self.settings.len()).map(|index| self.layer(index)).collect();
        model.step_size = self.step;
        model
    }

    fn transition(&self, index: usize) -> Transition {
        let plain = &self.moves[index];
        let mut own = Transition::new(format!("move{index}"), &[], &[]);
        (own.from, own.to, own.sources) = (names(&plain.from), names(&plain.to), plain.sources.as_deref().map(names));
        own.rate = (!matches!(plain.wait, Wait::Steps(_))).then(|| plain.rate.rate(self.agents));
        own.split = (plain.to.len() == 2).then(|| plain.split.rate(self.agents));
        own.stay = match &plain.wait {
            Wait::Stages(count) => Stay::Stages(*count),
            Wait::Steps(probabilities) => Stay::Steps(probabilities.clone()),
            Wait::Law(family, shape) => Stay::Law(*family, self.value(*shape)),
        };
        own
    }

    fn layer(&self, index: usize) -> Layer {
        let setting = &self.settings[index];
        let mut layer = Layer::new(format!("layer{index}"), Contacts::Everyone);
        let period = |(start, own): &(usize, Meeting)| Period { start: *start, contacts: own.contacts(self.agents) };
        layer.coefficient = setting.coefficient;
        layer.pressure = if setting.is_share { Pressure::Share } else { Pressure::Count };
        layer.periods = setting.periods.iter().map(period).collect();
        layer
    }

    /// The reference's own laws as a callback.
    fn rule(&self) -> StateModel {
        assert!(self.moves.iter().all(|own| own.wait == Wait::Stages(1)), "a rule has no hidden stages");
        let (laws, states, agents) = (Laws::new(self), self.states(), self.agents);
        let dynamics = move |time: usize, _: &[f64], previous: &[u8], probabilities: &mut [f64]| {
            for (particle, cells) in probabilities.chunks_exact_mut(agents * states.len()).enumerate() {
                let codes = previous.iter().skip(particle * agents).take(agents);
                let before: Vec<_> = codes.map(|&code| Own::entering(states[usize::from(code)])).collect();
                for (agent, cells) in cells.chunks_exact_mut(states.len()).enumerate() {
                    for (next, probability) in laws.next(time, &before, agent) {
                        cells[states.iter().position(|&state| state == next.state).unwrap()] += probability;
                    }
                }
            }
            Ok(())
        };
        let mut custom = CustomModel::new(agents, self.states().len(), dynamics);
        custom.thread_safe = true;
        let mut rule = StateRule::new(custom, &[]);
        rule.states = self.states().into_iter().map(String::from).collect();
        if self.form == Form::RuleWithMoves {
            for from in self.states() {
                let reached = self.states().into_iter().filter(|&to| self.exits(from).any(|own| own.to.contains(to)));
                rule.moves.extend(reached.map(|to| (from.into(), to.into())));
            }
        }
        let mut model = StateModel::with_rule(rule);
        model.infectious = self.infectious.iter().map(|own| (own.0.into(), Rate::known(1.0))).collect();
        model
    }

    fn stream(&self, source: &Source) -> DataStream {
        match source {
            Source::Counts(plain) => {
                let mut own = CountOf::new(plain.sign.event());
                if !plain.stratum_of.is_empty() {
                    own.strata = plain.stratum_of.clone();
                    own.stratum_names = (0..plain.strata).map(|stratum| format!("ward{stratum}")).collect();
                }
                match &plain.reporting {
                    Number::Known(rates) if rates.len() == 1 => own.reporting = self.value(rates[0]),
                    other => own.reporting_by = Some(other.rate(plain.strata)),
                }
                (own.family, own.dispersion) = (plain.family, self.value(plain.dispersion));
                DataStream::Count(own)
            }
            Source::Tests(plain) => {
                let mut own = TestOf::new(&[]);
                own.states = names(&plain.states);
                (own.sensitivity, own.specificity) = (self.value(plain.sensitivity), self.value(plain.specificity));
                DataStream::Test(own)
            }
            Source::Records(plain) => {
                let mut own = RecordOf::new(plain.sign.event());
                (own.detection, own.until) = (self.value(plain.detection), plain.until);
                DataStream::Record(own)
            }
        }
    }
}
