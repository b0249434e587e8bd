//! What reading a file found out, for people to check and override.

use std::path::Path;

use serde::Serialize;
use specta::Type;

use crate::{DateOrder, DecimalMark, FileFormat, ReadOptions, ReadType, Result, Table, formats, paths};

/// How a table is being read, whether detected or overridden. For several files, the layout is the first one's.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Type)]
#[serde(rename_all = "camelCase")]
pub struct Detected {
    pub format: FileFormat,
    pub file_count: u32,
    pub encoding: Option<String>,
    pub delimiter: Option<String>,
    pub sheet: Option<String>,
    pub sheets: Vec<String>,
    pub skip_rows: u32,
    pub header: bool,
    pub trim: bool,
    pub columns: Vec<DetectedColumn>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Type)]
#[serde(rename_all = "camelCase")]
pub struct DetectedColumn {
    pub name: String,
    #[serde(rename = "type")]
    pub ty: ReadType,
    /// Set where the column's values show one.
    pub decimal_mark: Option<DecimalMark>,
    /// Set where the column's values depend on one.
    pub date_order: Option<DateOrder>,
    /// One of the few values that made text of a column of numbers or dates.
    pub text_because: Option<String>,
    /// Values turned to null by the bad-value rule, in the rows read so far.
    pub bad_values: u32,
}

/// A file's first lines beside what was made of them.
#[derive(Clone, Debug, Default, Serialize, Type)]
#[serde(rename_all = "camelCase")]
pub struct Inspection {
    /// What a dataset made from the file would be called.
    pub name: String,
    /// Empty for formats that are not text.
    pub raw_lines: Vec<String>,
    pub detected: Option<Detected>,
    pub warnings: Vec<String>,
    pub error: Option<String>,
}

/// Reads the whole file, and reports as much as it can of one that will not open.
pub fn inspect(path: &Path, options: &ReadOptions) -> Inspection {
    let mut inspection = Inspection { name: paths::table_name(path), ..Inspection::default() };
    // These messages are shown beside the file's name.
    let without_path = |message: &str| {
        let rest =
            message.strip_prefix(&*path.to_string_lossy()).and_then(|rest| rest.strip_prefix([':', ',']));
        let mut characters = rest.map_or(message, str::trim_start).chars();
        let first = characters
            .next()
            .into_iter()
            .map(|first| if rest.is_some() { first.to_ascii_uppercase() } else { first });
        first.chain(characters).collect::<String>()
    };
    inspection.error =
        fill(&mut inspection, path, options).err().map(|error| without_path(&error.to_string()));
    inspection.warnings = inspection.warnings.iter().map(|warning| without_path(warning)).collect();
    inspection
}

fn fill(inspection: &mut Inspection, path: &Path, options: &ReadOptions) -> Result<()> {
    let first = &paths::expand(path)?[0];
    let format = FileFormat::of(first)?;
    inspection.detected = Some(Detected { format, ..Detected::default() });
    if matches!(format, FileFormat::Csv | FileFormat::Json) {
        inspection.raw_lines = formats::raw_lines(first, options)?;
    }
    let table = Table::open(path, options).and_then(|table| table.settle()).inspect_err(|_| {
        if let Ok(source) = formats::open(first, options, formats::Depth::Sampled) {
            inspection.detected = Some(source.layout().detected.clone());
        }
    })?;

    let overridden: Vec<usize> = (table.schema().fields().iter().enumerate())
        .filter(|(_, field)| {
            options.columns.iter().any(|column| column.name.eq_ignore_ascii_case(field.name()))
        })
        .map(|(index, _)| index)
        .collect();
    let outcome = match overridden.is_empty() {
        true => Ok(()),
        false => table.read(&overridden).try_for_each(|batch| batch.map(drop)),
    };
    inspection.detected = Some(table.detected());
    inspection.warnings = table.warnings();
    outcome
}
