//! From what the user named (a file, a folder or a pattern) to files and their formats.

use std::{
    fs::{self, File},
    io::Read,
    path::{Path, PathBuf},
};

use serde::Serialize;

use crate::{Error, Result};

pub const READABLE_EXTENSIONS: [&str; 16] = [
    "csv", "tsv", "tab", "psv", "txt", "gz", "xlsx", "xlsm", "xlsb", "xls", "ods", "json", "jsonl", "ndjson",
    "parquet", "pq",
];

const WILDCARDS: [char; 3] = ['*', '?', '['];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum FileFormat {
    #[default]
    Csv,
    Excel,
    Json,
    Parquet,
}

impl FileFormat {
    /// The first bytes outrank the extension, since many systems export text under the name `.xls`.
    pub(crate) fn of(path: &Path) -> Result<Self> {
        let mut start = Vec::new();
        let metadata = fs::metadata(path).map_err(|cause| Error::reading(path, cause))?;
        // Bytes taken from a pipe could not be read again.
        if metadata.is_file() {
            File::open(path)
                .and_then(|file| file.take(8).read_to_end(&mut start))
                .map_err(|cause| Error::reading(path, cause))?;
        }
        Ok(match (&start[..], extension(path).as_str()) {
            ([b'P', b'A', b'R', b'1', 0x15, ..], _) | (_, "parquet" | "pq") => Self::Parquet,
            ([b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..], _) => Self::Excel,
            (_, "xlsx" | "xlsm" | "xlsb" | "ods") => Self::Excel,
            (_, "json" | "jsonl" | "ndjson") => Self::Json,
            _ => Self::Csv,
        })
    }
}

/// The lower-case extension, looking past `.gz`.
pub(crate) fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    name.rsplit_once('.').map_or("", |(_, extension)| extension).to_owned()
}

pub fn is_readable(path: &Path) -> bool {
    READABLE_EXTENSIONS.contains(&extension(path).as_str())
}

/// What to call the table at a path: `sales` for `sales.csv.gz`, `sales-*.csv` and `sales/*.csv`.
pub fn table_name(path: &Path) -> String {
    let is_packed = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    let unpacked = if is_packed { path.with_extension("") } else { path.to_owned() };
    let stem = if path.is_dir() { path.file_name() } else { unpacked.file_stem() };
    let stem = stem.unwrap_or(path.as_os_str()).to_string_lossy();
    let name = match stem.split_once(WILDCARDS).filter(|_| !path.exists()) {
        Some((start, _)) => start.trim_end_matches(['-', '_', ' ', '.']),
        None => &stem,
    };
    match path.parent().filter(|folder| name.is_empty() && folder.file_name().is_some()) {
        Some(folder) => table_name(folder),
        None => name.to_owned(),
    }
}

/// The files meant by a path, in the order of their names. Never empty.
pub(crate) fn expand(path: &Path) -> Result<Vec<PathBuf>> {
    let pattern = path.to_string_lossy();
    let mut files: Vec<PathBuf> = if path.is_dir() {
        let entries = fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let entries: Vec<PathBuf> = entries.map_err(|cause| Error::reading(path, cause))?;
        let tables: Vec<PathBuf> =
            entries.into_iter().filter(|entry| is_readable(entry) && is_data(entry)).collect();
        // Beside other tables, a text file is a note such as README.txt.
        let has_others = tables.iter().any(|table| extension(table) != "txt");
        tables.into_iter().filter(|table| !has_others || extension(table) != "txt").collect()
    } else if !path.exists() && pattern.contains(WILDCARDS) {
        let matches = glob::glob(&escape_existing_folders(path))
            .map_err(|cause| Error::in_file(path, format!("this is not a valid pattern ({})", cause.msg)))?;
        let matches: std::result::Result<Vec<_>, _> = matches.collect();
        matches
            .map_err(|cause| Error::in_file(path, cause))?
            .into_iter()
            .filter(|entry| is_data(entry))
            .collect()
    } else {
        return Ok(vec![path.to_owned()]);
    };
    if files.is_empty() {
        return Err(Error::new(format!("No files to read were found at {}", path.display())));
    }
    files.sort();
    Ok(files)
}

/// Leaves out hidden files, Excel's lock files and markers such as `_SUCCESS`.
fn is_data(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    path.is_file()
        && !name.starts_with('.')
        && !name.starts_with("~$")
        && (is_readable(path) || !name.starts_with('_'))
}

/// A folder called `Reports [2031]` is itself, not a pattern.
fn escape_existing_folders(path: &Path) -> String {
    let split = path.ancestors().find(|folder| folder.is_dir()).and_then(|folder| {
        let escaped = glob::Pattern::escape(&folder.to_string_lossy());
        Some(Path::new(&escaped).join(path.strip_prefix(folder).ok()?))
    });
    split.as_deref().unwrap_or(path).to_string_lossy().into_owned()
}
