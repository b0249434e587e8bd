//! A text file as UTF-8 bytes that can be read at any offset. Clean files are read in place; the others are first
//! unpacked or transcoded to a temporary file.

use std::{
    fs::{self, File, Metadata},
    io::{self, Read, Seek, SeekFrom, Write},
    ops::Range,
    path::{Path, PathBuf},
    time::SystemTime,
};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use flate2::read::MultiGzDecoder;
use parking_lot::Mutex;
use tempfile::SpooledTempFile;

use super::{Depth, encoding};
use crate::{Error, ReadOptions, Result, error::quoted, limits};

const HEAD_BYTES: u64 = 64 << 10;
const BLOCK_BYTES: u64 = 1 << 20;
const SPOOL_MEMORY_BYTES: usize = 4 << 20;

pub struct Content {
    pub path: PathBuf,
    pub length: u64,
    pub encoding: &'static Encoding,
    pub warning: Option<String>,
    /// Whether UTF-8 was assumed from the start of the file alone.
    is_assumed: bool,
    store: Store,
}

enum Store {
    /// Opened for each read, so that a folder of thousands of files does not hold a handle for each.
    InPlace {
        stamp: Stamp,
        skipped: u64,
    },
    Spooled(Mutex<SpooledTempFile>),
}

type Stamp = (u64, Option<SystemTime>);

fn stamp(metadata: &Metadata) -> Stamp {
    (metadata.len(), metadata.modified().ok())
}

impl Content {
    pub fn open(path: &Path, options: &ReadOptions, depth: Depth) -> Result<Self> {
        let mut content = Self::unpack(path)?;
        let head = content.read(0..HEAD_BYTES)?;
        let chosen = options.encoding.as_deref().map(|label| {
            let problem = format!(
                "the encoding {} is unknown. Try utf-8, utf-16le, windows-1252 or shift_jis",
                quoted(label)
            );
            encoding::for_label(label).ok_or_else(|| Error::in_file(path, problem))
        });
        let chosen = chosen.transpose()?;
        if head.starts_with(&[0xFF, 0xFE, 0, 0]) || head.starts_with(&[0, 0, 0xFE, 0xFF]) {
            return Err(Error::in_file(
                path,
                "its encoding is UTF-32, which Inlay cannot read. Save it as UTF-8",
            ));
        }

        let marked = Encoding::for_bom(&head);
        let known =
            marked.map(|(encoding, _)| encoding).or(chosen).or_else(|| encoding::unmarked_utf16(&head));
        let is_whole = content.length <= HEAD_BYTES;
        // A pipe cannot be opened again if the assumption proves wrong.
        let may_assume = depth == Depth::Sampled && path.is_file();
        if known.is_none_or(|encoding| ![UTF_16LE, UTF_16BE].contains(&encoding)) && is_binary(&head) {
            return Err(Error::in_file(path, "this is not a text file, a workbook or a Parquet file"));
        }
        content.encoding = match known {
            Some(encoding) => encoding,
            None if (may_assume || is_whole) && encoding::starts_as_utf8(&head, is_whole) => {
                content.is_assumed = !is_whole;
                UTF_8
            }
            None => encoding::guess(content.reader()).map_err(|cause| Error::reading(path, cause))?,
        };
        if known.is_none() && content.encoding != UTF_8 {
            content.warning = Some(format!(
                "it is not UTF-8, and was read as {}. Set the encoding (--encoding) if its letters look wrong",
                content.encoding.name()
            ));
        }

        match (&mut content.store, marked) {
            (_, None) if content.encoding == UTF_8 => {}
            (Store::InPlace { skipped, .. }, Some((_, mark))) if content.encoding == UTF_8 => {
                *skipped = mark as u64;
                content.length -= mark as u64;
            }
            _ => content.transcode()?,
        }
        Ok(content)
    }

