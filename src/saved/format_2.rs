//! Format 2: a payload of format 1, and then what models with several streams have beyond it. Never change these types.
//!
//! Within the first part, a BIF's factors are by phase where format 1 says by state, particles hold a stage in the bits
//! above their state, and the open counts that they carry are by particle and series.

use super::format_1::{Curve, Report};
use super::list::List;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Additions<'a> {
    pub data: StreamData<'a>,
    /// By time: the BIF's series of counts from the second on.
    pub later_cells: List<'a, List<'a, CellTwist<'a>>>,
}

#[derive(Serialize, Deserialize)]
pub struct StreamData<'a> {
    pub streams: usize,
    pub cells: List<'a, Cell>,
    /// By cell from the second on, then time.
    pub reports: List<'a, List<'a, Report>>,
    pub findings: List<'a, Finding>,
}

#[derive(Serialize, Deserialize)]
pub struct Cell {
    pub stream: usize,
    pub stratum: usize,
}

#[derive(Serialize, Deserialize)]
pub struct Finding {
    pub time: u32,
    pub agent: u32,
    pub stream: u16,
    pub mark: Mark,
}

#[derive(Serialize, Deserialize)]
pub enum Mark {
    Test { positive: bool },
    Record { opens: bool, closes: bool },
}

#[derive(Serialize, Deserialize)]
pub struct CellTwist<'a> {
    pub curve: Curve<'a>,
    pub tilt: f64,
}
