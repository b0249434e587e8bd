//! From any Arrow type to one of Inlay's.

use std::sync::Arc;

use arrow::{
    array::{Array, ArrayRef, AsArray, StringViewArray, new_null_array},
    compute::{CastOptions, cast_with_options},
    datatypes::{DataType, DurationMillisecondType, Int64Type, TimeUnit, TimestampMillisecondType},
    error::ArrowError,
};
use serde_json::Value;

use crate::{ReadType, json_values, text_values, values::DAY_MILLISECONDS, zone::Zone};

pub const INTERVAL_BYTES: i32 = 12;
const UUID_BYTES: usize = 16;
const MONTH_MILLISECONDS: i64 = 2_629_746_000;

type Converted<T = ArrayRef> = Result<T, ArrowError>;

/// None for the type that holds only nulls.
pub fn natural_type(data_type: &DataType) -> Option<ReadType> {
    use DataType::*;
    Some(match data_type {
        Null => return None,
        Boolean => ReadType::Boolean,
        Int8 | Int16 | Int32 | Int64 | UInt8 | UInt16 | UInt32 => ReadType::Long,
        Float16 | Float32 | Float64 => ReadType::Double,
        UInt64 | Decimal32(..) | Decimal64(..) | Decimal128(..) | Decimal256(..) => ReadType::Decimal,
        Date32 | Date64 => ReadType::Date,
        Timestamp(..) => ReadType::DateTime,
        Time32(_) | Time64(_) | Duration(_) | FixedSizeBinary(INTERVAL_BYTES) => ReadType::Duration,
        Dictionary(_, values) => return natural_type(values),
        _ => ReadType::String,
    })
}

/// The type that holds the values of a column in two files.
pub fn common_type(left: Option<ReadType>, right: Option<ReadType>) -> Option<ReadType> {
    use ReadType::*;
    let (Some(one), Some(other)) = (left, right) else { return left.or(right) };
    Some(match (one, other) {
        _ if one == other => one,
        (Long | Decimal, Long | Decimal) => Decimal,
        (Long | Decimal | Double, Long | Decimal | Double) => Double,
        (Date | DateTime, Date | DateTime) => DateTime,
        _ => String,
    })
}

fn cast(array: &dyn Array, to: &DataType) -> Converted {
    cast_with_options(array, to, &CastOptions { safe: false, ..CastOptions::default() })
}

pub fn convert(array: &ArrayRef, to: &DataType, zone: Zone) -> Converted {
    match (array.data_type(), to) {
        (from, _) if from == to => Ok(array.clone()),
        _ if array.logical_null_count() == array.len() => Ok(new_null_array(to, array.len())),
        (DataType::Dictionary(_, values), _) => convert(&cast(array, values)?, to, zone),
        (DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View, _) => cast(array, to),
        (_, DataType::Utf8View) => to_text(array, zone),
        (DataType::Timestamp(unit, own_zone), DataType::Timestamp(..)) => {
            instants(&milliseconds(array, *unit)?, if own_zone.is_some() { Zone::UTC } else { zone })
        }
        (DataType::Date32 | DataType::Date64, DataType::Timestamp(..)) => {
            instants(&milliseconds(&cast(array, &DataType::Date64)?, TimeUnit::Millisecond)?, zone)
        }
        (
            DataType::Time32(unit) | DataType::Time64(unit) | DataType::Duration(unit),
            DataType::Duration(_),
        ) => cast(&milliseconds(array, *unit)?, to),
        (DataType::FixedSizeBinary(INTERVAL_BYTES), DataType::Duration(_)) => {
            let lengths = array.as_fixed_size_binary().iter().map(|bytes| bytes.map(interval_length));
            Ok(Arc::new(lengths.collect::<arrow::array::PrimitiveArray<DurationMillisecondType>>()))
        }
        // Arrow's own cast divides in floating point, which can miss the nearest double.
        (DataType::Decimal256(..), DataType::Float64) => cast(&to_text(array, zone)?, to),
        _ => cast(array, to),
    }
}

/// Rounds down, so that an instant before 1970 stays in its second.
fn milliseconds(array: &ArrayRef, unit: TimeUnit) -> Converted {
    let counts = cast(array, &DataType::Int64)?;
    let counts = counts.as_primitive::<Int64Type>();
    Ok(Arc::new(match unit {
        TimeUnit::Second => counts.unary::<_, Int64Type>(|count| count.saturating_mul(1000)),
        TimeUnit::Millisecond => counts.clone(),
        TimeUnit::Microsecond => counts.unary(|count| count.div_euclid(1000)),
        TimeUnit::Nanosecond => counts.unary(|count| count.div_euclid(1_000_000)),
    }))
}

