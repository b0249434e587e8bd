//! Help for the formula editor.

use inlay_formula::assist::{self, Completions, Highlight};
use inlay_formula::{FunctionHelp, Scope, ScopeColumn, Type};
use serde::{Deserialize, Serialize};

#[derive(Deserialize, specta::Type)]
pub struct FormulaColumn {
    name: String,
    #[serde(rename = "type")]
    ty: Type,
    /// The input that it belongs to, where there are several.
    #[serde(default)]
    table: Option<String>,
}

/// The call that the cursor is in.
#[derive(Serialize, specta::Type)]
pub struct CallHelp {
    function: FunctionHelp,
    /// Where in the signature the parameter being typed starts and ends.
    parameter: Option<(u32, u32)>,
}

#[derive(Serialize, specta::Type)]
pub struct FormulaReading {
    highlights: Vec<Highlight>,
    call: Option<CallHelp>,
}

#[tauri::command]
#[specta::specta]
pub async fn read_formula(text: String, cursor: u32) -> FormulaReading {
    let call = assist::signature_at(&text, cursor).map(|signature| CallHelp {
        function: signature.function,
        parameter: signature.parameter.map(|range| (range.from, range.to)),
    });
    FormulaReading { highlights: assist::highlight(&text), call }
}

#[tauri::command]
#[specta::specta]
pub async fn complete_formula(text: String, cursor: u32, columns: Vec<FormulaColumn>) -> Completions {
    let columns =
        columns.into_iter().map(|FormulaColumn { name, ty, table }| ScopeColumn { table, name, ty });
    assist::complete(&text, cursor, &Scope::new(columns.collect()))
}

#[tauri::command]
#[specta::specta]
pub async fn list_functions() -> Vec<FunctionHelp> {
    inlay_formula::functions().to_vec()
}
