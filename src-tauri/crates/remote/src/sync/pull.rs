//! Fetches a flow and its inputs. Nothing is kept until all of it has arrived.

use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use bytes::{Buf, Bytes};
use inlay_flow::Flow;
use inlay_flow::tiles::INPUT;
use inlay_workspace::{DatasetColumn, Staged, Target, UpdateMethod, WireCsv};
use itertools::Itertools;
use reqwest::{Method, Response, StatusCode};
use serde::{Deserialize, Serialize};

use super::origin::{FlowOrigin, fingerprint, without_files};
use super::requests::{Repeat, has_status};
use super::{Syncer, checked_id, invalid};
use crate::{Error, Result};

/// How much of each input to fetch.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, specta::Type)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum PullData {
    Whole,
    /// The first rows.
    Sample {
        rows: u64,
    },
    Nothing,
}

#[derive(Clone, Debug, Serialize, specta::Type)]
pub struct PullReport {
    pub id: i64,
    pub name: String,
    pub file: PathBuf,
    pub datasets: Vec<PulledDataset>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, Serialize, specta::Type)]
pub struct PulledDataset {
    pub id: String,
    pub name: String,
    pub rows: u64,
}

#[derive(Deserialize)]
pub(super) struct RemoteDataset {
    pub name: String,
    pub rows: Option<u64>,
    pub schema: RemoteSchema,
}

#[derive(Deserialize)]
pub(super) struct RemoteSchema {
    pub columns: Vec<DatasetColumn>,
}

impl Syncer {
    /// Each input becomes a dataset with the id that it has on the instance, so the flow finds it unchanged.
    /// Without a `file`, the flow's name gives one in the current folder.
    pub fn pull(&self, id: i64, file: Option<&Path>, data: PullData, overwrites: bool) -> Result<PullReport> {
        self.progress("Fetching the flow", 0, None);
        let definition = self.definition(id)?;
        let mut flow = Flow::parse(&without_files(&definition).to_string()).map_err(invalid)?;
        let origin = FlowOrigin {
            host: self.domo.connection().instance_url.clone(),
            id,
            fingerprint: fingerprint(&definition),
        };
        origin.record(&mut flow);
        let file = file.map_or_else(|| file_name(flow.name()), Path::to_owned);
        check_destination(&file, &origin, overwrites)?;

        let mut warnings = Vec::new();
        let staged = match data {
            PullData::Whole => self.download_inputs(&flow, u64::MAX, &mut warnings)?,
            PullData::Sample { rows } => self.download_inputs(&flow, rows, &mut warnings)?,
            PullData::Nothing => Vec::new(),
        };

        // Asked again, since the download may have been long.
        check_destination(&file, &origin, overwrites)?;
        let save =
            || flow.save(&file).map_err(|problem| inlay_workspace::Error::Invalid(problem.to_string()));
        let datasets = self.workspace.commit_to(staged, save)?;
        let pulled = datasets.into_iter().map(|dataset| PulledDataset {
            id: dataset.id,
            name: dataset.name,
            rows: dataset.rows,
        });
        Ok(PullReport { id, name: flow.name().to_owned(), file, datasets: pulled.collect(), warnings })
    }

