//! Studies with households, strata, places and line lists, each with data simulated from its own model.

use epismc::model::{Contacts, CountOf, DataStream, DwellFamily, Event, KernelShape, Layer, Model, Observations};
use epismc::model::{Pressure, Rate, RecordOf, Row, StateModel, Stay, TestOf, Trajectory, Transition, Value};
use epismc::{Monitor, stream};
use rand::RngExt;
use rand_distr::StandardNormal;

pub struct Design {
    description: StateModel,
    times: usize,
    rows: Vec<Row>,
}

fn at_rate(rate: f64, mut transition: Transition) -> Transition {
    transition.rate = Some(Rate::known(rate));
    transition
}

fn layer(name: &str, contacts: Contacts, pressure: Pressure, coefficient: f64) -> Layer {
    let mut layer = Layer::new(name, contacts);
    (layer.pressure, layer.coefficient) = (pressure, Some(coefficient));
    layer
}

impl Design {
    /// Agents of unequal susceptibility around `rate`, who go through `path` and leave I at the rate 0.2.
    pub fn new(agents: usize, times: usize, path: &str, rate: f64, initial: f64) -> Self {
        let (rng, states) = (&mut stream(1), path.split(' ').collect::<Vec<_>>());
        let mut transitions: Vec<_> = states
            .windows(2)
            .map(|pair| {
                at_rate(
                    if pair[0] == "R" { 0.02 } else { 0.2 },
                    Transition::new(pair.join("_"), &pair[..1], &pair[1..]),
                )
            })
            .collect();
        transitions[0].sources = Some(Vec::new());
        transitions[0].rate = Some(Rate::PerAgent(
            (0..agents).map(|_| rate * (0.5 * rng.sample::<f64, _>(StandardNormal)).exp()).collect(),
        ));
        let mut description = StateModel::new(agents, transitions);
        description.initial = vec![("I".into(), Rate::known(initial))];
        description.layers.clear();
        Self { description, times, rows: Vec::new() }
    }

    /// The latent state's stay.
    pub fn latent(mut self, stay: Stay) -> Self {
        self.description.transitions[1].stay = stay;
        self
    }

    pub fn gamma_latent(self) -> Self {
        self.latent(Stay::Law(DwellFamily::Gamma, Value::Known(10.0)))
    }

    pub fn imports(mut self, rate: f64) -> Self {
        self.description.transitions.push(at_rate(rate, Transition::new("import", &["S"], &["I"])));
        self
    }

    fn meeting(mut self, layer: Layer) -> Self {
        self.description.layers.push(layer);
        self
    }

    pub fn town(self, coefficient: f64) -> Self {
        self.meeting(layer("town", Contacts::Everyone, Pressure::Share, coefficient))
    }

    /// Groups whose sizes go through `sizes` in turn.
    pub fn groups(self, sizes: &[usize], pressure: Pressure) -> Self {
        let labels =
            (0u64..).zip(sizes.iter().cycle()).flat_map(|(group, &size)| std::iter::repeat_n(Some(group), size));
        let groups = Contacts::groups(&labels.take(self.description.agents).collect::<Vec<_>>()).unwrap();
        self.meeting(layer("groups", groups, pressure, 1.0))
    }

    /// One place per unit of area, under an exponential kernel.
    pub fn places(self) -> Self {
        let (agents, rng) = (self.description.agents, &mut stream(2));
        let coordinates: Vec<f64> = (0..2 * agents).map(|_| rng.random::<f64>() * (agents as f64).sqrt()).collect();
        self.meeting(layer(
            "places",
            Contacts::spatial(&coordinates, 2, KernelShape::Exponential, 1.0).unwrap(),
            Pressure::Count,
            1.0,
        ))
    }

    fn regions_of(&self, regions: usize) -> Vec<Option<usize>> {
        (0..self.description.agents).map(|agent| Some(agent * regions / self.description.agents)).collect()
    }

    /// A ring of regions, with a tenth of the contacts next door.
    pub fn ring(self, regions: usize, coefficient: f64) -> Self {
        let weight = |cell: usize| match (cell / regions).abs_diff(cell % regions) {
            0 => 0.9,
            apart => 0.05 * f64::from(apart == 1 || apart == regions - 1),
        };
        let mixing =
            Contacts::mixing(&self.regions_of(regions), &(0..regions * regions).map(weight).collect::<Vec<_>>())
                .unwrap();
        self.meeting(layer("ring", mixing, Pressure::Share, coefficient))
    }

    fn observing(mut self, stream: DataStream, rows: impl FnOnce(usize) -> Vec<Row>) -> Self {
        let place = self.description.streams.len();
        self.description.streams.push((format!("stream{place}"), stream));
        self.rows.extend(rows(place));
        self
    }

    pub fn weekly_swabs(self) -> Self {
        let (mut tests, agents, times) = (TestOf::new(&["I"]), self.description.agents, self.times);
        (tests.sensitivity, tests.specificity) = (Value::Known(0.9), Value::Known(0.99));
        let of_agent = move |stream, agent: usize| {
            (agent % 7..times).step_by(7).map(move |time| Row::Test { stream, agent, time, positive: false })
        };
        self.observing(DataStream::Test(tests), |stream| {
            (0..agents).flat_map(|agent| of_agent(stream, agent)).collect()
        })
    }

    pub fn weekly_cases(self, regions: usize) -> Self {
        let (mut counts, times) = (CountOf::new(Event::entering(&["I"], &[])), self.times);
        counts.reporting = Value::Known(0.7);
        if regions > 1 {
            (counts.strata, counts.stratum_names) =
                (self.regions_of(regions), (0..regions).map(|region| region.to_string()).collect());
        }
        let of_region = move |stream, stratum| {
            (7..times).step_by(7).map(move |time| Row::Count { stream, stratum, time, count: None })
        };
        self.observing(DataStream::Count(counts), |stream| {
            (0..regions).flat_map(|region| of_region(stream, region)).collect()
        })
    }

    pub fn all_entries(self, state: &str) -> Self {
        let mut records = RecordOf::new(Event::entering(&[state], &[]));
        (records.detection, records.until) = (Value::Known(1.0), Some(self.times - 1));
        self.observing(DataStream::Record(records), |_| Vec::new())
    }

    /// With the data of the first simulation that is a real outbreak.
    pub fn simulate(self) -> (Model, Observations) {
        let model = Model::from_states(self.description).unwrap();
        let design = Observations::from_rows(&model, &self.rows, Some(self.times)).unwrap();
        let mut outbreaks =
            (0..100).map(|seed| model.simulate_rows(&design, &mut stream(seed), &mut Monitor::default()).unwrap());
        let is_large = |(states, _): &(Trajectory, _)| {
            (0..self.times).any(|time| states.at(time).iter().filter(|&&state| state > 0).count() > model.agents() / 10)
        };
        let (_, data) = outbreaks.find(is_large).expect("a real outbreak");
        (model, data)
    }
}
