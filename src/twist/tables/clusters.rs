//! Partitions of the agents.

use crate::base::{check, error::ensure, limits, memory};
use crate::model::{Classic, INFECTIOUS};
use crate::{Monitor, Result};

/// Each cluster at least doubles the table.
const MOST_CLUSTERS: usize = limits::TABLE_BYTES.ilog2() as usize;
const MOST_ITERATIONS: usize = 100;

/// How [`Bif::clustered`](crate::twist::Bif::clustered) groups the agents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clusters<'a> {
    /// One label per agent. Agents with the same label form a cluster.
    Given(&'a [usize]),
    /// At most this many clusters, found by k-means on the infection and recovery rates.
    FromRates(usize),
}

impl Clusters<'_> {
    /// The agents of each cluster, the largest cluster last.
    pub(super) fn members(self, classic: &Classic, monitor: &mut Monitor) -> Result<Vec<Vec<u32>>> {
        let agents = classic.model.agents();
        let found;
        let labels = match self {
            Self::Given(labels) => labels,
            Self::FromRates(count) => {
                check::size("the number of clusters", count, usize::MAX)?;
                check_count(count)?;
                found = k_means(&rate_points(classic)?, count, monitor)?;
                &found
            }
        };
        check::length("clusters", labels.len(), agents)?;
        let mut labelled = memory::collected("clusters", labels.iter().copied().zip(0..agents as u32))?;
        labelled.sort_unstable();
        let groups = || labelled.chunk_by(|a, b| a.0 == b.0);
        check_count(groups().count())?;
        let agents_of = |group: &[(usize, u32)]| memory::collected("clusters", group.iter().map(|member| member.1));
        let mut members = groups().map(agents_of).collect::<Result<Vec<_>>>()?;
        members.sort_by_key(Vec::len);
        Ok(members)
    }
}

fn check_count(count: usize) -> Result<()> {
    let limit = limits::TABLE_BYTES;
    ensure!(
        count <= MOST_CLUSTERS,
        Limit,
        "{count} clusters need more than 2^{count} bytes of tables, above the limit of {limit}"
    );
    Ok(())
}

/// One cluster of all agents.
pub(super) fn everyone(agents: usize) -> Result<Vec<Vec<u32>>> {
    Ok(vec![memory::collected("clusters", 0..agents as u32)?])
}

type Point = [f64; 2];

/// Each agent's infection and recovery rates, on the scale of probabilities per step.
fn rate_points(classic: &Classic) -> Result<Vec<Point>> {
    let (agents, step_size) = (0..classic.model.agents(), classic.model.step_size());
    let scale = step_size / agents.clone().map(|agent| classic.infection_rate(agent)).fold(1.0, f64::max);
    let point = |agent| [scale * classic.infection_rate(agent), classic.leaving_chance(agent, INFECTIOUS, 0.0).yes];
    memory::collected("clusters", agents.map(point))
}

/// The better result of Lloyd's algorithm from two starts, neither of which needs random numbers.
fn k_means(points: &[Point], count: usize, monitor: &mut Monitor) -> Result<Vec<usize>> {
    let (mut sliced, mut spread) = (principal_slices(points, count)?, farthest_first(points, count, monitor)?);
    let is_better = refine(points, &mut spread, count, monitor)? < refine(points, &mut sliced, count, monitor)?;
    Ok(if is_better { spread } else { sliced })
}

/// Equal slices along the principal axis, which suit rates that vary smoothly.
fn principal_slices(points: &[Point], count: usize) -> Result<Vec<usize>> {
    let mut labels = memory::filled("clusters", points.len(), 0)?;
    let [mean_x, mean_y] = centres(points, &labels, 1)[0];
    let moment = |term: fn(f64, f64) -> f64| points.iter().map(|[x, y]| term(x - mean_x, y - mean_y)).sum::<f64>();
    let angle = 0.5 * libm::atan2(moment(|x, y| 2.0 * x * y), moment(|x, y| x * x - y * y));
    let (sine, cosine) = libm::sincos(angle);
    let positions = points.iter().map(|[x, y]| x * cosine + y * sine);
    let mut order = memory::collected("clusters", positions.zip(0..points.len()))?;
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    for (rank, &(_, agent)) in order.iter().enumerate() {
        labels[agent] = rank * count / points.len();
    }
    Ok(labels)
}

/// Clusters around points far from each other, which suit rates that come in groups.
fn farthest_first(points: &[Point], count: usize, monitor: &mut Monitor) -> Result<Vec<usize>> {
    let mut labels = memory::filled("clusters", points.len(), 0)?;
    let mut seeds = vec![points[0]];
    while seeds.len() < count {
        monitor.poll()?;
        let gap = |agent: &usize| distance(points[*agent], seeds[labels[*agent]]);
        seeds.push(points[(0..points.len()).max_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0)]);
        assign(points, &seeds, &mut labels);
    }
    Ok(labels)
}

/// Runs Lloyd's algorithm, and returns the sum of squares within the clusters.
fn refine(points: &[Point], labels: &mut [usize], count: usize, monitor: &mut Monitor) -> Result<f64> {
    let mut squares = f64::INFINITY;
    for _ in 0..MOST_ITERATIONS {
        monitor.poll()?;
        let centres = centres(points, labels, count);
        let before = std::mem::replace(&mut squares, assign(points, &centres, labels));
        if squares >= before {
            break;
        }
    }
    Ok(squares)
}

/// Labels each point with its nearest centre, and returns the sum of squared distances.
fn assign(points: &[Point], centres: &[Point], labels: &mut [usize]) -> f64 {
    let mut squares = 0.0;
    for (label, &point) in labels.iter_mut().zip(points) {
        let gap = |cluster: usize| distance(point, centres[cluster]);
        *label = (0..centres.len()).fold(0, |best, other| if gap(other) < gap(best) { other } else { best });
        squares += gap(*label);
    }
    squares
}

/// Squared.
fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)
}

/// The mean of each cluster. That of an empty one is infinitely far.
fn centres(points: &[Point], labels: &[usize], count: usize) -> Vec<Point> {
    let mut sums = vec![[0.0; 3]; count];
    for (&label, [x, y]) in labels.iter().zip(points) {
        sums[label] = [sums[label][0] + x, sums[label][1] + y, sums[label][2] + 1.0];
    }
    sums.into_iter().map(|[x, y, size]| if size > 0.0 { [x / size, y / size] } else { [f64::INFINITY; 2] }).collect()
}