    /// Stages at most `most` rows of each input, by its dataset's id.
    fn download_inputs(
        &self,
        flow: &Flow,
        most: u64,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<(String, Staged)>> {
        let inputs = flow.actions().into_iter().filter(|action| action.kind() == INPUT);
        let ids = inputs.filter_map(|input| input.raw()["dataSourceId"].as_str()).filter(|id| !id.is_empty());
        let (mut staged, mut names) = (Vec::new(), Vec::new());
        for id in ids.unique() {
            let remote = match self.remote_dataset(id) {
                Err(error) if has_status(&error, StatusCode::NOT_FOUND) => {
                    warnings.push(format!("The instance has no dataset {id}, so that input is unbound."));
                    continue;
                }
                found => found?,
            };
            let name = match self.workspace.dataset_by_id(id)? {
                Some(pulled_before) => pulled_before.name,
                None => self.workspace.free_dataset_name(&remote.name, &names)?,
            };
            let target = Target { id: Some(id.to_owned()), name, method: UpdateMethod::Replace };
            let rows = self.retrying(Repeat::Freely, || self.download(id, &remote, &target, most))?;
            staged.push((id.to_owned(), rows));
            names.push(target.name);
        }
        Ok(staged)
    }

    pub(super) fn remote_dataset(&self, id: &str) -> Result<RemoteDataset> {
        let described = self.get_from_api(&format!("/v1/datasets/{}", checked_id(id)?))?;
        RemoteDataset::deserialize(described)
            .map_err(|cause| self.domo.unexpected(&format!("it is not a dataset ({cause})")))
    }

    fn download(&self, id: &str, remote: &RemoteDataset, target: &Target, most: u64) -> Result<Staged> {
        let (step, total) = (format!("Downloading {}", remote.name), remote.rows.map(|rows| rows.min(most)));
        self.progress(&step, 0, total);
        let path = format!("/v1/datasets/{id}/data?includeHeader=true");
        let response =
            self.wait(self.send_to_api(Method::GET, &path, |request| request.header("Accept", "text/csv")))?;
        let mut body = Download { syncer: self, response, chunk: Bytes::new(), failure: None };

        let columns = &remote.schema.columns;
        let mut writer = self.workspace.stage(target.clone(), DatasetColumn::schema(columns))?;
        let mut read = || {
            let (mut csv, mut rows) = (WireCsv::new(BufReader::new(&mut body), columns), 0);
            while let Some(batch) = csv.next_batch(most - rows)? {
                writer.write(&batch)?;
                rows += batch.num_rows() as u64;
                self.progress(&step, rows, total);
            }
            Ok::<_, inlay_workspace::Error>(())
        };
        match read() {
            Ok(()) => Ok(writer.finish()?),
            Err(error) => {
                Err(body.failure.unwrap_or_else(|| invalid(format!("Dataset \"{}\": {error}", remote.name))))
            }
        }
    }
}

/// A response's body for a reader that blocks. It keeps the network's fault, which decides whether to try again.
struct Download<'a> {
    syncer: &'a Syncer,
    response: Response,
    chunk: Bytes,
    failure: Option<Error>,
}

impl Read for Download<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.chunk.is_empty() {
            let url = self.response.url().clone();
            let next = async { Ok(self.response.chunk().await.map_err(|error| error.with_url(url))?) };
            match self.syncer.wait(next) {
                Ok(Some(chunk)) => self.chunk = chunk,
                Ok(None) => return Ok(0),
                Err(error) => return Err(io::Error::other(self.failure.insert(error).to_string())),
            }
        }
        (&mut self.chunk).reader().read(buffer)
    }
}

/// The name comes from the instance, so nothing in it may lead out of the folder.
fn file_name(flow_name: &str) -> PathBuf {
    let words =
        flow_name.split(|character: char| !character.is_alphanumeric()).filter(|word| !word.is_empty());
    let stem: String = words.map(str::to_lowercase).join("-").chars().take(60).collect();
    format!("{}.json", if stem.is_empty() { "flow" } else { &stem }).into()
}

/// A file may be replaced if it is an earlier pull of this flow that nobody has edited.
fn check_destination(file: &Path, origin: &FlowOrigin, overwrites: bool) -> Result<()> {
    let is_untouched = |flow: Flow| {
        let fingerprint = fingerprint(flow.root());
        FlowOrigin::of(&flow) == Some(FlowOrigin { fingerprint, ..origin.clone() })
            && flow.actions().iter().all(|action| action.file().is_none())
    };
    if file.exists() && !overwrites && !Flow::open(file).is_ok_and(is_untouched) {
        return Err(invalid(format!(
            "{} has work that a pull would overwrite. Choose another file, or force it.",
            file.display()
        )));
    }
    let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let is_writable =
        if file.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { tempfile::tempfile_in(folder) };
    is_writable
        .map(drop)
        .map_err(|cause| invalid(format!("The flow cannot be saved as {}: {cause}.", file.display())))
}
