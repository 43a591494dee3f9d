//! Progress, tables and small statistics.

use epismc::Monitor;
use std::io::IsTerminal;

/// Runs `work` under a line of progress. Only a terminal gets the percentages.
pub fn watched<T>(label: &str, work: impl FnOnce(&mut Monitor) -> T) -> T {
    if !std::io::stderr().is_terminal() {
        eprintln!("  {label} ...");
        return work(&mut Monitor::default());
    }
    let result = work(&mut Monitor::new(|progress| {
        eprint!("\r\x1b[K  {label} {}%", 100 * progress.done / progress.total.max(1));
        true
    }));
    eprint!("\r\x1b[K");
    result
}

/// A table in Markdown, with aligned columns.
pub struct Table(Vec<Vec<String>>);

impl Table {
    pub fn new(headings: impl IntoIterator<Item = impl ToString>) -> Self {
        Self(vec![headings.into_iter().map(|heading| heading.to_string()).collect()])
    }

    pub fn row(&mut self, label: impl ToString, cells: impl IntoIterator<Item = String>) {
        self.0.push(std::iter::once(label.to_string()).chain(cells).collect());
    }

    pub fn print(&self, caption: &str) {
        let width = |column: usize| self.0.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.0[0].len()).map(width).collect();
        let rule: Vec<String> = widths.iter().map(|&width| "-".repeat(width)).collect();
        println!("{caption}\n");
        for row in [&self.0[0], &rule].into_iter().chain(&self.0[1..]) {
            let cells: Vec<String> = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:>width$}")).collect();
            println!("| {} |", cells.join(" | "));
        }
        println!();
    }
}

/// Three significant digits.
pub fn digits(value: f64) -> String {
    let decimals = if value.is_normal() { (2.0 - value.abs().log10().floor()).clamp(0.0, 8.0) } else { 0.0 };
    format!("{value:.*}", decimals as usize)
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    values.iter().map(|value| (value - centre).powi(2)).sum::<f64>() / (values.len() - 1) as f64
}
