//! Rounding, division, randomness and measures.

use std::sync::Arc;

use arrow::array::Float64Array;
use arrow::datatypes::i256;
use geographiclib_rs::{Geodesic, InverseGeodesic};

use super::{Definition, row};
use crate::Type;
use crate::engine::{Call, Prepared, Reason, RowResult, Text, Typed, Value};
use crate::error::Result;
use crate::operators::arithmetic;
use crate::values::number::{self, Rounding};
use crate::values::{decimal, units};

pub(super) const FUNCTIONS: &[Definition] = &[
    row("ABS(number)", "The number without its sign.", ["ABS(-4)", "4"], |call| match call.number_type() {
        Type::Long => call
            .of::<i64>()
            .map(|whole| whole.checked_abs().ok_or(Reason::Template("ABS of {0} overflows a LONG"))),
        Type::Decimal => call.of::<i256>().map(i256::wrapping_abs),
        _ => call.of::<f64>().map(f64::abs),
    }),
    row(
        "SIGN(number)",
        "-1 for a negative number, 1 for a positive one and 0 for zero.",
        ["SIGN(-0.5)", "-1"],
        |call| call.of::<f64>().map(|value| i64::from(value > 0.0) - i64::from(value < 0.0)),
    ),
    row("CEILING(number)", "Rounds up to a whole number.", ["CEILING(-1.5)", "-1"], |call| {
        to_whole(call, Rounding::Ceiling)
    })
    .also(&["CEIL"]),
    row("FLOOR(number)", "Rounds down to a whole number.", ["FLOOR(-1.5)", "-2"], |call| {
        to_whole(call, Rounding::Floor)
    }),
    row(
        "ROUND(number[, places])",
        "Rounds to so many places, by default none. A half goes away from zero, but to the even digit \
         in a DECIMAL.",
        ["ROUND(2.675, 2)", "2.68"],
        |call| to_places(call, Rounding::HalfAwayFromZero, Rounding::HalfEven),
    ),
    row(
        "TRUNCATE(number, places)",
        "Drops the digits after so many places.",
        ["TRUNCATE(-1.999, 1)", "-1.9"],
        |call| to_places(call, Rounding::TowardZero, Rounding::TowardZero),
    ),
    row(
        "MOD(dividend, divisor)",
        "The remainder, with the dividend's sign. NULL for a zero divisor.",
        ["MOD(-7, 3)", "-1"],
        arithmetic::remainder,
    ),
    row(
        "DIV(dividend, divisor)",
        "The quotient without its fraction. NULL for a zero divisor.",
        ["DIV(7, 2)", "3"],
        whole_quotient,
    ),
    row(
        "FINITE(number)",
        "Whether the number is neither infinite nor NaN.",
        ["FINITE(SQRT(-1))", "false"],
        |call| call.of::<f64>().map(f64::is_finite),
    ),
    row("LONG_MAX()", "The highest LONG.", ["LONG_MAX()", "9223372036854775807"], |_| {
        Ok(Typed::constant(i64::MAX))
    }),
    row("LONG_MIN()", "The lowest LONG.", ["LONG_MIN()", "-9223372036854775808"], |_| {
        Ok(Typed::constant(i64::MIN))
    }),
    row(
        "RAND([seed])",
        "A random number from 0 up to, but not including, 1 for each row. A seed gives the same \
         numbers on every run.",
        ["RAND() < 1", "true"],
        random,
    ),
    row(
        "WIDTH_BUCKET(number, from, to, buckets)",
        "Which of so many equal buckets holds the number, counting from 1. Before the first is 0, and \
         the far edge already belongs to one more.",
        ["WIDTH_BUCKET(30, 0, 100, 4)", "2"],
        |call| call.of::<(f64, f64, f64, i64)>().map(width_bucket),
    ),
    row(
        "CONV(digits, from_base, to_base)",
        "Rewrites a whole number in another base. NULL unless both bases are from 2 to 36.",
        ["CONV('255', 10, 16)", "'FF'"],
        |call| call.of::<(Text, i64, i64)>().write(change_base),
    ),
    row(
        "CONVERT_UNIT(number, from_unit, to_unit)",
        "Converts between units of the same kind, such as 'mph' and 'm/s' or 'sq ft' and 'acres'.",
        ["CONVERT_UNIT(2, 'miles', 'km')", "3.218688"],
        |call| {
            let mut ratio = Prepared::new(&call, &[1, 2], |names| units::ratio(names[0], names[1]));
            call.of::<(f64, Text, Text)>()
                .map(move |(value, from, to)| ratio.get(&[from, to]).map(|ratio| value * ratio))
        },
    ),
    row(
        "DISTANCE(latitude0, longitude0, latitude1, longitude1)",
        "Kilometres between two places on the WGS-84 ellipsoid, given in degrees.",
        ["ROUND(DISTANCE(0, 0, 0, 1), 3)", "111.319"],
        |call| {
            let earth = Arc::new(Geodesic::wgs84());
            call.of::<(f64, f64, f64, f64)>().map(move |(latitude0, longitude0, latitude1, longitude1)| {
                let metres: f64 = earth.inverse(latitude0, longitude0, latitude1, longitude1);
                metres / 1_000.0
            })
        },
    )
    .also(&["DISTANCEV"]),
];

