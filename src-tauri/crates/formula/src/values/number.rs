//! LONG and DOUBLE: reading, writing and rounding.

use std::fmt::Write;

use super::decimal;
use crate::engine::{Reason, RowResult};

pub const NOT_A_NUMBER: Reason = Reason::Template("{0} is not a number");
pub const NOT_A_LONG: Reason = Reason::Template("{0} does not fit a LONG");

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rounding {
    Floor,
    Ceiling,
    TowardZero,
    HalfAwayFromZero,
    HalfEven,
}

#[inline]
pub fn parse_long(text: &str) -> RowResult<i64> {
    const SAFE_DIGITS: usize = 18;
    let digits = text.strip_prefix('-').unwrap_or(text);
    // The loop never leaves early, so bad text, of which IFERROR may meet millions, costs what good text does.
    let (mut size, mut kinds) = (0i64, 0);
    for byte in digits.bytes() {
        size = size.wrapping_mul(10).wrapping_add(i64::from(byte & 15));
        kinds |= BYTE_KINDS[usize::from(byte)];
    }
    match kinds {
        DIGIT if digits.len() <= SAFE_DIGITS => Ok(if digits.len() < text.len() { -size } else { size }),
        FOREIGN.. => Err(NOT_A_NUMBER),
        _ => parse_and_round(text),
    }
}

// What a byte can be in a number, as bits.
const DIGIT: u8 = 1;
const MARK: u8 = 2;
const FOREIGN: u8 = 4;

const BYTE_KINDS: [u8; 256] = {
    let mut kinds = [FOREIGN; 256];
    let mut byte = 0;
    while byte < kinds.len() {
        match byte as u8 {
            b'0'..=b'9' => kinds[byte] = DIGIT,
            b'+' | b'-' | b'.' | b'e' | b'E' => kinds[byte] = MARK,
            _ => {}
        }
        byte += 1;
    }
    kinds
};

fn parse_and_round(text: &str) -> RowResult<i64> {
    text.parse().or_else(|_| {
        decimal::to_long(decimal::Digits::parse(text).ok_or(NOT_A_NUMBER)?.value().ok_or(NOT_A_LONG)?)
    })
}

pub fn parse_double(text: &str) -> RowResult<f64> {
    // Rust would also read words such as "inf" and "nan", which are more likely to be names.
    let is_word = text.ends_with(|letter: char| letter.is_ascii_alphabetic());
    if is_word && !matches!(text, "NaN" | "Infinity" | "+Infinity" | "-Infinity") {
        return Err(NOT_A_NUMBER);
    }
    text.parse().map_err(|_| NOT_A_NUMBER)
}

/// A DOUBLE that has no fraction, as a LONG.
#[inline]
pub fn to_long(whole: f64) -> RowResult<i64> {
    const LIMIT: f64 = -(i64::MIN as f64);
    if (-LIMIT..LIMIT).contains(&whole) { Ok(whole as i64) } else { Err(NOT_A_LONG) }
}

/// The shortest digits that read back as the same number.
pub fn write_double(value: f64, out: &mut String) {
    let _ = match value {
        0.0 => out.write_str("0"),
        f64::INFINITY => out.write_str("Infinity"),
        f64::NEG_INFINITY => out.write_str("-Infinity"),
        _ if (1e-7..1e21).contains(&value.abs()) || value.is_nan() => write!(out, "{value}"),
        _ => write!(out, "{value:e}"),
    };
}

/// At least `width` digits, with zeros in front.
#[inline]
pub fn write_padded(value: i64, width: usize, out: &mut String) {
    let mut push_pair = |pair: i64| {
        // The masks show the compiler that these are ASCII, so each push is one store.
        out.push(char::from(b'0' | (pair / 10) as u8 & 15));
        out.push(char::from(b'0' | (pair % 10) as u8 & 15));
    };
    match (width, value) {
        (2, 0..=99) => push_pair(value),
        (4, 0..=9_999) => {
            push_pair(value / 100);
            push_pair(value % 100);
        }
        _ => {
            let mut buffer = itoa::Buffer::new();
            let digits = buffer.format(value.unsigned_abs());
            out.extend((value < 0).then_some('-'));
            (digits.len()..width).for_each(|_| out.push('0'));
            out.push_str(digits);
        }
    }
}

/// To a multiple of a power of ten, toward zero or to the nearest.
pub fn round_long(value: i64, places: i64, rounding: Rounding) -> RowResult<i64> {
    if places >= 0 {
        return Ok(value);
    }
    let unit = 10i128.pow(places.unsigned_abs().min(20) as u32);
    let push = if rounding == Rounding::TowardZero { 0 } else { unit / 2 * i128::from(value.signum()) };
    i64::try_from((i128::from(value) + push) / unit * unit)
        .map_err(|_| "{0}, once rounded, does not fit a LONG".into())
}

/// Rounds the number's shortest decimal form, toward zero or to the nearest, so that 2.675 gives 2.68.
#[inline]
pub fn round_double(value: f64, places: i64, rounding: Rounding) -> f64 {
    const POWERS: [f64; 13] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12];
    let size = value.abs();
    let power = usize::try_from(places).ok().and_then(|places| POWERS.get(places));
    let Some(&power) = power.filter(|&&power| size * power < 1e14) else {
        return round_digits(value, places, rounding);
    };
    // Each quotient is the DOUBLE nearest to a decimal of at most 15 digits, so comparing with it is exact.
    let below = (size * power) as i64;
    let units = match rounding {
        Rounding::TowardZero if below as f64 / power > size => below - 1,
        Rounding::TowardZero => below + i64::from((below + 1) as f64 / power <= size),
        _ => below + i64::from((below as f64 + 0.5) / power <= size),
    };
    (units as f64 / power).copysign(value) + 0.0
}

fn round_digits(value: f64, places: i64, rounding: Rounding) -> f64 {
    let text = format!("{:e}", value.abs());
    let Some((mantissa, exponent)) = text.split_once('e') else { return value };
    let digits: Vec<u64> =
        mantissa.bytes().filter(u8::is_ascii_digit).map(|digit| u64::from(digit - b'0')).collect();
    let Ok(kept) =
        usize::try_from(exponent.parse::<i64>().unwrap_or(0).saturating_add(places).saturating_add(1))
    else {
        return 0.0;
    };
    let Some(&next) = digits.get(kept) else { return value };
    let units = digits[..kept].iter().fold(0, |units, digit| units * 10 + digit);
    let units = units + u64::from(rounding != Rounding::TowardZero && next >= 5);
    format!("{units}e{}", -places).parse::<f64>().map_or(value, |size| size.copysign(value) + 0.0)
}
