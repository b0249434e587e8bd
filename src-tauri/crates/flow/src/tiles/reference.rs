//! The manual's page on tiles, made from their definitions.

use itertools::Itertools;
use serde_json::Value;

use super::{Evidence, Inputs, TileInfo, catalogue, new_action};

const INTRODUCTION: &str = "# Tiles

This page is generated from the tiles' definitions; `scripts/generate` rewrites it. Each entry gives the
tile's `type` in [DataFlow JSON](flow-files.md) and the settings that Inlay reads.
";

pub fn reference_page() -> String {
    let mut page = INTRODUCTION.to_owned();
    for (category, tiles) in &catalogue().iter().chunk_by(|info| info.category) {
        page += &format!("\n## {category:?}\n");
        page.extend(tiles.map(entry));
    }
    page
}

fn entry(info: &TileInfo) -> String {
    let inputs = match info.inputs {
        Inputs { most: Some(0), .. } => "none".to_owned(),
        Inputs { most: Some(1), .. } => "one".to_owned(),
        Inputs { most: None, .. } => "any number".to_owned(),
        Inputs { labels, .. } => labels.join(" and ").to_lowercase(),
    };
    let evidence = match info.evidence {
        Evidence::Confirmed => "seen in real exports",
        Evidence::Reported => "described by third parties",
        Evidence::Guessed => "partly Inlay's own choice",
        Evidence::InlayOnly => "Domo has no such tile",
    };
    let action = new_action(info.kind, "", "").unwrap_or_default();
    let fields = action.as_object().into_iter().flatten().skip(3);
    let settings = fields.map(|(key, value)| format!("`{key}`{}", members(value))).join(", ");
    let mut entry = format!(
        "\n### {}\n\n{}\n\n- Type: `{}` ({evidence})\n- Inputs: {inputs}\n- Settings: {settings}\n",
        info.title,
        [info.summary, info.details].join(" ").trim_end(),
        info.kind
    );
    for choices in info.choices {
        let options = choices.options.iter().filter(|option| !option.value.is_empty());
        let mut options = options.map(|option| format!("`{}` ({})", option.value, option.label));
        entry += &format!("- `{}`: {}\n", choices.field, options.join(", "));
    }
    entry
}

/// The fields of an object, or of a list's entries.
fn members(value: &Value) -> String {
    let fields = value.get(0).unwrap_or(value).as_object();
    fields
        .map(|fields| format!(" ({})", fields.keys().map(|key| format!("`{key}`")).join(", ")))
        .unwrap_or_default()
}
