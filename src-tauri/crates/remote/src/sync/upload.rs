//! Sends a dataset through a stream, whose one commit makes all of its rows appear or none.

use std::io::Write;
use std::time::Duration;

use bytes::Bytes;
use flate2::Compression;
use flate2::write::GzEncoder;
use inlay_workspace::{Dataset, DatasetColumn, wire_rows};
use reqwest::Method;
use reqwest::header::{CONTENT_ENCODING, CONTENT_TYPE};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::requests::Repeat;
use super::{Syncer, checked_id, invalid};
use crate::Result;

const CLEAN_UP_TIME: Duration = Duration::from_secs(20);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, specta::Type)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum UploadTarget {
    New,
    /// Replaces the rows of the instance's dataset with this id, which must have the same columns.
    Replace {
        id: String,
    },
}

#[derive(Clone, Debug, Serialize, specta::Type)]
pub struct UploadReport {
    /// On the instance.
    pub id: String,
    pub name: String,
    pub rows: u64,
}

impl Syncer {
    /// Where the dataset was last uploaded to. A pulled dataset has no such place, so a sample never replaces its source.
    pub fn usual_target(&self, dataset: &Dataset) -> Result<UploadTarget> {
        let id = self.workspace.uploaded_as(&dataset.id, &self.domo.connection().api_url)?;
        Ok(id.map_or(UploadTarget::New, |id| UploadTarget::Replace { id }))
    }

    pub fn upload(&self, dataset: &Dataset, target: &UploadTarget) -> Result<UploadReport> {
        self.progress(&format!("Uploading {}", dataset.name), 0, Some(dataset.rows));
        let columns: Vec<DatasetColumn> = dataset.columns.iter().map(DatasetColumn::at_domo).collect();
        let stream = match target {
            UploadTarget::New => {
                let wanted = json!({ "name": dataset.name, "description": dataset.description, "schema": { "columns": columns } });
                let body = json!({ "dataSet": wanted, "updateMethod": "REPLACE" });
                self.retrying(Repeat::IfTurnedAway, || {
                    self.ask_api(Method::POST, "/v1/streams", Some(&body))
                })?
            }
            UploadTarget::Replace { id } => self.stream_to_replace(id, &columns)?,
        };
        let ids = stream["id"].as_i64().zip(stream["dataSet"]["id"].as_str());
        let (stream_id, id) = ids.ok_or_else(|| self.domo.unexpected("it is not a stream"))?;
        let (id, executions) = (checked_id(id)?, format!("/v1/streams/{stream_id}/executions"));

        if let Err(error) = self.send_rows(dataset, &executions) {
            if *target == UploadTarget::New {
                self.clean_up(Method::DELETE, &format!("/v1/datasets/{id}"));
            }
            return Err(error);
        }
        self.workspace.record_upload(&dataset.id, &self.domo.connection().api_url, id)?;
        let name = stream["dataSet"]["name"].as_str().unwrap_or(&dataset.name).to_owned();
        Ok(UploadReport { id: id.to_owned(), name, rows: dataset.rows })
    }

    /// A schema cannot be changed in the same step as the rows, so it is not changed at all.
    fn stream_to_replace(&self, id: &str, columns: &[DatasetColumn]) -> Result<Value> {
        let remote = self.remote_dataset(id)?;
        if remote.schema.columns != columns {
            return Err(invalid(format!(
                "The instance's dataset \"{}\" has other columns. Upload this one as a new dataset.",
                remote.name
            )));
        }
        let found = self.get_from_api(&format!("/v1/streams/search?q=dataSource.id:{id}&fields=all"))?;
        let stream = super::items(&found).iter().find(|stream| stream["dataSet"]["id"] == id).cloned();
        stream.ok_or_else(|| {
            invalid(format!("The instance's dataset \"{}\" has no stream to upload through.", remote.name))
        })
    }

    fn send_rows(&self, dataset: &Dataset, executions: &str) -> Result<()> {
        // A new execution aborts the one before, so a repeat leaves nothing behind.
        let body = json!({ "updateMethod": "REPLACE" });
        let begun = self.retrying(Repeat::Freely, || self.ask_api(Method::POST, executions, Some(&body)))?;
        let id = begun["id"].as_i64().ok_or_else(|| self.domo.unexpected("it is not an execution"))?;
        let execution = format!("{executions}/{id}");
        let outcome = self.send_parts(dataset, &execution).and_then(|()| self.commit(&execution));
        outcome.inspect_err(|_| self.clean_up(Method::PUT, &format!("{execution}/abort")))
    }

    fn send_parts(&self, dataset: &Dataset, execution: &str) -> Result<()> {
        let mut batches = self.workspace.read(dataset)?.read_all().peekable();
        let (step, mut rows) = (format!("Uploading {}", dataset.name), 0);
        for number in 1.. {
            let (mut part, mut length) = (GzEncoder::new(Vec::new(), Compression::fast()), 0);
            while let Some(batch) = batches.next_if(|_| length < self.part_bytes) {
                let batch = batch.map_err(invalid)?;
                let text = wire_rows(&batch)?;
                part.write_all(text.as_bytes()).map_err(invalid)?;
                (length, rows) = (length + text.len(), rows + batch.num_rows() as u64);
            }
            let (part, path) =
                (Bytes::from(part.finish().map_err(invalid)?), format!("{execution}/part/{number}"));
            let fill = |request: reqwest::RequestBuilder| {
                request.header(CONTENT_TYPE, "text/csv").header(CONTENT_ENCODING, "gzip").body(part.clone())
            };
            self.retrying(Repeat::Freely, || self.wait(self.send_to_api(Method::PUT, &path, fill)))?;
            self.progress(&step, rows, Some(dataset.rows));
            if batches.peek().is_none() {
                break;
            }
        }
        Ok(())
    }

    /// A commit whose answer was lost may have happened, so a repeat asks first.
    fn commit(&self, execution: &str) -> Result<()> {
        let mut is_repeat = false;
        self.retrying(Repeat::Freely, || {
            if std::mem::replace(&mut is_repeat, true)
                && self.ask_api(Method::GET, execution, None)?["currentState"] == "SUCCESS"
            {
                return Ok(());
            }
            self.ask_api(Method::PUT, &format!("{execution}/commit"), Some(&json!({}))).map(drop)
        })
    }

    /// Runs even after a cancel. If it fails, the fault that led here is still the one to report.
    fn clean_up(&self, method: Method, path: &str) {
        let request = self.send_to_api(method, path, |request| request);
        self.runtime.block_on(async { tokio::time::timeout(CLEAN_UP_TIME, request).await.ok() });
    }
}
