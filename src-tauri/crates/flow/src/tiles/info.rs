//! What the palette, the forms, the export and the manual know about a tile.

use itertools::Itertools;
use serde::Serialize;

use crate::{Result, Site};

#[derive(Debug, Clone, Copy, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct TileInfo {
    /// The `type` in Domo's JSON.
    pub kind: &'static str,
    pub title: &'static str,
    pub category: Category,
    pub summary: &'static str,
    /// Rules that the summary leaves out, in Markdown.
    pub details: &'static str,
    pub inputs: Inputs,
    pub evidence: Evidence,
    /// The values that settings with a fixed list may take.
    pub choices: &'static [Choices],
    /// JSON of the settings that a new tile starts with.
    #[serde(skip)]
    pub(super) initial: &'static str,
    /// The settings that name a column of the first input, to read it or to write over it, such as
    /// `fields.name`. List positions are left out, and a path that starts with `*.` may stand at any depth.
    #[serde(skip)]
    pub(super) columns: &'static [&'static str],
    #[serde(skip)]
    pub(super) second_input_columns: &'static [&'static str],
    #[serde(skip)]
    pub(super) formulas: &'static [&'static str],
    #[serde(skip)]
    pub(super) fragments: &'static [&'static str],
}

impl TileInfo {
    /// A tile with one input, whose JSON third parties have described. The catalogue fills in `kind`.
    pub(super) const fn new(title: &'static str, category: Category, summary: &'static str) -> Self {
        Self {
            kind: "",
            title,
            category,
            summary,
            details: "",
            inputs: Inputs::ONE,
            evidence: Evidence::Reported,
            choices: &[],
            initial: "{}",
            columns: &[],
            second_input_columns: &[],
            formulas: &[],
            fragments: &[],
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum Category {
    Data,
    Columns,
    Rows,
    Combine,
    Aggregate,
    Reshape,
    Text,
    Calculate,
    Advanced,
}

/// How sure it is that Domo spells a tile's JSON as Inlay does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum Evidence {
    /// Seen in real exports.
    Confirmed,
    /// Described by third parties who write the format.
    Reported,
    /// Some field names or values are Inlay's own choice.
    Guessed,
    /// Domo has no such tile.
    InlayOnly,
}

#[derive(Debug, Clone, Copy, Serialize, specta::Type)]
pub struct Inputs {
    pub least: u32,
    /// None for any number.
    pub most: Option<u32>,
    /// The name of each port, where inputs play different parts.
    pub labels: &'static [&'static str],
}

impl Inputs {
    pub(super) const NONE: Self = Self { least: 0, most: Some(0), labels: &[] };
    pub(super) const ONE: Self = Self { least: 1, most: Some(1), labels: &[] };

    pub(super) const fn two(labels: &'static [&'static str; 2]) -> Self {
        Self { least: 2, most: Some(2), labels }
    }

    pub(super) const fn at_least(least: u32) -> Self {
        Self { least, most: None, labels: &[] }
    }

    pub(crate) fn check(&self, count: usize, site: &Site) -> Result<()> {
        let message = match (self.labels, self.most) {
            (_, Some(most)) if count > most as usize => format!(
                "It takes {}, but has {count}.",
                ["no input", "one input", "two inputs"][most as usize]
            ),
            _ if count >= self.least as usize => return Ok(()),
            ([first, second], _) => {
                format!("Connect two inputs: {} and {}.", first.to_lowercase(), second.to_lowercase())
            }
            _ => "Connect an input.".to_owned(),
        };
        Err(site.fault(message))
    }
}

#[derive(Debug, Clone, Copy, Serialize, specta::Type)]
pub struct Choices {
    /// The setting's own name, such as `operator`.
    pub field: &'static str,
    pub options: &'static [Choice],
}

#[derive(Debug, Clone, Copy, Serialize, specta::Type)]
pub struct Choice {
    pub value: &'static str,
    pub label: &'static str,
    /// What the form calls each operand that this choice needs.
    pub operands: &'static [&'static str],
    /// Other spellings, which are read but not offered.
    pub aliases: &'static [&'static str],
    /// What it computes, with `@1`, `@2` and so on for the operands.
    #[serde(skip)]
    pub(super) formula: &'static str,
}

pub(super) const fn choice(value: &'static str, label: &'static str) -> Choice {
    Choice { value, label, operands: &[], aliases: &[], formula: "" }
}

impl Choice {
    pub(super) const fn computing(self, formula: &'static str, operands: &'static [&'static str]) -> Self {
        Self { formula, operands, ..self }
    }

    pub(super) const fn or(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }
}

impl Choices {
    /// `site` is that of the object that holds the setting.
    pub(super) fn get(&self, value: &str, site: &Site) -> Result<&'static Choice> {
        let is_spelling = |spelling: &&str| spelling.eq_ignore_ascii_case(value);
        let found = self
            .options
            .iter()
            .find(|option| is_spelling(&option.value) || option.aliases.iter().any(is_spelling));
        found.ok_or_else(|| {
            let known =
                self.options.iter().map(|option| option.value).filter(|value| !value.is_empty()).join(", ");
            site.field(self.field).fault(match value {
                "" => "Choose an option.".to_owned(),
                _ => format!("Unknown {} \"{value}\". Inlay knows {known}.", self.field),
            })
        })
    }
}
