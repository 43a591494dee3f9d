//! Everyone's infectious contacts at every time, kept up to date as single states change.

use crate::base::memory;
use crate::model::{BuiltIn, Contacts, Groups, INFECTIOUS, Network, Pressure, Trajectory};
use crate::{Monitor, Result};

/// Lists of agents, one per key.
struct Lists {
    starts: Vec<usize>,
    agents: Vec<u32>,
}

impl Lists {
    fn new(keys: usize, pairs: impl Iterator<Item = (usize, usize)> + Clone) -> Result<Self> {
        let mut starts = memory::filled("contacts", keys + 2, 0)?;
        pairs.clone().for_each(|(key, _)| starts[key + 2] += 1);
        (1..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
        let mut agents = memory::filled("contacts", starts[keys + 1], 0)?;
        for (key, agent) in pairs {
            agents[starts[key + 1]] = agent as u32;
            starts[key + 1] += 1;
        }
        Ok(Self { starts, agents })
    }

    fn of(&self, key: usize) -> &[u32] {
        &self.agents[self.starts[key]..self.starts[key + 1]]
    }
}

/// A pattern of contacts, with whom each agent can infect.
enum Reach<'a> {
    Everyone,
    Network(&'a Network, Lists),
    Groups(&'a Groups, Lists),
}

impl<'a> Reach<'a> {
    fn new(contacts: &'a Contacts, agents: usize) -> Result<Self> {
        Ok(match contacts {
            Contacts::Everyone => Self::Everyone,
            Contacts::Network(network) => {
                let sources = |target: usize| &network.sources[network.starts[target]..network.starts[target + 1]];
                let arcs = (0..agents).flat_map(|to| sources(to).iter().map(move |&from| (from as usize, to)));
                Self::Network(network, Lists::new(agents, arcs)?)
            }
            Contacts::Groups(groups) => {
                let members = groups.group_of.iter().enumerate().map(|(agent, &group)| (group as usize, agent));
                Self::Groups(groups, Lists::new(groups.divisors.len(), members)?)
            }
        })
    }

    /// The agents that `agent` reaches other than by meeting everyone. A group includes the agent.
    fn targets(&self, agent: usize) -> &[u32] {
        match self {
            Self::Everyone => &[],
            Self::Network(_, targets) => targets.of(agent),
            Self::Groups(groups, members) => members.of(groups.group_of[agent] as usize),
        }
    }
}

/// One layer in one step.
struct Tally {
    reach: usize,
    scale: f64,
    pressure: Pressure,
    /// Each agent's infectious contacts in a network, or each group's infectious members.
    counts: Vec<u32>,
}

/// Only whole numbers are updated, so an exposure is always what the model would compute afresh.
pub(super) struct Exposures<'a> {
    reaches: Vec<Reach<'a>>,
    layers: usize,
    /// Indexed by the time that a step leaves, and layer.
    tallies: Vec<Tally>,
    infectious: Vec<usize>,
}

impl<'a> Exposures<'a> {
    pub fn new(model: BuiltIn<'a>, trajectory: &Trajectory, monitor: &mut Monitor) -> Result<Self> {
        let (agents, layers) = (trajectory.agents(), model.epidemic.layers.len());
        let steps = trajectory.times().saturating_sub(1);
        let mut exposures = Self {
            reaches: Vec::new(),
            layers,
            tallies: memory::with_capacity("contacts", memory::cells(&[steps, layers]))?,
            infectious: memory::filled("contacts", steps, 0)?,
        };
        let sparse = model
            .epidemic
            .layers
            .iter()
            .filter(|layer| layer.periods.iter().any(|period| !matches!(period.contacts, Contacts::Everyone)));
        memory::ensure_available("contacts", memory::cells(&[steps, sparse.count(), agents, size_of::<u32>()]))?;
        let mut latest: Vec<Option<(&Contacts, usize)>> = vec![None; layers];
        for time in 0..steps {
            for (layer, latest) in model.layers_at(time).zip(&mut latest) {
                monitor.poll()?;
                let reach = match *latest {
                    Some((contacts, reach)) if std::ptr::eq(contacts, layer.contacts) => reach,
                    _ => {
                        memory::reserve("contacts", &mut exposures.reaches, 1)?;
                        exposures.reaches.push(Reach::new(layer.contacts, agents)?);
                        exposures.reaches.len() - 1
                    }
                };
                *latest = Some((layer.contacts, reach));
                let cells = if matches!(layer.contacts, Contacts::Everyone) { 0 } else { agents };
                let counts = memory::filled("contacts", cells, 0)?;
                exposures.tallies.push(Tally { reach, scale: layer.scale, pressure: layer.pressure, counts });
            }
            for (agent, _) in trajectory.at(time).iter().enumerate().filter(|(_, state)| **state == INFECTIOUS) {
                exposures.count(time, agent, 1);
            }
        }
        Ok(exposures)
    }

    fn at(&self, time: usize) -> impl Iterator<Item = (&Tally, &Reach<'a>)> {
        self.tallies[time * self.layers..][..self.layers].iter().map(|tally| (tally, &self.reaches[tally.reach]))
    }

    pub fn steps(&self) -> usize {
        self.infectious.len()
    }

    pub fn infectious(&self, time: usize) -> usize {
        self.infectious[time]
    }

    /// Whether everyone meets everyone in some layer, in the step from `time`.
    pub fn is_shared(&self, time: usize) -> bool {
        self.at(time).any(|(_, reach)| matches!(reach, Reach::Everyone))
    }

    /// The agents that `agent` reaches through networks and groups, with repeats.
    pub fn targets(&self, time: usize, agent: usize) -> impl Iterator<Item = usize> {
        self.at(time).flat_map(move |(_, reach)| reach.targets(agent)).map(|&target| target as usize)
    }

    /// Records that `agent` has become infectious at `time` (1), or is no longer (−1).
    pub fn count(&mut self, time: usize, agent: usize, change: i32) {
        self.infectious[time] = self.infectious[time].wrapping_add_signed(change as isize);
        for tally in &mut self.tallies[time * self.layers..][..self.layers] {
            let mut add =
                |cell: u32| tally.counts[cell as usize] = tally.counts[cell as usize].wrapping_add_signed(change);
            match &self.reaches[tally.reach] {
                Reach::Everyone => {}
                Reach::Network(_, targets) => targets.of(agent).iter().copied().for_each(add),
                Reach::Groups(groups, _) => add(groups.group_of[agent]),
            }
        }
    }

    /// The exposure of a susceptible agent when the layers in which everyone meets see `infectious` agents.
    pub fn of(&self, time: usize, agent: usize, infectious: usize, states: &[u8]) -> f64 {
        let mut exposure = 0.0;
        for (tally, reach) in self.at(time) {
            let (count, divisor) = match reach {
                Reach::Everyone => (infectious as f64, states.len() as f64),
                Reach::Network(network, _) if network.weights.is_empty() || tally.counts[agent] == 0 => {
                    (f64::from(tally.counts[agent]), network.divisors[agent])
                }
                Reach::Network(network, _) => {
                    let sources = network.contacts_of(agent).filter(|&(source, _)| states[source] == INFECTIOUS);
                    (sources.map(|(_, weight)| weight).sum(), network.divisors[agent])
                }
                Reach::Groups(groups, _) => {
                    let group = groups.group_of[agent] as usize;
                    (f64::from(tally.counts[group]), groups.divisors[group])
                }
            };
            exposure += tally.scale * if tally.pressure == Pressure::Share { count / divisor } else { count };
        }
        exposure
    }
}
