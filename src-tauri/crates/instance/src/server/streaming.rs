//! Sends rows while they are computed, in bounded memory.

use std::io;

use axum::body::Body;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use futures::{StreamExt, stream};
use inlay_flow::plan::Plan;
use inlay_flow::{Engine, Monitor, Problem};
use tokio::sync::mpsc;

use super::{ApiError, CancelOnDrop, Instance, Result};

/// Nothing is sent until there is this much, so that an early fault can still be answered as an error.
const CHUNK_BYTES: usize = 1 << 20;
const QUEUED_CHUNKS: usize = 2;

enum Piece {
    More(Bytes),
    Last(Bytes),
}

/// The body of an answer.
pub struct Output {
    pending: Vec<u8>,
    sender: mpsc::Sender<Result<Piece>>,
}

impl Output {
    /// Waits for a slow client, and fails when it has gone.
    pub fn write(&mut self, bytes: impl AsRef<[u8]>) -> inlay_flow::Result<()> {
        self.pending.extend_from_slice(bytes.as_ref());
        if self.pending.len() < CHUNK_BYTES {
            return Ok(());
        }
        let chunk = Piece::More(std::mem::take(&mut self.pending).into());
        self.sender.blocking_send(Ok(chunk)).map_err(|_| Problem::new("The client stopped reading."))
    }

    pub fn csv(&mut self, engine: &Engine, plan: &Plan, guard_formulas: bool) -> Result<()> {
        self.write(inlay_files::csv_header(&plan.schema(), guard_formulas))?;
        Ok(engine.stream(plan, |batch| self.write(inlay_files::csv_rows(&batch, guard_formulas)))?)
    }
}

impl Instance {
    /// Answers with what `work` writes. A fault after the first chunk breaks the connection, so that part of a
    /// result never passes for all of it.
    pub async fn stream(
        &self,
        content_type: &'static str,
        work: impl FnOnce(&Self, &Engine, &mut Output) -> Result<()> + Send + 'static,
    ) -> Result<Response> {
        let (sender, mut receiver) = mpsc::channel(QUEUED_CHUNKS);
        let waiting = CancelOnDrop(Monitor::default());
        let (instance, engine) = (self.clone(), self.0.engine.watched(&waiting.0));
        tokio::spawn(async move {
            let mut output = Output { pending: Vec::new(), sender: sender.clone() };
            let write = move |instance: &Self| work(instance, &engine, &mut output).map(|()| output.pending);
            let rest = instance.blocking(write).await;
            // If the client has gone, nobody is left to tell.
            sender.send(rest.map(|rest| Piece::Last(rest.into()))).await.ok();
        });

        let first = receiver.recv().await.ok_or_else(|| ApiError::internal("The instance is stopping."))?;
        let body = match first? {
            Piece::Last(whole) => Body::from(whole),
            Piece::More(first) => {
                let rest = stream::unfold((receiver, waiting), |(mut receiver, waiting)| async {
                    let piece = receiver.recv().await?.map(|(Piece::More(bytes) | Piece::Last(bytes))| bytes);
                    Some((piece.map_err(io::Error::other), (receiver, waiting)))
                });
                Body::from_stream(stream::iter([Ok(first)]).chain(rest))
            }
        };
        Ok(([(CONTENT_TYPE, content_type)], body).into_response())
    }
}
