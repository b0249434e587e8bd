//! An app's `manifest.json`, in the spellings of old and new Domo tools.

use std::fs;
use std::path::{Path, PathBuf};

use inlay_workspace::CollectionDefinition;
use itertools::Itertools;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::server::suggestion;
use crate::{ApiError, Result};

const FILE_NAME: &str = "manifest.json";
const COOKIES_DISABLED: &str = "authentication-cookies-disabled";

#[derive(Clone, Debug)]
pub struct Manifest {
    pub name: String,
    pub version: Option<String>,
    pub datasets: Vec<DatasetMapping>,
    pub collections: Vec<NamedCollection>,
    pub has_cookies: bool,
    /// Pixels wide and high, unless the app fills its page.
    pub size: Option<(u32, u32)>,
    /// The folder that is served.
    pub root: PathBuf,
    pub path: PathBuf,
}

#[derive(Clone, Debug, Deserialize)]
pub struct DatasetMapping {
    pub alias: String,
    #[serde(rename = "dataSetId", alias = "datasetId")]
    pub dataset_id: Option<String>,
    /// With none, every column shows under its own name.
    #[serde(default)]
    pub fields: Vec<FieldMapping>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct FieldMapping {
    pub alias: String,
    column_name: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct NamedCollection {
    pub name: String,
    #[serde(flatten)]
    pub definition: CollectionDefinition,
}

impl FieldMapping {
    pub fn column(&self) -> &str {
        self.column_name.as_deref().filter(|name| !name.is_empty()).unwrap_or(&self.alias)
    }
}

impl Manifest {
    /// A project may keep its manifest one folder down, beside its `index.html` or not.
    pub fn read(folder: &Path) -> Result<Self> {
        let path = locate(folder).ok_or_else(|| {
            ApiError::not_found(format!(
                "There is no {FILE_NAME} in {} or directly beneath it.",
                folder.display()
            ))
        })?;
        let root = if folder.join("index.html").is_file() { folder } else { path.parent().unwrap_or(folder) };
        let text = fs::read_to_string(&path).map_err(|cause| cause.to_string());
        text.and_then(|text| Self::parse(&text, root, &path))
            .map_err(|problem| ApiError::bad_request(format!("Cannot read {}: {problem}.", path.display())))
    }

    fn parse(text: &str, root: &Path, path: &Path) -> Result<Self, String> {
        let json =
            serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(|cause| cause.to_string())?;
        let json = without_nulls(json);
        let name =
            json["name"].as_str().filter(|name| !name.trim().is_empty()).ok_or("it needs a \"name\"")?;
        let datasets: Vec<DatasetMapping> = list(&json, ["mapping", "datasetsMapping"])?;
        let collections: Vec<NamedCollection> = list(&json, ["collections", "collectionsMapping"])?;
        refuse_repeats("dataset alias", datasets.iter().map(|mapping| &mapping.alias))?;
        refuse_repeats("collection", collections.iter().map(|collection| &collection.name))?;
        for mapping in &datasets {
            refuse_repeats("field alias", mapping.fields.iter().map(|field| &field.alias))?;
        }

        let units = |side: &str| json["size"][side].as_f64().unwrap_or(1.0).clamp(0.5, 6.0);
        let pixels = ((235.0 * units("width") - 10.0) as u32, (290.0 * units("height") - 40.0) as u32);
        Ok(Self {
            name: name.to_owned(),
            version: json["version"].as_str().map(str::to_owned),
            datasets,
            collections,
            has_cookies: json["flags"][COOKIES_DISABLED] != true,
            size: (json["size"].is_object() && json["fullpage"] != true).then_some(pixels),
            root: root.to_owned(),
            path: path.to_owned(),
        })
    }

    pub fn mapping(&self, alias: &str) -> Result<&DatasetMapping> {
        self.datasets.iter().find(|mapping| mapping.alias == alias).ok_or_else(|| {
            let hint = suggestion(alias, self.datasets.iter().map(|mapping| mapping.alias.as_str()));
            ApiError::not_found(format!("The app's manifest has no dataset alias \"{alias}\".{hint}"))
        })
    }
}

/// Looks where Domo's command line looks.
fn locate(folder: &Path) -> Option<PathBuf> {
    let with_manifest = |folder: PathBuf| Some(folder.join(FILE_NAME)).filter(|path| path.is_file());
    let usual = [folder.to_owned(), folder.join("public"), folder.join("src")];
    usual.into_iter().find_map(with_manifest).or_else(|| {
        let is_skipped = |name: &str| name.starts_with('.') || ["dist", "build", "templates"].contains(&name);
        let entries = fs::read_dir(folder).ok()?.flatten();
        let entries = entries.filter(|entry| !is_skipped(&entry.file_name().to_string_lossy()));
        let folders = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
        folders.filter_map(|entry| with_manifest(entry.path())).min()
    })
}

/// The entries under the first of the keys that has any.
fn list<T: DeserializeOwned>(json: &Value, keys: [&str; 2]) -> Result<Vec<T>, String> {
    let has_entries = |key: &&str| json.get(key).is_some_and(|list| list != &Value::Array(Vec::new()));
    let Some(key) = keys.into_iter().find(has_entries) else { return Ok(Vec::new()) };
    let entries = json[key].as_array().ok_or_else(|| format!("\"{key}\" must be a list"))?;
    let read = |(index, entry)| {
        T::deserialize(entry).map_err(|cause| format!("entry {index} of \"{key}\": {cause}"))
    };
    (1..).zip(entries).map(read).collect()
}

fn refuse_repeats<'a>(kind: &str, names: impl Iterator<Item = &'a String>) -> Result<(), String> {
    names.duplicates().next().map_or(Ok(()), |name| Err(format!("the {kind} \"{name}\" is there twice")))
}

/// Domo's tools write null for what is absent. In a query, though, null is a value.
pub fn without_nulls(json: Value) -> Value {
    match json {
        Value::Array(items) => items.into_iter().map(without_nulls).collect(),
        Value::Object(fields) => fields
            .into_iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(key, value)| if key == "query" { (key, value) } else { (key, without_nulls(value)) })
            .collect(),
        other => other,
    }
}
