//! The commands for the formula language.

use std::path::PathBuf;

use inlay_formula::Type;
use itertools::Itertools;
use serde_json::json;

use crate::options::warn;
use crate::read_flags::ReadFlags;
use crate::{Options, Outcome};

#[derive(clap::Args)]
pub struct Eval {
    /// Such as "ROUND(`price` * 1.2, 2)"
    #[arg(allow_hyphen_values = true)]
    formula: String,
    /// Evaluate it for each row of this file
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    #[command(flatten)]
    read: ReadFlags,
}

impl Eval {
    pub fn run(self, options: &Options) -> Outcome {
        let environment = self.read.applied_to(options.environment()?);
        let (values, warnings) = inlay_flow::evaluate(&self.formula, self.input.as_deref(), &environment)?;
        warnings.iter().for_each(warn);
        let result = json!({"type": Type::from_arrow(values.data_type()), "values": inlay_files::json_values(&values)});
        options.print(&result, || {
            let mut lines = inlay_files::text_values(&values)
                .into_iter()
                .map(|value| value.unwrap_or_else(|| "NULL".into()));
            lines.join("\n")
        })
    }
}

pub fn list_functions(options: &Options) -> Outcome {
    let functions = inlay_formula::functions();
    options.print(&functions, || {
        let mut entries =
            functions.iter().map(|function| format!("{}\n    {}", function.signature, function.help));
        entries.join("\n")
    })
}
