//! Finds where a table starts below any titles, and whether its first row names the columns.

use std::collections::{HashMap, HashSet};

use super::{date::Moment, evidence::parse_boolean, habits::is_usual_null_marker, number::Number};
use crate::{
    DecimalMark, ReadOptions,
    error::{counted, quoted},
};

/// How many rows from the top are examined.
pub const SAMPLE_ROWS: usize = 100;

pub struct TableStart {
    /// The index of the table's first row among the rows given.
    pub row: usize,
    pub has_header: bool,
    /// How many cells are numbers, dates or booleans, which a wrong delimiter would leave stuck to text.
    pub typed_cells: usize,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shape {
    Blank,
    Marker,
    Text,
    Year,
    Whole,
    Fraction,
    Date,
    Boolean,
}

impl Shape {
    fn of(text: &str) -> Self {
        let text = text.trim();
        match Number::parse(text, DecimalMark::Point).or_else(|| Number::parse(text, DecimalMark::Comma)) {
            Some(number) if number.is_code || number.has_unit => Self::Text,
            Some(number) if number.has_fraction => Self::Fraction,
            Some(number) if number.to_long().is_some_and(|year| (1900..2200).contains(&year)) => Self::Year,
            Some(_) => Self::Whole,
            None if text.is_empty() => Self::Blank,
            None if is_usual_null_marker(text) => Self::Marker,
            None if Moment::parse(text).is_some() => Self::Date,
            None if parse_boolean(text).is_some() => Self::Boolean,
            None => Self::Text,
        }
    }

    fn family(self) -> Option<Self> {
        match self {
            Self::Blank | Self::Marker => None,
            Self::Year | Self::Fraction => Some(Self::Whole),
            other => Some(other),
        }
    }
}

struct Rows<'a> {
    texts: &'a [Vec<String>],
    shapes: Vec<Vec<Shape>>,
    filled: Vec<usize>,
}

/// `rows` are the file's first ones, after any that the options skip.
pub fn find(rows: &[Vec<String>], options: &ReadOptions) -> TableStart {
    let shapes: Vec<Vec<Shape>> =
        rows.iter().map(|row| row.iter().map(|text| Shape::of(text)).collect()).collect();
    let filled =
        shapes.iter().map(|row| row.iter().filter(|shape| **shape != Shape::Blank).count()).collect();
    let typed_cells = shapes
        .iter()
        .flatten()
        .filter(|shape| shape.family().is_some_and(|family| family != Shape::Text))
        .count();
    let rows = Rows { texts: rows, shapes, filled };
    let Some(first) = rows.filled.iter().position(|filled| *filled > 0) else {
        return TableStart {
            row: 0,
            has_header: options.header.unwrap_or(true),
            typed_cells,
            warnings: Vec::new(),
        };
    };

    let mut warnings = Vec::new();
    let may_have_titles = options.skip_rows.is_none() && options.header != Some(false);
    let row = may_have_titles.then(|| rows.header_below_titles(first)).flatten().unwrap_or(first);
    if row > first {
        let title =
            rows.texts[first].iter().find(|text| !text.trim().is_empty()).map_or("", |text| text.trim());
        warnings.push(format!(
            "skipped {} above the header, starting with {}. Set the rows to skip (--skip-rows) if that is wrong",
            counted(row, "row"),
            quoted(title)
        ));
    }
    let has_header = options.header.unwrap_or_else(|| rows.is_header(row, &mut warnings));
    if has_header && rows.is_all_dashes(row + 1) {
        warnings.push("the row under the header holds only dashes, and was read as data. Filter it out if it is a rule or a row of units".into());
    }
    TableStart { row, has_header, typed_cells, warnings }
}

