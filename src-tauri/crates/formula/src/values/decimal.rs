//! DECIMAL: a 256-bit count of units of 10⁻³⁸. No operation here passes through a float.

use std::cmp::Ordering;
use std::fmt::Write;

use arrow::datatypes::i256;
use num_bigint::{BigInt, Sign};

use super::number::{NOT_A_LONG, NOT_A_NUMBER, Rounding};
use crate::engine::{Reason, RowResult};

pub const PRECISION: u8 = 76;
pub const PLACES: i64 = 38;

pub const OVERFLOW: Reason =
    Reason::Template("The result does not fit a DECIMAL, which has 38 digits before the point");

const POWERS: [i256; PRECISION as usize + 1] = {
    let mut powers = [i256::ONE; PRECISION as usize + 1];
    let mut exponent = 1;
    while exponent < powers.len() {
        powers[exponent] = powers[exponent - 1].wrapping_mul(i256::from_i128(10));
        exponent += 1;
    }
    powers
};
const ONE: i256 = POWERS[PLACES as usize];

/// The value if it has at most `digits` digits before the point.
pub fn within(value: i256, digits: i64) -> Option<i256> {
    let limit = POWERS[(PLACES + digits.min(PLACES)) as usize];
    (value < limit && value > limit.wrapping_neg()).then_some(value)
}

pub fn checked(value: Option<i256>) -> RowResult<i256> {
    value.and_then(|value| within(value, PLACES)).ok_or(OVERFLOW)
}

pub fn from_long(whole: i64) -> i256 {
    i256::from(whole).wrapping_mul(ONE)
}

pub fn to_long(value: i256) -> RowResult<i64> {
    let whole = quotient(value, ONE, Rounding::HalfAwayFromZero);
    whole.to_i128().and_then(|whole| i64::try_from(whole).ok()).ok_or(NOT_A_LONG)
}

/// Takes the DOUBLE's shortest digits, so that 0.1 is exactly one tenth.
pub fn from_double(value: f64, scratch: &mut String) -> RowResult<i256> {
    scratch.clear();
    let _ = write!(scratch, "{value:e}");
    parse(scratch).map_err(|_| "{0} does not fit a DECIMAL".into())
}

pub fn to_double(value: i256, scratch: &mut String) -> f64 {
    scratch.clear();
    write(value, scratch);
    scratch.parse().unwrap_or(f64::NAN)
}

/// A number as it was written.
pub struct Digits<'a> {
    is_negative: bool,
    whole: &'a [u8],
    fraction: &'a [u8],
    exponent: i64,
}

impl<'a> Digits<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let split_digits =
            |bytes: &'a [u8]| bytes.split_at(bytes.iter().take_while(|byte| byte.is_ascii_digit()).count());
        let (whole, rest) = split_digits(text.strip_prefix(['+', '-']).unwrap_or(text).as_bytes());
        let (fraction, rest) = rest.strip_prefix(b".").map_or((&[][..], rest), split_digits);
        let exponent = match rest {
            [] => 0,
            [b'e' | b'E', exponent @ ..] => str::from_utf8(exponent).ok()?.parse::<i32>().ok()?.into(),
            _ => return None,
        };
        (whole.len() + fraction.len() > 0).then(|| Digits {
            is_negative: text.starts_with('-'),
            whole,
            fraction,
            exponent,
        })
    }

    /// Places past the 38th are rounded half to even.
    pub fn value(&self) -> Option<i256> {
        let shift = self.exponent - self.fraction.len() as i64 + PLACES;
        let mut digits =
            self.whole.iter().chain(self.fraction).map(|digit| digit - b'0').skip_while(|&digit| digit == 0);
        let count = digits.clone().count() as i64;
        if count == 0 || count + shift < 0 {
            return Some(i256::ZERO);
        }
        if count + shift > i64::from(PRECISION) {
            return None;
        }
        let append =
            |units: i256, digit: u8| units.wrapping_mul(POWERS[1]).wrapping_add(i64::from(digit).into());
        let mut units = digits.by_ref().take((count + shift) as usize).fold(i256::ZERO, append);
        match digits.next() {
            None => units = units.wrapping_mul(POWERS[shift as usize]),
            Some(next) if next > 5 || (next == 5 && (is_odd(units) || digits.any(|digit| digit > 0))) => {
                units += i256::ONE
            }
            Some(_) => {}
        }
        within(if self.is_negative { -units } else { units }, PLACES)
    }
}

