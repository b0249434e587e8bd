//! How Rust values are read from arrays and written to them, so that a function's body is a plain closure.

use std::convert::identity;
use std::slice::Iter;
use std::sync::Arc;

use arrow::array::{ArrayRef, AsArray, BooleanArray, PrimitiveArray, StringViewArray};
use arrow::buffer::{BooleanBuffer, NullBuffer};
use arrow::datatypes::{self, ArrowPrimitiveType, IntervalMonthDayNano, i256};
use chrono::NaiveDate;

use super::{RowResult, Value};
use crate::Type;
use crate::values::calendar::{Days, Elapsed, Instant};

/// One argument of a kernel, or a tuple of them.
pub(crate) trait Input: 'static {
    type Item<'a>;
    type Reader<'a>;

    /// Adds the type that each argument is converted to.
    fn types(types: &mut Vec<Type>);
    fn reader<'a>(values: &mut Iter<'a, Value>) -> Self::Reader<'a>;
    fn read<'a>(reader: &Self::Reader<'a>, row: usize) -> Self::Item<'a>;
}

/// A value of fixed size that a kernel gives.
pub(crate) trait Output: 'static {
    const TYPE: Type;
    type Native: Default;

    fn into_native(self) -> Self::Native;
    fn array(values: Vec<Self::Native>, nulls: Option<NullBuffer>) -> ArrayRef;
}

/// What a body returns: a value, perhaps within `Option` for NULL and `RowResult` for failure.
pub(crate) trait Outcome {
    type Value;
    const CAN_FAIL: bool = false;

    fn into_result(self) -> RowResult<Option<Self::Value>>;
}

impl<T: Outcome> Outcome for Option<T> {
    type Value = T::Value;
    const CAN_FAIL: bool = T::CAN_FAIL;

    #[inline]
    fn into_result(self) -> RowResult<Option<T::Value>> {
        self.map_or(Ok(None), T::into_result)
    }
}

impl<T: Outcome> Outcome for RowResult<T> {
    type Value = T::Value;
    const CAN_FAIL: bool = true;

    #[inline]
    fn into_result(self) -> RowResult<Option<T::Value>> {
        self?.into_result()
    }
}

macro_rules! plain_outcomes {
    ($($rust:ty),*) => {$(
        impl Outcome for $rust {
            type Value = $rust;

            #[inline]
            fn into_result(self) -> RowResult<Option<$rust>> {
                Ok(Some(self))
            }
        }
    )*};
}

plain_outcomes!((), bool, i64, f64, i256, Days, Instant, Elapsed, IntervalMonthDayNano);

fn next<'a>(values: &mut Iter<'a, Value>) -> (&'a ArrayRef, usize) {
    let value = values.next().expect("binding checked the count of arguments");
    (&value.array, value.index_mask())
}

macro_rules! primitive {
    ($rust:ty, $ty:ident, $arrow:ident, $from_native:expr $(, $into_native:expr)?) => {
        impl Input for $rust {
            type Item<'a> = $rust;
            type Reader<'a> = (&'a [<datatypes::$arrow as ArrowPrimitiveType>::Native], usize);

            fn types(types: &mut Vec<Type>) {
                types.push(Type::$ty);
            }

            fn reader<'a>(values: &mut Iter<'a, Value>) -> Self::Reader<'a> {
                let (array, mask) = next(values);
                (array.as_primitive::<datatypes::$arrow>().values(), mask)
            }

            #[inline]
            fn read<'a>((values, mask): &Self::Reader<'a>, row: usize) -> Self::Item<'a> {
                $from_native(values[row & mask])
            }
        }

        $(impl Output for $rust {
            const TYPE: Type = Type::$ty;
            type Native = <datatypes::$arrow as ArrowPrimitiveType>::Native;

            #[inline]
            fn into_native(self) -> Self::Native {
                $into_native(self)
            }

            fn array(values: Vec<Self::Native>, nulls: Option<NullBuffer>) -> ArrayRef {
                let array = PrimitiveArray::<datatypes::$arrow>::new(values.into(), nulls);
                Arc::new(array.with_data_type(Self::TYPE.arrow()))
            }
        })?
    };
}

