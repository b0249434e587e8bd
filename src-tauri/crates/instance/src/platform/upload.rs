//! Takes a CSV body to disk, so that its size costs no memory and a slow client holds no thread.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use axum::extract::Request;
use axum::http::StatusCode;
use axum::http::header::{CONTENT_ENCODING, CONTENT_LENGTH};
use flate2::read::MultiGzDecoder;
use futures::TryStreamExt;
use inlay_workspace::Scratch;
use tokio::io::{AsyncWriteExt, BufWriter};

use crate::{ApiError, Instance, Result};

/// For one body, as sent and unpacked.
const MAX_BYTES: u64 = 8 << 30;
const BUFFER_BYTES: usize = 1 << 20;
const GZIP_START: [u8; 2] = [0x1f, 0x8b];

/// A plain CSV file that goes when this is dropped.
pub struct Upload {
    path: PathBuf,
    _scratch: Scratch,
}

impl Upload {
    pub async fn receive(instance: &Instance, request: Request) -> Result<Self> {
        let (parts, body) = request.into_parts();
        let header = |name| parts.headers.get(name).and_then(|value| value.to_str().ok());
        if header(CONTENT_LENGTH)
            .and_then(|length| length.parse().ok())
            .is_some_and(|length: u64| length > MAX_BYTES)
        {
            return Err(too_large(MAX_BYTES));
        }
        let is_gzip = match header(CONTENT_ENCODING).map(str::to_lowercase).as_deref() {
            None | Some("identity") => false,
            Some("gzip" | "x-gzip") => true,
            Some(_) => {
                return Err(ApiError::new(
                    StatusCode::UNSUPPORTED_MEDIA_TYPE,
                    "The only content encoding is gzip.",
                ));
            }
        };

        let scratch = instance.blocking(|instance| Ok(instance.workspace().scratch()?)).await?;
        let sent = scratch.path().join("sent");
        let file = tokio::fs::File::create(&sent).await.map_err(unwritable)?;
        let (mut file, mut length) = (BufWriter::with_capacity(BUFFER_BYTES, file), 0);
        let mut chunks = body.into_data_stream();
        while let Some(chunk) =
            chunks.try_next().await.map_err(|_| ApiError::bad_request("The body broke off."))?
        {
            length += chunk.len() as u64;
            if length > MAX_BYTES {
                return Err(too_large(MAX_BYTES));
            }
            file.write_all(&chunk).await.map_err(unwritable)?;
        }
        file.flush().await.map_err(unwritable)?;
        drop(file);
        instance.blocking(move |_| Self { path: sent, _scratch: scratch }.unpacked(is_gzip, length)).await
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn open(&self) -> Result<BufReader<File>> {
        Ok(BufReader::with_capacity(BUFFER_BYTES, File::open(&self.path).map_err(unwritable)?))
    }

    /// Some clients name gzip only as the content type. No CSV starts as gzip does.
    fn unpacked(mut self, is_gzip: bool, length: u64) -> Result<Self> {
        let mut start = [0; 2];
        let looks_packed = self.open()?.read_exact(&mut start).is_ok() && start == GZIP_START;
        if !(is_gzip || looks_packed) {
            return Ok(self);
        }
        let most = inlay_files::limits::unpacked_bytes(length, MAX_BYTES);
        let mut input =
            BufReader::with_capacity(BUFFER_BYTES, MultiGzDecoder::new(self.open()?).take(most + 1));
        self.path.set_file_name("unpacked");
        let mut output = File::create(&self.path).map_err(unwritable)?;
        match io::copy(&mut input, &mut output) {
            Ok(unpacked) if unpacked > most => Err(too_large(most).about("Unpacked")),
            Ok(_) => Ok(self),
            Err(cause) if cause.raw_os_error().is_some() => Err(unwritable(cause)),
            Err(cause) => Err(ApiError::bad_request(format!("The body is not whole gzip: {cause}."))),
        }
    }
}

fn too_large(most: u64) -> ApiError {
    let message =
        format!("The body is over the limit of {} MB. Send it as several parts of a stream.", most >> 20);
    ApiError::new(StatusCode::PAYLOAD_TOO_LARGE, message)
}

fn unwritable(cause: io::Error) -> ApiError {
    ApiError::new(StatusCode::INSUFFICIENT_STORAGE, format!("The workspace cannot hold the body: {cause}."))
}
