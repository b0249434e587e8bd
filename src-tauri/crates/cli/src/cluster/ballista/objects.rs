//! Shared storage: `s3://` URLs through `object_store`, and any other location as a path.

use std::collections::HashMap;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, OnceLock};

use futures::{StreamExt, TryStreamExt};
use inlay_flow::cluster::{SharedFolders, Storage, unreadable, unwritable};
use inlay_flow::{Problem, Result};
use object_store::aws::AmazonS3Builder;
use object_store::buffered::BufWriter;
use object_store::path::Path as Key;
use object_store::{ObjectStore, ObjectStoreExt};
use parking_lot::Mutex;
use tokio::io::AsyncWriteExt;

type Failure = Box<dyn std::error::Error + Send + Sync>;

const UPLOADED_AT_ONCE: usize = 8 << 20;

pub struct Objects {
    /// Holds the objects that have been fetched. Each is downloaded once.
    folder: tempfile::TempDir,
    fetched: Mutex<HashMap<String, Arc<OnceLock<Result<PathBuf>>>>>,
}

impl Objects {
    pub fn new() -> Result<Self> {
        Ok(Self { folder: tempfile::tempdir().map_err(unwritable)?, fetched: Mutex::default() })
    }

    /// The tasks of one run share their downloads. The next run starts afresh, as an input may have changed.
    pub fn for_run_of(brief: &str) -> Result<Arc<Self>> {
        static LATEST: Mutex<Option<(String, Arc<Objects>)>> = Mutex::new(None);
        let (run, mut latest) = (brief.rsplit_once('/').map_or(brief, |(run, _)| run), LATEST.lock());
        match &*latest {
            Some((known, objects)) if known == run => Ok(objects.clone()),
            _ => Ok(latest.insert((run.to_owned(), Arc::new(Self::new()?))).1.clone()),
        }
    }

    /// The copy keeps the object's name, whose extension says how to read it.
    fn download(&self, location: &str) -> Result<PathBuf, Failure> {
        let (store, key) = open(location)?;
        let path =
            tempfile::tempdir_in(&self.folder)?.keep().join(key.filename().ok_or("It names no object.")?);
        let mut file = std::fs::File::create_new(&path)?;
        wait(async move {
            let mut pieces = store.get(&key).await?.into_stream();
            while let Some(piece) = pieces.try_next().await? {
                file.write_all(&piece)?;
            }
            Ok(path)
        })
    }
}

impl Storage for Objects {
    fn fetch(&self, location: &str) -> Result<PathBuf> {
        if !is_url(location) {
            return SharedFolders.fetch(location);
        }
        let copy = self.fetched.lock().entry(location.to_owned()).or_default().clone();
        copy.get_or_init(|| self.download(location).map_err(|error| unreadable(location, error))).clone()
    }

    fn publish(&self, local: &Path, location: &str) -> Result<()> {
        if !is_url(location) {
            return SharedFolders.publish(local, location);
        }
        let upload = || {
            let ((store, key), mut file) = (open(location)?, std::fs::File::open(local)?);
            wait(async move {
                let (mut object, mut piece) = (BufWriter::new(store, key), vec![0; UPLOADED_AT_ONCE]);
                while let length @ 1.. = file.read(&mut piece)? {
                    object.write_all(&piece[..length]).await?;
                }
                Ok(object.shutdown().await?)
            })
        };
        upload().map_err(|error| cannot_write(location, error))
    }

    fn rename(&self, from: &str, to: &str) -> Result<()> {
        if !is_url(from) {
            return SharedFolders.rename(from, to);
        }
        let rename = || {
            let ((store, from), (_, to)) = (open(from)?, open(to)?);
            wait(async move { Ok(store.rename(&from, &to).await?) })
        };
        rename().map_err(|error| cannot_write(to, error))
    }

    fn remove(&self, location: &str) {
        if !is_url(location) {
            return SharedFolders.remove(location);
        }
        let Ok((store, key)) = open(location) else { return };
        let removal = async move {
            let inside = store.list(Some(&key)).map_ok(|object| object.location);
            store
                .delete_stream(inside.chain(futures::stream::iter([Ok(key)])).boxed())
                .for_each(|_| async {})
                .await;
            Ok(())
        };
        wait(removal).ok();
    }
}

fn is_url(location: &str) -> bool {
    location.contains("://")
}

fn cannot_write(location: &str, error: Failure) -> Problem {
    unwritable(format!("\"{location}\": {error}"))
}

/// The endpoint and the keys come from the usual `AWS_` variables.
fn open(location: &str) -> Result<(Arc<dyn ObjectStore>, Key), Failure> {
    let (bucket, key) = location
        .strip_prefix("s3://")
        .and_then(|rest| rest.split_once('/'))
        .ok_or("A URL must be s3://BUCKET/KEY.")?;
    // Without keys the library would go and ask a cloud's metadata service, which Inlay was not told to contact.
    if !std::env::vars_os().any(|(name, _)| {
        ["AWS_ACCESS_KEY_ID", "AWS_SKIP_SIGNATURE", "AWS_WEB_IDENTITY_TOKEN_FILE"]
            .contains(&&*name.to_string_lossy())
    }) {
        return Err("Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY to use S3.".into());
    }
    Ok((Arc::new(AmazonS3Builder::from_env().with_bucket_name(bucket).build()?), Key::parse(key)?))
}

/// Callers may be on any runtime's thread or none, so the work runs on a runtime of its own.
fn wait<T: Send + 'static>(
    work: impl Future<Output = Result<T, Failure>> + Send + 'static,
) -> Result<T, Failure> {
    static RUNTIME: LazyLock<std::io::Result<tokio::runtime::Runtime>> =
        LazyLock::new(tokio::runtime::Runtime::new);
    let (sender, receiver) = std::sync::mpsc::channel();
    RUNTIME.as_ref().map_err(ToString::to_string)?.spawn(async move { sender.send(work.await).ok() });
    receiver.recv()?
}