primitive!(i64, Long, Int64Type, identity, identity);
primitive!(f64, Double, Float64Type, identity, identity);
primitive!(i256, Decimal, Decimal256Type, identity, identity);
primitive!(IntervalMonthDayNano, Period, IntervalMonthDayNanoType, identity, identity);
primitive!(Instant, DateTime, TimestampMillisecondType, Instant, |instant: Instant| instant.0);
primitive!(Elapsed, Duration, DurationMillisecondType, Elapsed, |elapsed: Elapsed| elapsed.0);
primitive!(Days, Date, Date32Type, |days: i32| Days(days.into()), |days: Days| days.0 as i32);
primitive!(NaiveDate, Date, Date32Type, |days: i32| Days(days.into()).date());

impl Input for bool {
    type Item<'a> = bool;
    type Reader<'a> = (&'a BooleanBuffer, usize);

    fn types(types: &mut Vec<Type>) {
        types.push(Type::Boolean);
    }

    fn reader<'a>(values: &mut Iter<'a, Value>) -> Self::Reader<'a> {
        let (array, mask) = next(values);
        (array.as_boolean().values(), mask)
    }

    #[inline]
    fn read<'a>((values, mask): &Self::Reader<'a>, row: usize) -> Self::Item<'a> {
        values.value(row & mask)
    }
}

impl Output for bool {
    const TYPE: Type = Type::Boolean;
    type Native = bool;

    #[inline]
    fn into_native(self) -> bool {
        self
    }

    fn array(values: Vec<bool>, nulls: Option<NullBuffer>) -> ArrayRef {
        Arc::new(BooleanArray::new(BooleanBuffer::collect_bool(values.len(), |row| values[row]), nulls))
    }
}

/// A STRING argument, read as `&str`.
pub(crate) struct Text;

impl Input for Text {
    type Item<'a> = &'a str;
    type Reader<'a> = (&'a StringViewArray, usize);

    fn types(types: &mut Vec<Type>) {
        types.push(Type::String);
    }

    fn reader<'a>(values: &mut Iter<'a, Value>) -> Self::Reader<'a> {
        let (array, mask) = next(values);
        (array.as_string_view(), mask)
    }

    #[inline]
    fn read<'a>((array, mask): &Self::Reader<'a>, row: usize) -> &'a str {
        array.value(row & mask)
    }
}

/// Reads nothing, for a body that only needs to know that no argument is NULL.
pub(crate) struct Present;

impl Input for Present {
    type Item<'a> = ();
    type Reader<'a> = ();

    fn types(_: &mut Vec<Type>) {}

    fn reader<'a>(_: &mut Iter<'a, Value>) -> Self::Reader<'a> {}

    #[inline]
    fn read<'a>((): &Self::Reader<'a>, _: usize) -> Self::Item<'a> {}
}

macro_rules! tuple {
    ($($part:ident $index:tt),*) => {
        impl<$($part: Input),*> Input for ($($part,)*) {
            type Item<'a> = ($($part::Item<'a>,)*);
            type Reader<'a> = ($($part::Reader<'a>,)*);

            fn types(types: &mut Vec<Type>) {
                $($part::types(types);)*
            }

            fn reader<'a>(values: &mut Iter<'a, Value>) -> Self::Reader<'a> {
                ($($part::reader(values),)*)
            }

            #[inline]
            fn read<'a>(reader: &Self::Reader<'a>, row: usize) -> Self::Item<'a> {
                ($($part::read(&reader.$index, row),)*)
            }
        }
    };
}

tuple!(A 0, B 1);
tuple!(A 0, B 1, C 2);
tuple!(A 0, B 1, C 2, D 3);
tuple!(A 0, B 1, C 2, D 3, E 4);
tuple!(A 0, B 1, C 2, D 3, E 4, F 5);
