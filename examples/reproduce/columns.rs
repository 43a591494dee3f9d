//! Columns of numbers in a CSV file, as R or a spreadsheet saves it.

use crate::Result;
use std::path::Path;

pub struct Columns {
    file: String,
    /// Each row with its line number.
    rows: Vec<(usize, Vec<String>)>,
    decimal_commas: bool,
}

impl Columns {
    pub fn read(path: &Path) -> Result<Self> {
        let file = path.display().to_string();
        let text = decode(&std::fs::read(path).map_err(|error| format!("cannot read {file}: {error}"))?);
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
        let lines = || text.split(['\n', '\r']);
        let on_most_lines = |mark: &char| 2 * lines().filter(|line| line.contains(*mark)).count() > lines().count();
        let separator = [';', '\t', '|'].into_iter().find(on_most_lines).unwrap_or(',');
        let rows = (1..).zip(lines()).filter(|(_, line)| !line.starts_with("# "));
        let mut rows: Vec<_> = rows.map(|(number, line)| (number, split(line, separator))).collect();
        rows.truncate(rows.iter().rposition(|(_, cells)| !is_blank(cells)).map_or(0, |last| last + 1));
        Ok(Self { file, rows, decimal_commas: separator != ',' })
    }

    /// The cells under the heading `name`. `parse` gives `None` for a cell that is not `expected`.
    pub fn column<T>(&self, name: &str, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Vec<T>> {
        let (file, mut rows) = (&self.file, self.rows.iter());
        let is_heading = |cell: &String| cell.eq_ignore_ascii_case(name);
        let heading = rows.by_ref().find_map(|(_, cells)| Some((cells.iter().position(is_heading)?, cells.len())));
        let (place, width) = heading.ok_or(format!("{file} has no column headed {name:?}"))?;
        let mut values = Vec::new();
        // In a single column, a blank line may be a missing value.
        for (line, cells) in rows.filter(|(_, cells)| width == 1 || !is_blank(cells)) {
            if !is_blank(&cells[width.min(cells.len())..]) {
                return Err(
                    format!("{file}, line {line}: more cells than headings; write decimals with a point").into()
                );
            }
            let cell = cells.get(place).map_or("", String::as_str);
            let value = parse(&if self.decimal_commas { cell.replace(',', ".") } else { cell.to_owned() });
            values.push(value.ok_or(format!("{file}, line {line}: {name} is {cell:?}, not {expected}"))?);
        }
        if values.is_empty() { Err(format!("{file} has no rows under {name:?}").into()) } else { Ok(values) }
    }
}

fn is_blank(cells: &[String]) -> bool {
    cells.iter().all(String::is_empty)
}

/// Only headings and numbers matter, so other text may come out wrong.
fn decode(bytes: &[u8]) -> String {
    let unit = match bytes {
        [0xff, 0xfe, ..] | [_, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, _, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(bytes).into_owned(),
    };
    String::from_utf16_lossy(&bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect::<Vec<_>>())
}

fn split(line: &str, separator: char) -> Vec<String> {
    let mut quoted = false;
    let ends_cell = |character: char| {
        quoted ^= character == '"';
        character == separator && !quoted
    };
    line.split(ends_cell).map(|cell| cell.trim().trim_matches('"').trim().replace('\u{2212}', "-")).collect()
}
