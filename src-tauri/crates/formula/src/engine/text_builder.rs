//! Builds STRING arrays with no allocation for each row. Substrings are not copied at all.

use std::sync::Arc;

use arrow::array::{ArrayRef, ByteView, StringViewArray, make_view};
use arrow::buffer::{Buffer, NullBuffer};

use super::RowResult;
use crate::limits::{MAX_BATCH_TEXT_BYTES, MAX_TEXT_BYTES};

/// Text up to this length lives in its view.
const INLINE_BYTES: usize = 12;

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
        self.push(if matches!(outcome, Ok(Some(()))) { &text } else { "" });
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

    #[inline]
    fn push(&mut self, text: &str) {
        let buffer = self.source.map_or(0, |source| source.data_buffers().len());
        let offset = u32::try_from(self.written.len()).expect("the limits keep a batch's text far smaller");
        self.views.push(make_view(text.as_bytes(), buffer as u32, offset));
        if text.len() > INLINE_BYTES {
            self.written.push_str(text);
        }
    }

    /// Adds a part of the source's text at `row`.
    #[inline]
    pub fn push_part(&mut self, row: usize, part: &str) {
        if let Some(source) = self.source.filter(|_| part.len() > INLINE_BYTES) {
            let whole = source.value(row);
            let start = part.as_ptr().addr().wrapping_sub(whole.as_ptr().addr());
            if start <= whole.len() && part.len() <= whole.len() - start {
                let view = ByteView::from(source.views()[row]);
                return self.views.push(make_view(
                    part.as_bytes(),
                    view.buffer_index,
                    view.offset + start as u32,
                ));
            }
        }
        self.push(part);
    }

    #[expect(unsafe_code, reason = "validating would read every text a second time")]
    pub fn finish(self, nulls: Option<NullBuffer>) -> ArrayRef {
        assert!(nulls.as_ref().is_none_or(|nulls| nulls.len() == self.views.len()));
        let mut buffers = self.source.map(|source| source.data_buffers().to_vec()).unwrap_or_default();
        if !self.written.is_empty() {
            buffers.push(Buffer::from_vec(self.written.into_bytes()));
        }
        // SAFETY: each view was made from a `&str`. A long one points at those same bytes, either in the
        // source's buffers, which keep their indexes, or in `written`, which only grew and comes after them.
        Arc::new(unsafe { StringViewArray::new_unchecked(self.views.into(), buffers, nulls) })
    }
}
