//! Values of any type as bytes, for code that only hashes, compares or keeps them.

use std::cmp::Ordering;
use std::sync::Arc;

use arrow::array::{
    Array, ArrayData, ArrayRef, AsArray, BinaryViewArray, BooleanArray, LargeStringArray, NullArray,
    NullBufferBuilder, StringViewArray, make_array,
};
use arrow::buffer::{Buffer, MutableBuffer, NullBuffer};
use arrow::datatypes::{DataType, i256};

use super::group_key;
use crate::Type;

/// Equal values have equal bytes.
pub struct RawValues {
    storage: Storage,
    nulls: Option<NullBuffer>,
}

enum Storage {
    Fixed { bytes: Buffer, width: usize },
    Text(StringViewArray),
    Expression(LargeStringArray),
    Boolean(BooleanArray),
}

impl RawValues {
    pub fn new(array: &ArrayRef) -> RawValues {
        let storage = match array.data_type() {
            DataType::Utf8View => Storage::Text(array.as_string_view().clone()),
            DataType::LargeUtf8 => Storage::Expression(array.as_string().clone()),
            DataType::Boolean => Storage::Boolean(array.as_boolean().clone()),
            other => {
                let (data, width) = (group_key(array).to_data(), other.primitive_width().unwrap_or(0));
                let bytes = data.buffers().first().map(|bytes| bytes.slice(data.offset() * width));
                Storage::Fixed { bytes: bytes.unwrap_or_default(), width }
            }
        };
        RawValues { storage, nulls: array.logical_nulls().filter(|nulls| nulls.null_count() > 0) }
    }

    #[inline]
    pub fn get(&self, row: usize) -> Option<&[u8]> {
        if self.nulls.as_ref().is_some_and(|nulls| nulls.is_null(row)) {
            return None;
        }
        Some(match &self.storage {
            Storage::Fixed { bytes, width } => &bytes[row * width..][..*width],
            Storage::Text(texts) => texts.value(row).as_bytes(),
            Storage::Expression(texts) => texts.value(row).as_bytes(),
            Storage::Boolean(truths) if truths.value(row) => &[1],
            Storage::Boolean(_) => &[0],
        })
    }
}

/// The reverse of [`RawValues`].
pub fn array_of<'a>(ty: Type, values: impl ExactSizeIterator<Item = Option<&'a [u8]>>) -> ArrayRef {
    let text =
        |value: Option<&'a [u8]>| value.map(|bytes| str::from_utf8(bytes).expect("these bytes were text"));
    let len = values.len();
    match ty {
        Type::Null => Arc::new(NullArray::new(len)),
        Type::String => {
            // The values may lie far apart. A plain copy lets their cache misses overlap, as checking each would not.
            let copied = values.collect::<BinaryViewArray>();
            Arc::new(copied.to_string_view().expect("these bytes were text"))
        }
        Type::Expression => Arc::new(values.map(text).collect::<LargeStringArray>()),
        Type::Boolean => {
            Arc::new(values.map(|value| value.map(|bytes| bytes == [1])).collect::<BooleanArray>())
        }
        _ => {
            let width = ty.arrow().primitive_width().unwrap_or(0);
            let (mut bytes, mut nulls) = (MutableBuffer::new(len * width), NullBufferBuilder::new(len));
            for value in values {
                bytes.extend_from_slice(value.unwrap_or(&[0; 32][..width]));
                nulls.append(value.is_some());
            }
            let data = ArrayData::builder(ty.arrow()).len(len).add_buffer(bytes.into()).nulls(nulls.finish());
            make_array(data.align_buffers(true).build().expect("each value has the type's width"))
        }
    }
}

/// The order of two values of a type.
#[inline]
pub fn compare(ty: Type, left: &[u8], right: &[u8]) -> Ordering {
    #[inline]
    fn by<const WIDTH: usize, T: Ord>(
        left: &[u8],
        right: &[u8],
        read: impl Fn([u8; WIDTH]) -> T,
    ) -> Ordering {
        left.first_chunk().copied().map(&read).cmp(&right.first_chunk().copied().map(&read))
    }
    match ty {
        Type::Long | Type::DateTime | Type::Duration => by(left, right, i64::from_ne_bytes),
        Type::Double => by(left, right, |bytes| {
            // With the magnitude of negative numbers flipped, the bits sort as the numbers do.
            let bits = i64::from_ne_bytes(bytes);
            if bits < 0 { bits ^ i64::MAX } else { bits }
        }),
        Type::Decimal => by(left, right, i256::from_le_bytes),
        Type::Date => by(left, right, i32::from_ne_bytes),
        Type::Period => {
            by(left, right, i32::from_ne_bytes).then(by(&left[4..], &right[4..], i32::from_ne_bytes))
        }
        Type::String | Type::Expression | Type::Boolean | Type::Null => left.cmp(right),
    }
}