pub fn parse(text: &str) -> RowResult<i256> {
    Digits::parse(text).ok_or(NOT_A_NUMBER)?.value().ok_or("{0} does not fit a DECIMAL".into())
}

/// Writes it without trailing zeros.
pub fn write(value: i256, out: &mut String) {
    let size = value.wrapping_abs();
    let whole = size / ONE;
    let fraction = size.wrapping_sub(whole.wrapping_mul(ONE)).as_i128();
    let mut buffer = itoa::Buffer::new();
    out.extend(value.is_negative().then_some('-'));
    out.push_str(buffer.format(whole.as_i128()));
    if fraction != 0 {
        let digits = buffer.format(fraction);
        out.push('.');
        out.extend(std::iter::repeat_n('0', PLACES as usize - digits.len()));
        out.push_str(digits.trim_end_matches('0'));
    }
}

fn is_odd(value: i256) -> bool {
    value.to_parts().0 & 1 == 1
}

/// `value / divisor` as a whole number, for a positive divisor of at most 10⁷⁶.
pub fn quotient(value: i256, divisor: i256, rounding: Rounding) -> i256 {
    let whole = value / divisor;
    let rest = value - whole * divisor;
    let is_away = match (rounding, (rest + rest).wrapping_abs().cmp(&divisor)) {
        (Rounding::TowardZero, _) => false,
        (Rounding::Floor, _) => rest.is_negative(),
        (Rounding::Ceiling, _) => rest.is_positive(),
        (Rounding::HalfEven, Ordering::Equal) => is_odd(whole),
        (_, against_half) => against_half != Ordering::Less,
    };
    if is_away { whole + rest.signum() } else { whole }
}

pub fn round(value: i256, places: i64, rounding: Rounding) -> RowResult<i256> {
    match PLACES.saturating_sub(places) {
        ..=0 => Ok(value),
        dropped => POWERS
            .get(dropped as usize)
            .map_or(Ok(i256::ZERO), |&unit| checked(quotient(value, unit, rounding).checked_mul(unit))),
    }
}

pub fn multiply(left: i256, right: i256) -> RowResult<i256> {
    // With at most 19 places on each side, as nearly always, the product needs no wider number.
    let halve_places = |value: i256| {
        let unit = POWERS[PLACES as usize / 2];
        Some(value / unit).filter(|units| units.wrapping_mul(unit) == value)
    };
    match (halve_places(left), halve_places(right)) {
        (Some(left), Some(right)) => checked(left.checked_mul(right)),
        _ => scale(left, right, ONE),
    }
}

/// NULL for a zero divisor.
pub fn divide(dividend: i256, divisor: i256) -> Option<RowResult<i256>> {
    (divisor != i256::ZERO).then(|| scale(dividend, ONE, divisor))
}

/// `value * factor / divisor`, rounded half to even.
fn scale(value: i256, factor: i256, divisor: i256) -> RowResult<i256> {
    let wide = |value: i256| BigInt::from_signed_bytes_le(&value.to_le_bytes());
    let (product, divisor) = (wide(value) * wide(factor), wide(divisor));
    let mut whole = &product / &divisor;
    let twice_rest: BigInt = (&product - &whole * &divisor) * 2;
    let against_half = twice_rest.magnitude().cmp(divisor.magnitude());
    if against_half == Ordering::Greater || (against_half == Ordering::Equal && whole.bit(0)) {
        whole += if product.sign() == divisor.sign() { 1 } else { -1 };
    }
    let digits = whole.to_signed_bytes_le();
    let mut bytes = [if whole.sign() == Sign::Minus { 0xFF } else { 0 }; 32];
    bytes.get_mut(..digits.len()).ok_or(OVERFLOW)?.copy_from_slice(&digits);
    checked(Some(i256::from_le_bytes(bytes)))
}
