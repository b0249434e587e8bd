//! Loops that turn a closure on one row into a function on arrays.
//!
//! A row with a NULL argument gives NULL without reaching the closure. The closure is cloned for each batch,
//! so it may keep a cache or a buffer.

use std::marker::PhantomData;

use arrow::array::{ArrayRef, AsArray, BooleanBufferBuilder};
use arrow::buffer::NullBuffer;

use super::fault::Failure;
use super::{Call, Input, Outcome, Output, Reason, RowResult, Text, TextBuilder, Typed, Value};
use crate::Type;
use crate::error::Result;

/// One run of a kernel: its arguments, and the rows that came out NULL or failed.
pub(crate) struct Pass<'a> {
    pub arguments: &'a [Value],
    /// 1 when every argument is a scalar.
    pub len: usize,
    /// Absent while every row has a value.
    validity: Option<BooleanBufferBuilder>,
    pub(super) failures: Vec<Failure>,
}

impl<'a> Pass<'a> {
    pub fn new(arguments: &'a [Value], len: usize) -> Self {
        Pass { arguments, len, validity: None, failures: Vec::new() }
    }

    /// Makes each row NULL that has a NULL argument.
    pub fn pass_on_nulls(&mut self) {
        let each = self.arguments.iter().filter_map(|argument| argument.nulls(self.len));
        self.validity = each.map(NullBuffer::into_inner).reduce(|all, next| &all & &next).map(|valid| {
            let mut validity = BooleanBufferBuilder::new(self.len);
            validity.append_buffer(&valid);
            validity
        });
    }

    #[inline]
    pub fn is_valid(&self, row: usize) -> bool {
        self.validity.as_ref().is_none_or(|validity| validity.get_bit(row))
    }

    /// Notes a NULL or a failure, and hands on a value.
    #[inline]
    pub fn settle<T>(&mut self, row: usize, outcome: RowResult<Option<T>>) -> Option<T> {
        match outcome {
            Ok(Some(value)) => return Some(value),
            Ok(None) => self.set_null(row),
            Err(reason) => self.fail(row, reason),
        }
        None
    }

    #[inline(never)]
    fn set_null(&mut self, row: usize) {
        let validity = self.validity.get_or_insert_with(|| {
            let mut validity = BooleanBufferBuilder::new(self.len);
            validity.append_n(self.len, true);
            validity
        });
        validity.set_bit(row, false);
    }

    #[inline(never)]
    pub fn fail(&mut self, row: usize, reason: Reason) {
        self.set_null(row);
        self.failures.push(Failure { row: row as u32, argument_row: row as u32, reason });
    }

    pub fn take_nulls(&mut self) -> Option<NullBuffer> {
        self.validity.take().map(|mut validity| NullBuffer::new(validity.finish()))
    }

    /// An array of what `body` gives for each row that is not NULL already.
    #[inline]
    pub fn collect<R: Outcome<Value: Output>>(&mut self, mut body: impl FnMut(usize) -> R) -> ArrayRef {
        let rows = 0..self.len;
        let value_at = |row| match self.is_valid(row) {
            true => self.settle(row, body(row).into_result()).map(Output::into_native).unwrap_or_default(),
            false => Default::default(),
        };
        let values = rows.map(value_at).collect();
        R::Value::array(values, self.take_nulls())
    }

    /// Likewise, for text.
    #[inline]
    pub fn collect_text<R: Outcome<Value = ()>>(
        &mut self,
        mut body: impl FnMut(usize, &mut String) -> R,
    ) -> ArrayRef {
        let mut builder = TextBuilder::new(self.len, None);
        for row in 0..self.len {
            if self.is_valid(row) {
                self.settle(row, builder.push_with(|text| body(row, text).into_result()));
            } else {
                builder.push_empty();
            }
        }
        builder.finish(self.take_nulls())
    }
}

/// A call whose arguments will be read as `A`.
pub(crate) struct Kernel<'a, A>(Call<'a>, PhantomData<A>);