    /// The file's own bytes, or what they unpack to.
    fn unpack(path: &Path) -> Result<Self> {
        let failed = |cause| Error::reading(path, cause);
        let metadata = fs::metadata(path).map_err(failed)?;
        let mut file = File::open(path).map_err(failed)?;
        let mut start = Vec::new();
        Read::by_ref(&mut file).take(2).read_to_end(&mut start).map_err(failed)?;
        let is_packed = start == [0x1F, 0x8B];

        let (mut length, mut store) =
            (metadata.len(), Store::InPlace { stamp: stamp(&metadata), skipped: 0 });
        if is_packed || !metadata.is_file() {
            let whole = start.chain(&file);
            let reader: Box<dyn Read> =
                if is_packed { Box::new(MultiGzDecoder::new(whole)) } else { Box::new(whole) };
            let spool = spool(path, reader, &file)?;
            (length, store) = (spool.1, Store::Spooled(Mutex::new(spool.0)));
        }
        Ok(Self { path: path.to_owned(), length, encoding: UTF_8, warning: None, is_assumed: false, store })
    }

    fn transcode(&mut self) -> Result<()> {
        let mut decoder = self.encoding.new_decoder_with_bom_removal();
        let mut spool = SpooledTempFile::new(SPOOL_MEMORY_BYTES);
        let (mut length, mut lines) = (0, LineCounter::default());
        for start in (0..self.length).step_by(BLOCK_BYTES as usize) {
            let bytes = self.read(start..start + BLOCK_BYTES)?;
            let mut text = String::with_capacity(bytes.len() * 3 + 16);
            let is_last = start + BLOCK_BYTES >= self.length;
            let (outcome, _) = decoder.decode_to_string_without_replacement(&bytes, &mut text, is_last);
            lines.pass(text.as_bytes());
            if outcome != DecoderResult::InputEmpty {
                return Err(self.undecodable(&lines.place()));
            }
            spool.write_all(text.as_bytes()).map_err(|cause| Error::reading(&self.path, cause))?;
            length += text.len() as u64;
        }
        (self.length, self.store) = (length, Store::Spooled(Mutex::new(spool)));
        Ok(())
    }

    fn undecodable(&self, place: &str) -> Error {
        let problem = format!(
            "this line is not valid {}. Set the encoding (--encoding), or save the file as UTF-8 if it mixes several",
            self.encoding.name()
        );
        Error::at(&self.path, place, problem)
    }

    pub fn read(&self, range: Range<u64>) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.append(range, &mut bytes)?;
        Ok(bytes)
    }

    /// Appends as much of the range as the file has.
    pub fn append(&self, range: Range<u64>, bytes: &mut Vec<u8>) -> Result<()> {
        let count = range.end.min(self.length).saturating_sub(range.start);
        bytes.reserve_exact(count as usize);
        let outcome = match &self.store {
            Store::InPlace { stamp: opened, skipped } => File::open(&self.path).and_then(|mut file| {
                file.seek(SeekFrom::Start(range.start + skipped))?;
                Read::by_ref(&mut file).take(count).read_to_end(bytes)?;
                let is_unchanged = stamp(&file.metadata()?) == *opened;
                is_unchanged
                    .then_some(())
                    .ok_or_else(|| io::Error::other("the file changed while it was being read"))
            }),
            Store::Spooled(spool) => {
                let spool = &mut *spool.lock();
                spool
                    .seek(SeekFrom::Start(range.start))
                    .and_then(|_| spool.take(count).read_to_end(bytes))
                    .map(drop)
            }
        };
        outcome.map_err(|cause| Error::reading(&self.path, cause))
    }

    fn reader(&self) -> impl Read {
        struct Reader<'a>(&'a Content, u64);
        impl Read for Reader<'_> {
            fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
                let bytes = self.0.read(self.1..self.1 + buffer.len() as u64).map_err(io::Error::other)?;
                buffer[..bytes.len()].copy_from_slice(&bytes);
                self.1 += bytes.len() as u64;
                Ok(bytes.len())
            }
        }
        io::BufReader::with_capacity(BLOCK_BYTES as usize, Reader(self, 0))
    }

    /// Checks bytes that were read from `offset`.
    pub fn to_text(&self, bytes: Vec<u8>, offset: u64) -> Result<String> {
        String::from_utf8(bytes).map_err(|error| match self.is_assumed {
            true => Error::wrong_guess(&self.path),
            false => self.undecodable(&self.place(offset + error.utf8_error().valid_up_to() as u64)),
        })
    }

    /// "line 12". Lines are counted only when a message needs one.
    pub fn place(&self, offset: u64) -> String {
        let mut lines = LineCounter::default();
        for start in (0..offset).step_by(BLOCK_BYTES as usize) {
            match self.read(start..offset.min(start + BLOCK_BYTES)) {
                Ok(bytes) => lines.pass(&bytes),
                Err(_) => return format!("byte {offset}"),
            }
        }
        lines.place()
    }

    pub fn error_at(&self, offset: u64, problem: impl std::fmt::Display) -> Error {
        Error::at(&self.path, &self.place(offset), problem)
    }
}

