//! Tiles that need Domo's own services. They are drawn and kept, and a file can stand in for their result.

use crate::{Action, Cause, Problem};

const TITLES: [(&str, &str); 10] = [
    ("PythonEngineAction", "Python Script"),
    ("REngineAction", "R Script"),
    ("UserDefinedAction", "Data Science"),
    ("MLInferenceAction", "AutoML Inference"),
    ("ModelInferenceAction", "AI Model Inference"),
    ("AIForecasting", "AI Forecasting"),
    ("TextGeneration", "Text Generation"),
    ("PublishToWriteback", "Writeback"),
    ("MakoVectorOutputAction", "Vector Output"),
    ("LoadFromIce", "Query Input"),
];

/// The editor's name for a tile that Inlay knows of but does not run.
pub fn foreign_title(kind: &str) -> Option<&'static str> {
    TITLES.iter().find(|(known, _)| *known == kind).map(|&(_, title)| title)
}

pub(crate) fn cannot_run(action: &Action) -> Problem {
    let kind = action.kind();
    let what = foreign_title(kind)
        .map_or_else(|| format!("The unknown tile type \"{kind}\""), |title| format!("{title} ({kind})"));
    let cure = "A file can stand in for its result: choose one in the designer, or pass --input TILE=FILE.";
    action.site().blame(Problem::caused(Cause::Unbound, format!("{what} does not run locally. {cure}")))
}
