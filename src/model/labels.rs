//! Warnings about labels that are allowed, but are probably not what was meant.

use crate::Result;
use crate::base::memory;
use xxhash_rust::xxh3::xxh3_64;

/// What a column of text is used for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LabelKind {
    /// Each label is a category with a coefficient of its own.
    Covariate,
    /// Agents with the same label meet.
    Group,
    /// Each label names one agent.
    Id,
}

/// Sentences about labels that differ only in spelling, marks of a missing value, and stray words among numbers.
///
/// `name` is what they call the column, and its rows count from 0. `None` is a value known to be missing.
pub fn label_warnings(name: &str, labels: &[Option<impl AsRef<str>>], kind: LabelKind) -> Result<Vec<String>> {
    let mut present = memory::with_capacity("the labels", labels.len())?;
    present
        .extend(labels.iter().enumerate().filter_map(|(row, text)| Some(Label { row, text: text.as_ref()?.as_ref() })));
    let column = Column { name, kind, labels: present };
    let misread = column.stray_words().or_else(|| column.missing_marks());
    Ok(misread.into_iter().chain(column.spellings()?).collect())
}

#[derive(Clone, Copy)]
struct Label<'a> {
    row: usize,
    text: &'a str,
}

impl std::fmt::Display for Label<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const LONGEST_SHOWN: usize = 60;
        let end = self.text.char_indices().nth(LONGEST_SHOWN).map_or(self.text.len(), |(place, _)| place);
        let cut = if end < self.text.len() { "..." } else { "" };
        write!(formatter, "{:?}{cut} in row {}", &self.text[..end], self.row)
    }
}

struct Column<'a> {
    name: &'a str,
    kind: LabelKind,
    labels: Vec<Label<'a>>,
}

impl Column<'_> {
    fn spellings(&self) -> Result<Option<String>> {
        let mut keyed = memory::with_capacity("the labels", self.labels.len())?;
        let unmarked = self.labels.iter().filter(|label| !is_missing_mark(label.text, self.kind));
        keyed.extend(unmarked.map(|label| (xxh3_64(plain_spelling(label.text).as_bytes()), label)));
        keyed.sort_unstable_by_key(|(key, label)| (*key, label.row));
        let pairs = keyed.chunk_by(|a, b| a.0 == b.0).filter_map(|alike| {
            let first = alike[0].1;
            Some((first, alike.iter().find(|(_, other)| other.text != first.text)?.1))
        });
        let Some((first, other)) = pairs.clone().min_by_key(|(_, other)| other.row) else { return Ok(None) };
        let things = match self.kind {
            LabelKind::Covariate => "categories",
            LabelKind::Group => "groups",
            LabelKind::Id => "agents",
        };
        let (name, more) = (self.name, and_more(pairs.count()));
        Ok(Some(format!(
            "In {name}, {first} and {other} differ only by case, spaces or the form of a number, but are taken as \
             different {things}{more}. If they are the same, spell them alike."
        )))
    }

    fn missing_marks(&self) -> Option<String> {
        let has_signs = self.labels.iter().any(|label| label.text.trim() == "+");
        let is_mark = |text: &str| is_missing_mark(text, self.kind) && !(has_signs && text.trim() == "-");
        let mut marks = self.labels.iter().filter(|label| is_mark(label.text));
        let first = marks.next()?;
        let outcome = match self.kind {
            LabelKind::Covariate => "a category of its own. Fill it in, or give that category a name",
            LabelKind::Group => "a group, so all who have it meet. To put an agent in no group, make its value missing",
            LabelKind::Id => "an id. Give every agent an id of its own",
        };
        let (name, more) = (self.name, and_more(1 + marks.count()));
        Some(format!("In {name}, {first}{more} looks like a missing value, but is taken as {outcome}."))
    }

    fn stray_words(&self) -> Option<String> {
        /// With fewer distinct numbers than this, they may well be the codes of categories.
        const MANY_VALUES: usize = 10;
        if self.kind != LabelKind::Covariate {
            return None;
        }
        let rows = self.labels.len();
        let numbers = self.labels.iter().map(|label| label.text.trim()).filter(|text| is_number_in_any_locale(text));
        let words = self.labels.iter().filter(|label| !is_number(label.text.trim()));
        let (first, word_count) = (words.clone().next()?, words.clone().count());
        let mut distinct = Vec::new();
        for number in numbers.clone() {
            if distinct.len() < MANY_VALUES && !distinct.contains(&number) {
                distinct.push(number);
            }
        }
        let is_measurement = distinct.len() == MANY_VALUES || 2 * distinct.len() > rows;
        let has_comma = is_number_in_any_locale(first.text.trim());
        let are_slips = 10 * word_count <= rows && !words.clone().all(|label| is_open_class(label.text.trim()));
        if 2 * numbers.count() <= rows || !(is_measurement || has_comma || are_slips) {
            return None;
        }
        let (name, more) = (self.name, and_more(word_count));
        let remedy = if has_comma { "Write numbers with a decimal point and no comma" } else { "Correct it" };
        Some(format!(
            "In {name}, {first}{more} is not a number, though most values look like numbers. So the column is text, \
             and each value is a category with its own coefficient. {remedy}, and make the column numeric."
        ))
    }
}

fn and_more(cases: usize) -> String {
    if cases > 1 { format!(" (and {} more like it)", cases - 1) } else { String::new() }
}

/// The same for labels that a reader would take as one.
fn plain_spelling(text: &str) -> String {
    let visible = text.replace(['\u{200b}', '\u{feff}'], "").to_lowercase();
    let spelling = visible.split_whitespace().collect::<Vec<_>>().join(" ");
    whole_number(&spelling).unwrap_or(spelling)
}

/// The digits of "007", "7.0" or "1e+05". They stay text, because long ids do not fit in a float.
fn whole_number(text: &str) -> Option<String> {
    if text.contains("e+") {
        return text.parse::<f64>().ok().filter(|value| value.fract() == 0.0).map(|value| format!("{value:.0}"));
    }
    let (digits, decimals) = text.split_once('.').unwrap_or((text, ""));
    let is_whole = digits.bytes().all(|byte| byte.is_ascii_digit()) && decimals.bytes().all(|byte| byte == b'0');
    let significant = digits.trim_start_matches('0');
    (is_whole && !digits.is_empty()).then(|| if significant.is_empty() { "0" } else { significant }.into())
}

fn is_missing_mark(text: &str, kind: LabelKind) -> bool {
    let text = text.trim();
    let is_one_of = |marks: &[&str]| marks.iter().any(|mark| mark.eq_ignore_ascii_case(text));
    // Na and Nan are names. "None" and "unknown" are ordinary categories, but no place where people meet.
    ["NA", "na", "NaN", "nan"].contains(&text)
        || is_one_of(&["", ".", "..", "-", "--", "?", "n/a", "n.a.", "#n/a", "<na>", "null", "\\n"])
        || (kind == LabelKind::Group && is_one_of(&["none", "unknown", "missing"]))
}

fn is_number(text: &str) -> bool {
    text.parse::<f64>().is_ok_and(f64::is_finite)
}

/// Also "1,5", "1,200.5" and "1.200,5".
fn is_number_in_any_locale(text: &str) -> bool {
    is_number(text) || (text.contains(',') && is_number(&text.replace([',', '.'], "")))
}

/// Such as "3+" or "<5", which end a scale of categories.
fn is_open_class(text: &str) -> bool {
    is_number(text.trim_start_matches(['<', '>', '=', '≤', '≥', ' ']).trim_end_matches('+'))
}
