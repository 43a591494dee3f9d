//! The public types that were released without `#[non_exhaustive]`. Programs match and build them in full, so this
//! file stops compiling if one gains the attribute, a variant or a field.

use epismc::gibbs::RunLength;
use epismc::model::{AgentTest, Contacts, Direction, Period, Report};
use epismc::twist::Clusters;

const _: fn(Direction) = |(Direction::Undirected | Direction::Directed)| {};
const _: fn(Report) = |(Report::None | Report::Missing | Report::Count(_))| {};
const _: fn(Clusters) = |(Clusters::Given(_) | Clusters::FromRates(_))| {};
const _: Period = Period { start: 0, contacts: Contacts::Everyone };
const _: AgentTest = AgentTest { time: 0, agent: 0, positive: true, sensitivity: 1.0, specificity: 1.0 };
const _: RunLength = RunLength { warmup: 0, draws: 1, thin: 1 };