fn instants(local: &ArrayRef, zone: Zone) -> Converted {
    let instants =
        local.as_primitive::<Int64Type>().unary::<_, TimestampMillisecondType>(|local| zone.instant(local));
    Ok(Arc::new(instants.with_timezone("UTC")))
}

fn interval_length(bytes: &[u8]) -> i64 {
    let counts = bytes.as_chunks::<4>().0.iter().map(|count| i64::from(i32::from_le_bytes(*count)));
    counts.zip([MONTH_MILLISECONDS, DAY_MILLISECONDS, 1]).map(|(count, unit)| count * unit).sum()
}

fn to_text(array: &ArrayRef, zone: Zone) -> Converted {
    let texts: Vec<Option<String>> = match array.data_type() {
        DataType::FixedSizeBinary(size) if *size != INTERVAL_BYTES => {
            array.as_fixed_size_binary().iter().map(|bytes| bytes.map(spell_identifier)).collect()
        }
        DataType::Binary | DataType::LargeBinary | DataType::BinaryView => {
            let spell = |bytes| std::str::from_utf8(bytes).map_or_else(|_| hexadecimal(bytes), str::to_owned);
            let views = cast(array, &DataType::BinaryView)?;
            views.as_binary_view().iter().map(|bytes| bytes.map(spell)).collect()
        }
        nested if nested.is_nested() => to_json(array, zone)?
            .into_iter()
            .map(|value| (!value.is_null()).then(|| value.to_string()))
            .collect(),
        other => match natural_type(other).filter(|ty| *ty != ReadType::String) {
            Some(ty) => text_values(&convert(array, &ty.arrow(), zone)?),
            None => text_values(array),
        },
    };
    Ok(Arc::new(StringViewArray::from_iter(texts)))
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn spell_identifier(bytes: &[u8]) -> String {
    match bytes.len() {
        UUID_BYTES => [0..4, 4..6, 6..8, 8..10, 10..16].map(|group| hexadecimal(&bytes[group])).join("-"),
        _ => hexadecimal(bytes),
    }
}

fn to_json(array: &ArrayRef, zone: Zone) -> Converted<Vec<Value>> {
    let rows = 0..array.len();
    let values: Vec<Value> = match array.data_type() {
        DataType::Struct(fields) => {
            let columns = array.as_struct().columns().iter().map(|column| to_json(column, zone));
            let mut columns = columns.collect::<Converted<Vec<_>>>()?;
            let mut object = |row: usize| {
                fields
                    .iter()
                    .zip(&mut columns)
                    .map(|(field, column)| (field.name().clone(), column[row].take()))
                    .collect()
            };
            rows.map(|row| Value::Object(object(row))).collect()
        }
        DataType::Map(..) => {
            let map = array.as_map();
            let (keys, mut values) = (to_json(map.keys(), zone)?, to_json(map.values(), zone)?);
            let key =
                |index: usize| keys[index].as_str().map_or_else(|| keys[index].to_string(), str::to_owned);
            let object = |ends: &[i32]| {
                (ends[0] as usize..ends[1] as usize).map(|index| (key(index), values[index].take())).collect()
            };
            map.value_offsets().windows(2).map(object).map(Value::Object).collect()
        }
        DataType::List(item)
        | DataType::LargeList(item)
        | DataType::FixedSizeList(item, _)
        | DataType::ListView(item)
        | DataType::LargeListView(item) => {
            let lists = cast(array, &DataType::LargeList(item.clone()))?;
            let mut items = to_json(lists.as_list::<i64>().values(), zone)?;
            let list = |ends: &[i64]| {
                items[ends[0] as usize..ends[1] as usize].iter_mut().map(Value::take).collect()
            };
            lists.as_list::<i64>().value_offsets().windows(2).map(list).map(Value::Array).collect()
        }
        other if other.is_nested() => return Err(ArrowError::CastError(format!("{other} is not supported"))),
        other => {
            json_values(&convert(array, &natural_type(other).unwrap_or(ReadType::String).arrow(), zone)?)
        }
    };
    Ok(values
        .into_iter()
        .enumerate()
        .map(|(row, value)| if array.is_null(row) { Value::Null } else { value })
        .collect())
}
