//! Conversions by name.

use arrow::datatypes::i256;

use super::{Definition, row};
use crate::Type;
use crate::engine::{Call, RowResult, Typed, branch};
use crate::error::Result;
use crate::values::decimal;
use crate::values::number::Rounding;

pub(super) const FUNCTIONS: &[Definition] = &[
    row(
        "CAST(value AS type)",
        "Converts the value, and fails on a row where it does not convert. Also written value::type.",
        ["CAST('15' AS LONG)", "15"],
        needs_type,
    ),
    row(
        "TRY_CAST(value AS type)",
        "Converts the value, or gives NULL where it does not convert.",
        ["TRY_CAST('soon' AS DATE)", "NULL"],
        needs_type,
    ),
    row(
        "DYNACAST(value, model)",
        "Converts the value to the type of the model, which is never evaluated.",
        ["DYNACAST('12', 0) + 1", "13"],
        |call| call.argument_as(0, if call.ty(1) == Type::Null { call.ty(0) } else { call.ty(1) }),
    ),
    row(
        "BOOLEAN(value)",
        "Converts to TRUE or FALSE. Zero is FALSE and any other number TRUE.",
        ["BOOLEAN('True')", "true"],
        |call| call.argument_as(0, Type::Boolean),
    ),
    row(
        "LONG(value)",
        "Converts to a whole number, rounding halves away from zero.",
        ["LONG(2.5)", "3"],
        |call| call.argument_as(0, Type::Long),
    ),
    row("DOUBLE(value)", "Converts to a floating-point number.", ["DOUBLE('1.5e3')", "1500"], |call| {
        call.argument_as(0, Type::Double)
    }),
    row(
        "DECIMAL(value)",
        "Converts to an exact number with up to 38 digits on each side of the point.",
        ["DECIMAL('0.1') + DECIMAL('0.2')", "0.3"],
        |call| call.argument_as(0, Type::Decimal),
    ),
    row(
        "STRING(value)",
        "Converts to text. A timestamp is written in the current time zone.",
        ["STRING(2.50)", "'2.5'"],
        |call| call.argument_as(0, Type::String),
    ),
    row("DATE(value)", "Converts to a calendar day.", ["DATE('April 9, 2031')", "2031-04-09"], |call| {
        call.argument_as(0, Type::Date)
    }),
    row(
        "DATETIME(value)",
        "Converts to an instant. Text without an offset is read in the current time zone.",
        ["DATETIME('2031-04-09T10:15:00+02:00')", "2031-04-09 08:15:00"],
        |call| call.argument_as(0, Type::DateTime),
    )
    .also(&["TIMESTAMP"]),
    row(
        "DURATION(value)",
        "Converts to elapsed time. A timestamp gives its time of day.",
        ["DURATION('36:30')", "36:30:00"],
        |call| call.argument_as(0, Type::Duration),
    )
    .also(&["TIME"]),
    row(
        "PERIOD(value)",
        "Converts ISO 8601 text, or a number of days, to calendar years, months and days.",
        ["PERIOD('P18M')", "P1Y6M"],
        |call| call.argument_as(0, Type::Period),
    ),
];

/// The parser gives casts a node of their own, so only a call made by a program can get here.
fn needs_type(call: Call) -> Result<Typed> {
    Err(call.error("A cast needs a type: write CAST(value AS type)"))
}

/// `CAST` and `TRY_CAST`. `digits` is the precision and scale of `DECIMAL(p, s)`.
pub(crate) fn cast_form(call: Call, ty: Type, digits: Option<(u8, u8)>, is_try: bool) -> Result<Typed> {
    let convert = |value: &Typed| {
        let call = call.with([value.clone()]);
        let Some((precision, scale)) = digits else { return call.argument_as(0, ty) };
        call.of::<i256>().map(move |value| -> RowResult<i256> {
            let rounded = decimal::round(value, scale.into(), Rounding::HalfAwayFromZero)?;
            decimal::within(rounded, (precision - scale).into())
                .ok_or("{0} has too many digits for this DECIMAL".into())
        })
    };
    if !is_try {
        return convert(&call.arguments[0]);
    }
    // Only the conversion's own failures become NULL, not those of its operand.
    branch::with_subject(call.arguments[0].clone(), |value| {
        Ok(branch::recover(convert(value)?, Typed::null(ty)))
    })
}