impl<'a> Call<'a> {
    pub fn of<A: Input>(self) -> Kernel<'a, A> {
        Kernel(self, PhantomData)
    }

    /// A function of any number of texts that gives text.
    pub fn write_from_all<R: Outcome<Value = ()>>(
        self,
        body: impl FnMut(&[&str], &mut String) -> R + Clone + Send + Sync + 'static,
    ) -> Result<Typed> {
        Ok(self.convert_all(Type::String)?.on_arrays(Type::String, R::CAN_FAIL, move |pass| {
            let readers: Vec<_> = pass.arguments.chunks(1).map(|one| Text::reader(&mut one.iter())).collect();
            let (mut texts, mut body) = (Vec::new(), body.clone());
            pass.pass_on_nulls();
            pass.collect_text(|row, out| {
                texts.clear();
                texts.extend(readers.iter().map(|reader| Text::read(reader, row)));
                body(&texts, out)
            })
        }))
    }

    /// Puts text in one case. `write` does so for text that is not ASCII.
    pub fn in_case(self, is_upper: bool, write: fn(&str, &mut String)) -> Result<Typed> {
        Ok(self.convert_all(Type::String)?.on_arrays(Type::String, false, move |pass| {
            let texts = pass.arguments[0].array.as_string_view();
            let mut builder = TextBuilder::new(pass.len, None);
            pass.pass_on_nulls();
            for row in 0..pass.len {
                if !pass.is_valid(row) {
                    builder.push_empty();
                } else if !builder.push_ascii_in_case(texts, row, is_upper) {
                    pass.settle(
                        row,
                        builder.push_with(|out| {
                            write(texts.value(row), out);
                            Ok(Some(()))
                        }),
                    );
                }
            }
            builder.finish(pass.take_nulls())
        }))
    }

    /// A function that gives a part of its first argument, which shares that argument's buffers.
    pub fn part_of<Rest: Input>(
        self,
        body: impl for<'t> Fn(&'t str, Rest::Item<'t>) -> Option<&'t str> + Send + Sync + 'static,
    ) -> Result<Typed> {
        Ok(self.convert_to::<(Text, Rest)>()?.on_arrays(Type::String, false, move |pass| {
            let (source, reader) = (&pass.arguments[0], <(Text, Rest)>::reader(&mut pass.arguments.iter()));
            let mut builder = TextBuilder::new(pass.len, Some(source.array.as_string_view()));
            pass.pass_on_nulls();
            for row in 0..pass.len {
                let part = pass.is_valid(row).then(|| <(Text, Rest)>::read(&reader, row));
                match part.and_then(|(text, rest)| pass.settle(row, Ok(body(text, rest)))) {
                    Some(part) => builder.push_part(row & source.index_mask(), part),
                    None => builder.push_empty(),
                }
            }
            builder.finish(pass.take_nulls())
        }))
    }
}

impl<A: Input> Kernel<'_, A> {
    /// A function that gives anything but text.
    pub fn map<R: Outcome<Value: Output>>(
        self,
        body: impl for<'t> FnMut(A::Item<'t>) -> R + Clone + Send + Sync + 'static,
    ) -> Result<Typed> {
        Ok(self.0.convert_to::<A>()?.on_arrays(R::Value::TYPE, R::CAN_FAIL, move |pass| {
            let (reader, mut body) = (A::reader(&mut pass.arguments.iter()), body.clone());
            pass.pass_on_nulls();
            pass.collect(|row| body(A::read(&reader, row)))
        }))
    }

    /// A function that writes its text into an empty string.
    pub fn write<R: Outcome<Value = ()>>(
        self,
        body: impl for<'t> FnMut(A::Item<'t>, &mut String) -> R + Clone + Send + Sync + 'static,
    ) -> Result<Typed> {
        Ok(self.0.convert_to::<A>()?.on_arrays(Type::String, R::CAN_FAIL, move |pass| {
            let (reader, mut body) = (A::reader(&mut pass.arguments.iter()), body.clone());
            pass.pass_on_nulls();
            pass.collect_text(|row, out| body(A::read(&reader, row), out))
        }))
    }
}