impl Rows<'_> {
    fn header_below_titles(&self, first: usize) -> Option<usize> {
        let is_fuller_than_those_above = |row: usize| {
            let above = self.filled[first..row].iter().filter(|filled| **filled > 0);
            let is_lone_title = above.clone().count() == 1 && self.filled[first] == self.filled[row];
            is_lone_title || above.max().is_some_and(|filled| *filled < self.filled[row])
        };
        let after_gap = (first + 2..self.filled.len().min(first + 30)).find(|row| {
            self.filled[row - 1] == 0
                && self.could_name_columns(*row)
                && self.tops_typed_column(*row)
                && is_fuller_than_those_above(*row)
        });
        after_gap.or_else(|| self.first_full_row(first))
    }

    /// The first row as wide as the table, if what stands above it looks like titles.
    fn first_full_row(&self, first: usize) -> Option<usize> {
        let used = || (first..self.filled.len()).filter(|row| self.filled[*row] > 0);
        let width = commonest(used().map(|row| self.shapes[row].len()))?;
        let fullest =
            used().filter(|row| self.shapes[*row].len() == width).map(|row| self.filled[row]).max()?;
        let is_full = |row: &usize| {
            (self.shapes[*row].len() == width || self.filled[*row] == fullest)
                && self.filled[*row] * 2 > fullest
        };
        let row = used().find(is_full).filter(|row| *row > first && self.could_name_columns(*row))?;

        let margin = |row: usize| self.shapes[row].iter().position(|shape| *shape != Shape::Blank);
        let is_title = |title: usize| {
            let is_comment = self.texts[title][0].starts_with('#');
            let is_phrase = self.texts[title].iter().any(|text| text.trim().contains(' '))
                && margin(title) <= margin(row);
            is_comment
                || (self.filled[title] * 2 <= self.filled[row] && (is_phrase || self.tops_typed_column(row)))
        };
        (self.filled[row - 1] == 0 || used().take_while(|title| *title < row).all(is_title)).then_some(row)
    }

    /// Among numbers a dash is null, so such a row would otherwise pass without a word.
    fn is_all_dashes(&self, row: usize) -> bool {
        let is_dashes = |text: &String| text.trim().chars().all(|letter| matches!(letter, '-' | '–' | '—'));
        self.texts.get(row).is_some_and(|texts| self.filled[row] > 1 && texts.iter().all(is_dashes))
    }

    fn could_name_columns(&self, row: usize) -> bool {
        let shapes = &self.shapes[row];
        shapes.contains(&Shape::Text)
            && shapes.iter().all(|shape| matches!(shape, Shape::Blank | Shape::Text | Shape::Year))
    }

    /// What most values below a cell are.
    fn family_below(&self, row: usize, column: usize) -> Option<Shape> {
        let families: Vec<Shape> =
            self.shapes[row + 1..].iter().filter_map(|row| row.get(column)?.family()).collect();
        let is_majority =
            |family: &Shape| families.iter().filter(|other| *other == family).count() * 2 > families.len();
        [Shape::Whole, Shape::Date, Shape::Boolean, Shape::Text].into_iter().find(is_majority)
    }

    /// Whether the row has a word above numbers or dates, as only a header does.
    fn tops_typed_column(&self, row: usize) -> bool {
        (self.shapes[row].iter().enumerate()).any(|(column, shape)| {
            *shape == Shape::Text
                && self.family_below(row, column).is_some_and(|family| family != Shape::Text)
        })
    }

    fn is_header(&self, row: usize, warnings: &mut Vec<String>) -> bool {
        let shapes = &self.shapes[row];
        let is_like_below = |(column, shape): (usize, &Shape)| {
            shape.family().is_none_or(|family| self.family_below(row, column) == Some(family))
        };
        let has = |wanted: &[Shape]| shapes.iter().any(|shape| wanted.contains(shape));
        if !has(&[Shape::Whole, Shape::Fraction, Shape::Date])
            || !shapes.iter().enumerate().all(is_like_below)
        {
            return true;
        }
        // Pivoted tables have headers such as "region, 1, 2, 3", and pandas numbers unnamed columns from 0.
        let counts_from_zero = shapes.len() > 1
            && self.texts[row].iter().zip(0..).all(|(text, index)| text.parse() == Ok(index));
        let is_pivoted =
            matches!(shapes[0], Shape::Text | Shape::Blank) && !has(&[Shape::Fraction, Shape::Date]);
        let is_header = counts_from_zero || is_pivoted;
        warnings.push(match is_header {
            true => "the first row was taken as the header, though it looks like data. Turn the header off (--no-header) if it is".into(),
            false => "the first row looks like data, so the columns were numbered. Turn the header on (--header) if it names them".into(),
        });
        is_header
    }
}

/// The most frequent value, and the larger of two that tie.
fn commonest(values: impl Iterator<Item = usize>) -> Option<usize> {
    let mut counts = HashMap::<usize, usize>::new();
    values.for_each(|value| *counts.entry(value).or_default() += 1);
    counts.into_iter().max_by_key(|(value, count)| (*count, *value)).map(|(value, _)| value)
}

/// Numbers the blank names and the repeats: `column_3`, `amount_2`.
pub fn unique_names(raw: &[String]) -> Vec<String> {
    let given: HashSet<&str> = raw.iter().map(String::as_str).collect();
    let mut used = HashSet::new();
    let mut last_suffixes = HashMap::<String, usize>::new();
    let unique = |(index, raw): (usize, &String)| {
        let stem = if raw.is_empty() { format!("column_{}", index + 1) } else { raw.clone() };
        let mut name = stem.clone();
        while (name != *raw && given.contains(name.as_str())) || !used.insert(name.clone()) {
            let suffix = last_suffixes.entry(stem.clone()).or_insert(1);
            *suffix += 1;
            name = format!("{stem}_{suffix}");
        }
        name
    };
    raw.iter().enumerate().map(unique).collect()
}

/// Warns of a last row whose first value is a word such as "Total". It is kept, since it may be meant.
pub fn footer_warning(first_value: &str, options: &ReadOptions) -> Option<String> {
    const LABELS: [&str; 9] =
        ["total", "totals", "grand total", "sum", "summe", "gesamt", "totaal", "合計", "合计"];
    let is_label = LABELS.contains(&first_value.trim().trim_end_matches(':').to_lowercase().as_str());
    (is_label && options.skip_footer.is_none()).then(|| {
        format!("the last row starts with {}, and was read as data. Set the footer rows (--skip-footer) if that is wrong", quoted(first_value.trim()))
    })
}
