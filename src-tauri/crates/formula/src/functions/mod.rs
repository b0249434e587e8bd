//! The functions. Each is one definition in its family's list, from which help and completion are also made.

mod aggregates;
mod bits;
pub(crate) mod conversion;
pub(crate) mod date_arithmetic;
mod date_fields;
mod date_formats;
mod definition;
mod expressions;
mod finance;
mod logic;
mod mathematics;
mod numbers;
pub(crate) mod patterns;
mod statistics;
mod substrings;
pub(crate) mod text;
mod timestamps;
mod variables;
mod windows;

use std::sync::LazyLock;

use ahash::AHashMap;
use serde::Serialize;

pub(crate) use self::date_fields::extract_fields;
pub(crate) use self::definition::{Body, Definition, RowBody};
use self::definition::{Modifier, aggregate, row, window};
pub(crate) use self::timestamps::precisions;
use crate::error::{Result, shorten, with_suggestion};
use crate::{Error, Span};

const CATEGORIES: &[(&str, &[&[Definition]])] = &[
    ("Logic", &[logic::FUNCTIONS]),
    ("Conversion", &[conversion::FUNCTIONS]),
    ("Numbers", &[numbers::FUNCTIONS, mathematics::FUNCTIONS]),
    ("Bits and encodings", &[bits::FUNCTIONS]),
    ("Text", &[text::FUNCTIONS, substrings::FUNCTIONS, patterns::FUNCTIONS]),
    (
        "Dates and times",
        &[timestamps::FUNCTIONS, date_fields::FUNCTIONS, date_arithmetic::FUNCTIONS, date_formats::FUNCTIONS],
    ),
    ("Finance", &[finance::FUNCTIONS]),
    ("Aggregates", &[aggregates::FUNCTIONS]),
    ("Statistics", &[statistics::FUNCTIONS]),
    ("Windows", &[windows::FUNCTIONS]),
    ("Expressions", &[expressions::FUNCTIONS]),
    ("Variables", &[variables::FUNCTIONS]),
];

/// What the editor and the manual say about one name.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, specta::Type)]
pub struct FunctionHelp {
    pub name: String,
    pub signature: String,
    pub help: String,
    pub category: String,
    pub example: String,
    /// What the example gives, with commas between rows.
    pub result: String,
}

fn definitions() -> impl Iterator<Item = (&'static str, &'static Definition)> {
    let families = CATEGORIES
        .iter()
        .flat_map(|(category, families)| families.iter().map(move |family| (*category, *family)));
    families.flat_map(|(category, family)| family.iter().map(move |definition| (category, definition)))
}

/// One entry for each name, aliases and `@@` variables too, by category and then by name.
pub fn functions() -> &'static [FunctionHelp] {
    static ALL: LazyLock<Vec<FunctionHelp>> = LazyLock::new(|| {
        let entries = definitions()
            .flat_map(|(category, found)| found.names().map(move |name| found.help(name, category)));
        let mut entries: Vec<FunctionHelp> = entries.collect();
        for category in entries.chunk_by_mut(|left, right| left.category == right.category) {
            category.sort_by(|left, right| left.name.cmp(&right.name));
        }
        entries
    });
    &ALL
}

pub(crate) fn find(name: &str) -> Option<&'static Definition> {
    static BY_NAME: LazyLock<AHashMap<&str, &Definition>> = LazyLock::new(|| {
        definitions().flat_map(|(_, found)| found.names().map(move |name| (name, found))).collect()
    });
    BY_NAME.get(name).copied().or_else(|| match name.to_ascii_uppercase().as_str() {
        // A spelling that is accepted but not offered, as Domo does not list it.
        "SUBSTR" => BY_NAME.get("SUBSTRING").copied(),
        upper_case => BY_NAME.get(upper_case).copied(),
    })
}

/// Functions that tiles use, but that no formula's text can name.
pub(crate) fn internal(name: &str) -> Option<&'static Definition> {
    date_formats::INTERNAL.iter().find(|definition| definition.name() == name)
}

pub(crate) fn require(name: &str, span: Span) -> Result<&'static Definition> {
    find(name).ok_or_else(|| {
        let is_variable = name.starts_with('@');
        let message =
            format!("Unknown {} {}", if is_variable { "variable" } else { "function" }, shorten(name, 60));
        let names = definitions()
            .flat_map(|(_, found)| found.names())
            .filter(|known| known.starts_with('@') == is_variable);
        Error::new(with_suggestion(message, name, names), span)
    })
}

/// The name that an alias stands for, or an unknown name in upper case.
pub(crate) fn main_name(name: &str) -> String {
    find(name).map_or_else(|| name.to_ascii_uppercase(), |definition| definition.name().to_owned())
}
