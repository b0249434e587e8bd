//! Numbers as people write them.

use arrow::datatypes::i256;

use crate::{
    DecimalMark,
    options::{DECIMAL_PRECISION, DECIMAL_SCALE},
};

const POWERS_OF_TEN: [f64; 16] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
const CURRENCY_SIGNS: [char; 10] = ['$', '€', '£', '¥', '￥', '₹', '₩', '₽', '₺', '₪'];

/// Up to 18 digits with an optional minus and no leading zero: nearly every whole number in a file.
#[inline]
pub fn plain_long(text: &[u8]) -> Option<i64> {
    let (digits, sign) = match text {
        [b'-', digits @ ..] => (digits, -1),
        digits => (digits, 1),
    };
    if digits.is_empty() || digits.len() > 18 || (digits[0] == b'0' && digits.len() > 1) {
        return None;
    }
    let (mut value, mut is_number) = (0i64, true);
    for byte in digits {
        let digit = byte.wrapping_sub(b'0');
        is_number &= digit < 10;
        value = value.wrapping_mul(10).wrapping_add(i64::from(digit));
    }
    is_number.then(|| sign * value)
}

/// Up to 15 whole digits and an optional fraction after `mark`: nearly every fraction in a file.
#[inline]
pub fn plain_double(text: &[u8], mark: u8) -> Option<f64> {
    let digits = text.strip_prefix(b"-").unwrap_or(text);
    let (mut mantissa, mut whole) = (0u64, digits.len());
    for (index, byte) in digits.iter().enumerate() {
        match byte.wrapping_sub(b'0') {
            digit @ ..10 => mantissa = mantissa.wrapping_mul(10).wrapping_add(u64::from(digit)),
            _ if *byte == mark && whole == digits.len() && index + 1 < digits.len() => whole = index,
            _ => return None,
        }
    }
    if whole == 0 || whole > 15 || (digits[0] == b'0' && whole > 1) {
        return None;
    }
    if digits.len() > 16 {
        let options = lexical_core::ParseFloatOptions::builder().decimal_point(mark).build_unchecked();
        return lexical_core::parse_with_options::<f64, { lexical_core::format::STANDARD }>(text, &options)
            .ok();
    }
    // Both operands are exact, so the quotient is correctly rounded.
    let value = mantissa as f64 / POWERS_OF_TEN[digits.len().saturating_sub(whole + 1)];
    Some(if digits.len() < text.len() { -value } else { value })
}

/// A number in any accepted spelling, taken apart.
#[derive(Default)]
pub struct Number<'a> {
    is_negative: bool,
    /// May hold thousands separators.
    whole: &'a str,
    fraction: &'a str,
    exponent: i32,
    pub has_fraction: bool,
    pub has_exponent: bool,
    /// Has a currency or percent sign.
    pub has_unit: bool,
    /// Looks more like a code than an amount: `00501`, `+4930123456`.
    pub is_code: bool,
    /// Could as well be something else: `(030)`, `192.168.100.200`.
    pub is_doubtful: bool,
}

impl<'a> Number<'a> {
    pub fn parse(text: &'a str, mark: DecimalMark) -> Option<Self> {
        let mut number = Self::default();
        let unsigned = number.strip_signs(text);
        let mantissa = match unsigned.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => {
                number.exponent += i32::from(exponent.parse::<i16>().ok()?);
                number.has_exponent = true;
                mantissa
            }
            None => unsigned,
        };
        let (point, separator) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
        (number.whole, number.fraction) = mantissa.split_once(point).unwrap_or((mantissa, ""));
        number.has_fraction |= number.whole.len() < mantissa.len() || number.has_exponent;
        // "3." is an ordinal or the end of a sentence as often as a number.
        number.is_doubtful |= mantissa.ends_with(point) || mantissa.parse::<std::net::Ipv4Addr>().is_ok();

