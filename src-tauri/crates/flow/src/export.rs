//! A flow in the forms that Domo takes, with a warning for whatever may not work there.

use inlay_formula::syntax::{Node, parse};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::document::{list, list_mut, text};
use crate::plan::parts;
use crate::tiles::{self, Evidence, ReferenceKind, TileSettings};
use crate::{Action, Flow, Problem};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum ExportForm {
    /// For Domo's API.
    Dataflow,
    /// For pasting onto Domo's canvas.
    Clipboard,
}

pub struct Export {
    pub json: Value,
    pub warnings: Vec<Problem>,
}

pub fn export(flow: &Flow, form: ExportForm) -> Export {
    let json = match form {
        ExportForm::Dataflow => dataflow(flow),
        ExportForm::Clipboard => flow.to_clipboard(|_| true),
    };
    let warn = |action: &Action| {
        doubts(action).into_iter().map(|doubt| action.site().fault(doubt).into_warning()).collect::<Vec<_>>()
    };
    Export { json, warnings: flow.actions().iter().flat_map(warn).collect() }
}

/// The document as it is, except that wires from a clipboard take the API's spelling where that loses nothing.
fn dataflow(flow: &Flow) -> Value {
    let mut root = flow.root().clone();
    if !flow.was_tile_list() {
        return root;
    }
    root["name"] = flow.name().into();
    for (raw, action) in list_mut(&mut root["actions"]).iter_mut().zip(flow.actions()) {
        let wires = action.wires();
        if raw["dependsOn"].is_object() && wires.iter().all(|wire| wire.output.is_none()) {
            raw["dependsOn"] = wires.into_iter().map(|wire| wire.tile).collect();
        }
    }
    root
}

fn doubts(action: &Action) -> Vec<String> {
    let Some(info) = tiles::info(action.kind()) else { return Vec::new() };
    let (raw, title) = (action.raw(), info.title);
    let mut doubts = match info.evidence {
        Evidence::Confirmed => Vec::new(),
        Evidence::Reported => vec![format!(
            "The JSON of {title} is unconfirmed: it is known only from third parties. Check the tile in Domo."
        )],
        Evidence::Guessed => vec![format!(
            "The JSON of {title} is unconfirmed: parts of it are Inlay's own choice. Check the tile in Domo."
        )],
        Evidence::InlayOnly => {
            vec![format!("Domo cannot run it: {title} ({}) exists only in Inlay.", info.kind)]
        }
    };
    let mut doubt = |applies: bool, message: &str| doubts.extend(applies.then(|| message.to_owned()));
    doubt(
        action.is_disabled(),
        "It is disabled. Inlay passes its input through; Domo may leave out the tiles after it.",
    );
    doubt(
        raw["inlay"]["ignoreCase"] == true,
        "Domo cannot ignore case in a join, and will match keys exactly.",
    );
    doubt(
        text(&raw["inlay"]["discoverValuesFrom"]).is_some(),
        "Domo cannot find a pivot's columns, and will make only those listed.",
    );
    match TileSettings::of(action) {
        Ok(Some(TileSettings::LoadFromVault(input))) => {
            doubt(
                input.data_source_id.is_empty(),
                "Domo cannot read a local file. Choose a DataSet for this input there.",
            );
        }
        Ok(Some(TileSettings::GroupBy(_))) => {
            doubt(
                list(&raw["groups"]).is_empty(),
                "Domo's editor needs a column to group by. Group by a constant there.",
            );
        }
        _ => {}
    }
    let orders_a_list = tiles::references(action).iter().any(|reference| match reference.kind {
        ReferenceKind::Formula | ReferenceKind::Fragment => parse(reference.text).is_ok_and(|expr| {
            parts(&expr).any(|part| matches!(&part.node, Node::Call(call) if !call.order_by.is_empty()))
        }),
        ReferenceKind::Query => orders_a_list(reference.text),
        ReferenceKind::Column | ReferenceKind::SecondInputColumn => false,
    });
    doubt(orders_a_list, "Domo cannot run GROUP_CONCAT with ORDER BY.");
    doubts
}

/// Whether a query's text has `ORDER` between the parentheses of a `GROUP_CONCAT`.
fn orders_a_list(query: &str) -> bool {
    query.to_ascii_uppercase().split("GROUP_CONCAT").skip(1).any(|call| {
        let mut depth = 0;
        let end = call.find(|character| {
            depth += i32::from(character == '(') - i32::from(character == ')');
            character == ')' && depth == 0
        });
        call[..end.unwrap_or(0)].split_whitespace().any(|word| word == "ORDER")
    })
}