fn to_whole(call: Call, rounding: Rounding) -> Result<Typed> {
    match (call.number_type(), rounding) {
        (Type::Long, _) => call.argument_as(0, Type::Long),
        (Type::Decimal, _) => call.of::<i256>().map(move |value| decimal::round(value, 0, rounding)),
        (_, Rounding::Floor) => call.of::<f64>().map(f64::floor),
        // Adding zero turns -0 into 0.
        _ => call.of::<f64>().map(|value| value.ceil() + 0.0),
    }
}

fn to_places(call: Call, rounding: Rounding, decimal_rounding: Rounding) -> Result<Typed> {
    let call = call.or(1, 0);
    match call.ty(0).as_number() {
        Type::Long => {
            call.of::<(i64, i64)>().map(move |(value, places)| number::round_long(value, places, rounding))
        }
        Type::Decimal => call
            .of::<(i256, i64)>()
            .map(move |(value, places)| decimal::round(value, places, decimal_rounding)),
        _ => {
            call.of::<(f64, i64)>().map(move |(value, places)| number::round_double(value, places, rounding))
        }
    }
}

fn whole_quotient(call: Call) -> Result<Typed> {
    const OVERFLOW: Reason = Reason::Template("DIV of {0} by {1} does not fit a LONG");
    match call.number_type() {
        Type::Long => {
            call.of::<(i64, i64)>().map(|(a, b)| (b != 0).then(|| a.checked_div(b).ok_or(OVERFLOW)))
        }
        Type::Decimal => call.of::<(i256, i256)>().map(|(a, b)| {
            a.checked_div(b)
                .map(|whole| whole.to_i128().and_then(|whole| i64::try_from(whole).ok()).ok_or(OVERFLOW))
        }),
        _ => call
            .of::<(f64, f64)>()
            .map(|(a, b)| (b != 0.0).then(|| number::to_long((a / b).trunc()).map_err(|_| OVERFLOW))),
    }
}

fn random(call: Call) -> Result<Typed> {
    /// SplitMix64, which gives any place in its sequence at once.
    fn mix(seed: u64, place: u64) -> u64 {
        let bits = seed.wrapping_add(place.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        let bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        bits ^ bits >> 31
    }
    fn fraction(seed: u64, place: u64) -> f64 {
        (mix(mix(seed, 1), place) >> 11) as f64 / (1u64 << 53) as f64
    }
    let mut numbers = match call.arguments.is_empty() {
        true => Typed::computed(Type::Double, |rows, _| {
            let seed = rand::random();
            Value::column(Arc::new(Float64Array::from_iter_values(
                (0..rows.len as u64).map(|row| fraction(seed, row)),
            )))
        }),
        false => call
            .or_else(1, Typed::row_number())
            .of::<(i64, i64)>()
            .map(|(seed, row)| fraction(seed as u64, row as u64))?,
    };
    numbers.is_random = true;
    Ok(numbers)
}

fn width_bucket((value, from, to, buckets): (f64, f64, f64, i64)) -> RowResult<i64> {
    if !(1..i64::MAX).contains(&buckets) {
        return Err("WIDTH_BUCKET needs at least one bucket, not {3}".into());
    }
    if from == to || !from.is_finite() || !to.is_finite() {
        return Err("WIDTH_BUCKET needs two different finite bounds, not {1} and {2}".into());
    }
    let (is_before, is_inside) =
        if from < to { (value < from, value < to) } else { (value > from || value.is_nan(), value > to) };
    Ok(match (is_before, is_inside) {
        (true, _) => 0,
        (_, true) => (((value - from) * buckets as f64 / (to - from)) as i64).min(buckets - 1) + 1,
        _ => buckets + 1,
    })
}

/// As in MySQL, it reads up to the first character that is no digit, into 64 unsigned bits.
fn change_base((text, from, to): (&str, i64, i64), out: &mut String) -> Option<()> {
    let base = |base: i64| u32::try_from(base).ok().filter(|base| (2..=36).contains(base));
    let (from, to, text) = (base(from)?, base(to)?, Some(text.trim()).filter(|text| !text.is_empty())?);
    let digits =
        text.strip_prefix(['+', '-']).unwrap_or(text).chars().map_while(|letter| letter.to_digit(from));
    let size = digits.fold(0u64, |size, digit| size.saturating_mul(from.into()).saturating_add(digit.into()));
    let value = if text.starts_with('-') { size.wrapping_neg() } else { size };
    let to_wide = u64::from(to);
    for place in (0..=value.checked_ilog(to_wide).unwrap_or(0)).rev() {
        out.push(char::from_digit((value / to_wide.pow(place) % to_wide) as u32, to)?.to_ascii_uppercase());
    }
    Some(())
}