        let is_grouped = !is_digits(number.whole);
        let has_digits = !number.whole.is_empty() || !number.fraction.is_empty();
        if !has_digits
            || !is_digits(number.fraction)
            || (is_grouped && !is_grouped_by(number.whole, separator))
        {
            return None;
        }
        let is_phone = text.starts_with('+') && number.whole.len() >= 8 && !number.has_fraction;
        number.is_code = is_phone || (number.whole.len() > 1 && number.whole.starts_with('0'));
        Some(number)
    }

    fn strip_signs(&mut self, text: &'a str) -> &'a str {
        let mut rest = text;
        if let Some(inner) = rest.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
            (rest, self.is_negative, self.is_doubtful) = (inner, true, true);
        } else if let Some(inner) = rest.strip_suffix('-') {
            (rest, self.is_negative, self.is_doubtful) = (inner, true, true);
        }
        rest = self.strip_unit(rest);
        if !self.is_negative {
            let negative = rest.strip_prefix(['-', '−']);
            self.is_negative = negative.is_some();
            rest = negative.or(rest.strip_prefix('+')).unwrap_or(rest);
        }
        self.strip_unit(rest)
    }

    fn strip_unit(&mut self, text: &'a str) -> &'a str {
        if self.has_unit {
            return text;
        }
        let percentage = text.strip_suffix('%').inspect(|_| (self.exponent, self.has_fraction) = (-2, true));
        let amount = percentage.or(text.strip_prefix(CURRENCY_SIGNS)).or(text.strip_suffix(CURRENCY_SIGNS));
        self.has_unit = amount.is_some();
        amount.map_or(text, str::trim)
    }

    fn digits(&self) -> impl Iterator<Item = u8> {
        self.whole.bytes().filter(u8::is_ascii_digit).chain(self.fraction.bytes())
    }

    /// The value times ten to the `scale`, if that is a whole number of at most 76 digits.
    fn scaled(&self, scale: i32) -> Option<i256> {
        let shift = scale + self.exponent - self.fraction.len() as i32;
        let digits: Vec<u8> = self.digits().skip_while(|digit| *digit == b'0').collect();
        let kept = (digits.len() as i32 + shift).max(0) as usize;
        if digits.is_empty() {
            return Some(i256::ZERO);
        }
        if kept > DECIMAL_PRECISION.into() || digits.iter().skip(kept).any(|digit| *digit != b'0') {
            return None;
        }
        let value = (digits.into_iter().chain(std::iter::repeat(b'0')).take(kept))
            .fold(i256::ZERO, |value, digit| value * i256::from(10) + i256::from(i32::from(digit - b'0')));
        Some(if self.is_negative { -value } else { value })
    }

    pub fn to_long(&self) -> Option<i64> {
        if self.has_fraction {
            return self.scaled(0)?.to_i128()?.try_into().ok();
        }
        let sign = if self.is_negative { -1 } else { 1 };
        self.digits()
            .try_fold(0i64, |value, digit| value.checked_mul(10)?.checked_add(sign * i64::from(digit - b'0')))
    }

    pub fn to_decimal(&self) -> Option<i256> {
        self.scaled(DECIMAL_SCALE.into())
    }

    pub fn to_double(&self) -> Option<f64> {
        let mut text: Vec<u8> = self.digits().collect();
        text.push(b'e');
        text.extend(itoa::Buffer::new().format(self.exponent - self.fraction.len() as i32).bytes());
        let value = lexical_core::parse::<f64>(&text).ok().filter(|value| value.is_finite())?;
        Some(if self.is_negative { -value } else { value })
    }

    /// Whether DECIMAL has room for every digit as written.
    pub fn fits_decimal(&self) -> bool {
        !self.has_exponent && self.whole.len().max(self.fraction.len()) <= DECIMAL_SCALE as usize
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether digits are in threes, or in India's twos and a three, with one kind of separator.
fn is_grouped_by(whole: &str, usual: char) -> bool {
    let separators = [usual, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
    let Some(separator) = whole.chars().find(|character| separators.contains(character)) else {
        return false;
    };
    let Some((first, rest)) = whole.split_once(separator) else { return false };
    let (middle, last) = rest.rsplit_once(separator).unwrap_or(("", rest));
    let has_size = |size| middle.split(separator).all(|group| group.len() == size);
    whole.split(separator).all(|group| !group.is_empty() && is_digits(group))
        && first.len() <= 3
        && !first.starts_with('0')
        && last.len() == 3
        && (middle.is_empty() || has_size(3) || (separator == ',' && first.len() <= 2 && has_size(2)))
}

pub fn infinity(text: &str) -> Option<f64> {
    let (word, value) = match text.strip_prefix('-') {
        Some(word) => (word, f64::NEG_INFINITY),
        None => (text.strip_prefix('+').unwrap_or(text), f64::INFINITY),
    };
    (word.eq_ignore_ascii_case("inf") || word.eq_ignore_ascii_case("infinity")).then_some(value)
}
