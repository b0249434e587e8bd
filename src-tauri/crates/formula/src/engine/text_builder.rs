//! Builds STRING arrays with no allocation for each row. Substrings are not copied at all.

use std::sync::Arc;

use arrow::array::{ArrayRef, ByteView, StringViewArray, make_view};
use arrow::buffer::{Buffer, NullBuffer};

use super::RowResult;
use crate::limits::{MAX_BATCH_TEXT_BYTES, MAX_TEXT_BYTES};

/// Text up to this length lives in its view.
const INLINE_BYTES: usize = 12;

const PADDING: &str = "\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0";

/// The view of the first `len` bytes, which are few enough to live in it. Where more bytes follow, one wide
/// read and a mask avoid a jump on the length, which the processor could not predict.
#[inline]
fn inline_view(bytes: &[u8], len: usize) -> u128 {
    match bytes.first_chunk() {
        Some(wide) => (u128::from_le_bytes(*wide) & ((1 << (8 * len)) - 1)) << 32 | len as u128,
        None => make_view(&bytes[..len], 0, 0),
    }
}

/// Refuses to make a text of this many bytes if it is past the limit.
#[inline]
pub(crate) fn check_size(bytes: usize) -> RowResult<()> {
    if bytes > MAX_TEXT_BYTES {
        Err("The result is too long: the limit for one value is 16 MiB of text".into())
    } else {
        Ok(())
    }
}

/// Every view describes a whole `&str` that this builder was given or wrote, which `finish` relies on.
pub(crate) struct TextBuilder<'a> {
    views: Vec<u128>,
    /// The array whose buffers substrings point into. Our own text follows them.
    source: Option<&'a StringViewArray>,
    written: String,
    scratch: String,
}

impl<'a> TextBuilder<'a> {
    pub fn new(len: usize, source: Option<&'a StringViewArray>) -> Self {
        TextBuilder { views: Vec::with_capacity(len), source, written: String::new(), scratch: String::new() }
    }

    #[inline]
    pub fn push_empty(&mut self) {
        self.views.push(0);
    }

    /// Adds what `write` puts in an empty string, or empty text if it gives NULL or fails.
    #[inline]
    pub fn push_with(
        &mut self,
        write: impl FnOnce(&mut String) -> RowResult<Option<()>>,
    ) -> RowResult<Option<()>> {
        let mut text = std::mem::take(&mut self.scratch);
        text.clear();
        let outcome = self
            .check_room()
            .and_then(|()| write(&mut text))
            .and_then(|outcome| check_size(text.len()).map(|()| outcome));
        match text.len() {
            _ if !matches!(outcome, Ok(Some(()))) => self.push_empty(),
            len @ ..=INLINE_BYTES => {
                text.push_str(PADDING);
                self.views.push(inline_view(text.as_bytes(), len));
            }
            _ => self.push(&text),
        }
        self.scratch = text;
        outcome
    }

    #[inline]
    fn check_room(&self) -> RowResult<()> {
        if self.written.len() > MAX_BATCH_TEXT_BYTES {
            return Err("The results are too long: the limit for one batch of rows is 512 MiB of text".into());
        }
        Ok(())
    }

    /// The index that `written` will have among the array's buffers.
    #[inline]
    fn buffer_index(&self) -> u32 {
        self.source.map_or(0, |source| source.data_buffers().len() as u32)
    }

    #[inline]
    fn push(&mut self, text: &str) {
        let offset = u32::try_from(self.written.len()).expect("the limits keep a batch's text far smaller");
        self.views.push(make_view(text.as_bytes(), self.buffer_index(), offset));
        if text.len() > INLINE_BYTES {
            self.written.push_str(text);
        }
    }

    /// Adds a part of the source's text at `row`.
    #[inline]
    pub fn push_part(&mut self, row: usize, part: &str) {
        let Some(source) = self.source else { return self.push(part) };
        let (view, whole) = (source.views()[row], source.value(row));
        let start = part.as_ptr().addr().wrapping_sub(whole.as_ptr().addr());
        if start > whole.len() || part.len() > whole.len() - start {
            return self.push(part);
        }
        if whole.len() <= INLINE_BYTES {
            return self.views.push(inline_view(&(view >> 32 >> (8 * start)).to_le_bytes(), part.len()));
        }
        let ByteView { buffer_index, offset, .. } = view.into();
        let offset = offset + start as u32;
        self.views.push(match part.len() {
            len @ ..=INLINE_BYTES => {
                inline_view(&source.data_buffers()[buffer_index as usize][offset as usize..], len)
            }
            _ => make_view(part.as_bytes(), buffer_index, offset),
        });
    }

    /// Adds the text at `row` in one case, or does nothing and says so if the text is not ASCII.
    #[inline]
    pub fn push_ascii_in_case(&mut self, texts: &StringViewArray, row: usize, is_upper: bool) -> bool {
        let recase = |bytes: &mut [u8]| {
            if is_upper { bytes.make_ascii_uppercase() } else { bytes.make_ascii_lowercase() }
        };
        let (view, text) = (texts.views()[row], texts.value(row));
        if text.len() <= INLINE_BYTES {
            // The bytes of so short a length are no letters, so the whole view can be changed at once.
            let mut bytes = view.to_le_bytes();
            let is_ascii = view & u128::from_ne_bytes([0x80; 16]) == 0;
            recase(&mut bytes);
            self.views.extend(is_ascii.then_some(u128::from_le_bytes(bytes)));
            return is_ascii;
        }
        if !text.is_ascii() || self.check_room().and(check_size(text.len())).is_err() {
            return false;
        }
        let start = self.written.len();
        self.written.push_str(text);
        let copy = &mut self.written[start..];
        if is_upper {
            copy.make_ascii_uppercase()
        } else {
            copy.make_ascii_lowercase()
        };
        self.views.push(make_view(&self.written.as_bytes()[start..], self.buffer_index(), start as u32));
        true
    }

    #[expect(unsafe_code, reason = "validating would read every text a second time")]
    pub fn finish(self, nulls: Option<NullBuffer>) -> ArrayRef {
        assert!(nulls.as_ref().is_none_or(|nulls| nulls.len() == self.views.len()));
        let mut buffers = self.source.map(|source| source.data_buffers().to_vec()).unwrap_or_default();
        if !self.written.is_empty() {
            buffers.push(Buffer::from_vec(self.written.into_bytes()));
        }
        // SAFETY: each view holds the bytes of a `&str`, or of ASCII text in another case. A long one points at
        // them in the source's buffers, which keep their indexes, or in `written`, which comes after those.
        Arc::new(unsafe { StringViewArray::new_unchecked(self.views.into(), buffers, nulls) })
    }
}