/// Copies a stream aside, stopping early at a bomb. `file` is the one that the stream is reading.
fn spool(path: &Path, mut reader: impl Read, mut file: &File) -> Result<(SpooledTempFile, u64)> {
    let mut spool = SpooledTempFile::new(SPOOL_MEMORY_BYTES);
    let (mut length, mut block) = (0, Vec::new());
    loop {
        block.clear();
        let count = reader.by_ref().take(BLOCK_BYTES).read_to_end(&mut block).map_err(|cause| match cause
            .kind()
        {
            io::ErrorKind::UnexpectedEof => {
                Error::in_file(path, "the gzip data ends too early, so the file is incomplete")
            }
            _ => Error::reading(path, cause),
        })?;
        if count == 0 {
            return Ok((spool, length));
        }
        length += count as u64;
        // A pipe has no position, and so only the outer limit.
        let limit = limits::unpacked_bytes(file.stream_position().unwrap_or(u64::MAX), limits::GZIP_BYTES);
        if length > limit {
            let problem = format!(
                "it unpacks to more than the limit of {} MB for what was read of it. Unpack it first",
                limit >> 20
            );
            return Err(Error::in_file(path, problem));
        }
        spool.write_all(&block).map_err(|cause| Error::reading(path, cause))?;
    }
}

fn is_binary(head: &[u8]) -> bool {
    let head = &head[..head.len().min(4096)];
    let controls = head.iter().filter(|byte| matches!(byte, 0 | 2..=8 | 14..=25)).count();
    head.starts_with(b"%PDF") || (controls > 4 && controls * 25 > head.len())
}

#[derive(Default)]
struct LineCounter {
    ends: u64,
    previous: u8,
}

impl LineCounter {
    fn pass(&mut self, bytes: &[u8]) {
        let before = |index: usize| index.checked_sub(1).map_or(self.previous, |index| bytes[index]);
        let ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
            .filter(|index| (before(*index), bytes[*index]) != (b'\r', b'\n'));
        self.ends += ends.count() as u64;
        self.previous = bytes.last().copied().unwrap_or(self.previous);
    }

    fn place(&self) -> String {
        format!("line {}", self.ends + 1)
    }
}

/// The first lines of a text file, cut to a length that can be shown.
pub fn raw_lines(path: &Path, options: &ReadOptions) -> Result<Vec<String>> {
    let content = Content::open(path, options, Depth::Sampled).or_else(|_| Content::unpack(path))?;
    let head = String::from_utf8_lossy(&content.read(0..HEAD_BYTES)?).replace("\r\n", "\n");
    Ok(head.split_terminator(['\n', '\r']).take(50).map(|line| line.chars().take(1000).collect()).collect())
}
