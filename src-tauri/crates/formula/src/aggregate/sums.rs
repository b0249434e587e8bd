//! The states of counts, sums, ranges, variances and covariances.

use std::ops::{Add, Mul, Sub};

use arrow::datatypes::i256;

use super::fold::{Fold, Words};
use crate::engine::{Present, RowResult};
use crate::values::decimal;

macro_rules! words {
    ($rust:ty, $to_word:expr, $from_word:expr) => {
        impl Words for $rust {
            const COUNT: usize = 1;

            fn write(&self, put: &mut impl FnMut(u64)) {
                put($to_word(*self));
            }

            fn read(take: &mut impl FnMut() -> u64) -> Self {
                $from_word(take())
            }
        }
    };
}

words!(i64, i64::cast_unsigned, u64::cast_signed);
words!(f64, f64::to_bits, f64::from_bits);

impl Words for i128 {
    const COUNT: usize = 2;

    fn write(&self, put: &mut impl FnMut(u64)) {
        put(*self as u64);
        put((*self >> 64) as u64);
    }

    fn read(take: &mut impl FnMut() -> u64) -> Self {
        i128::from(take()) | i128::from(take()) << 64
    }
}

impl Words for i256 {
    const COUNT: usize = 4;

    fn write(&self, put: &mut impl FnMut(u64)) {
        let (low, high) = self.to_parts();
        low.cast_signed().write(put);
        high.write(put);
    }

    fn read(take: &mut impl FnMut() -> u64) -> Self {
        i256::from_parts(i128::read(take).cast_unsigned(), i128::read(take))
    }
}

/// Declares a struct that travels as its fields' words.
macro_rules! state {
    ($(#[$doc:meta])* $name:ident { $($field:ident: $rust:ty),* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default)]
        pub struct $name { $(pub $field: $rust),* }

        impl Words for $name {
            const COUNT: usize = 0 $(+ <$rust>::COUNT)*;

            fn write(&self, put: &mut impl FnMut(u64)) {
                $(self.$field.write(put);)*
            }

            fn read(take: &mut impl FnMut() -> u64) -> Self {
                $name { $($field: Words::read(take)),* }
            }
        }
    };
}

state! {
    /// A DOUBLE with the rounding error that it left out, which together hold about 32 digits.
    /// Sums of these round to the same DOUBLE in whatever order their terms come.
    Compensated { high: f64, low: f64 }
}
state! { Count { count: i64 } }
state! { LongSum { count: i64, sum: i128 } }
state! { LongRange { count: i64, lowest: i64, highest: i64 } }
state! { DoubleSum { count: i64, sum: Compensated } }
state! {
    /// `wraps` counts overflows up less overflows down, so that a total that comes back into range is right.
    DecimalSum { count: i64, sum: i256, wraps: i64 }
}
state! { Moments { count: i64, sum: Compensated, squares: Compensated } }
state! { CoMoments { x: Moments, y: Moments, products: Compensated } }

impl Compensated {
    #[inline]
    pub fn value(self) -> f64 {
        if self.high.is_finite() { self.high + self.low } else { self.high }
    }

    /// Moves what it can of the error into the main part.
    fn normalised(self) -> Compensated {
        Compensated::from(self.high) + self.low.into()
    }
}

impl From<f64> for Compensated {
    #[inline]
    fn from(high: f64) -> Compensated {
        Compensated { high, low: 0.0 }
    }
}

impl Add for Compensated {
    type Output = Compensated;

    #[inline]
    fn add(self, other: Compensated) -> Compensated {
        let high = self.high + other.high;
        let taken = high - self.high;
        let error = (self.high - (high - taken)) + (other.high - taken);
        Compensated { high, low: self.low + other.low + error }
    }
}

impl Sub for Compensated {
    type Output = Compensated;

    fn sub(self, other: Compensated) -> Compensated {
        self + Compensated { high: -other.high, low: -other.low }
    }
}

impl Mul for Compensated {
    type Output = Compensated;

    #[inline]
    fn mul(self, other: Compensated) -> Compensated {
        let high = self.high * other.high;
        Compensated {
            high,
            low: self.high.mul_add(other.high, -high) + (self.high * other.low + self.low * other.high),
        }
    }
}

impl Fold for Count {
    type Input = Present;

    #[inline]
    fn add(&mut self, (): ()) {
        self.count += 1;
    }

    fn merge(&mut self, other: &Self) {
        self.count += other.count;
    }
}

impl Fold for LongSum {
    type Input = i64;

    #[inline]
    fn add(&mut self, value: i64) {
        self.merge(&LongSum { count: 1, sum: value.into() });
    }

    #[inline]
    fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.sum += other.sum;
    }
}

impl LongSum {
    pub fn total(&self) -> RowResult<Option<i64>> {
        (self.count > 0)
            .then(|| self.sum.try_into().map_err(|_| "The SUM overflows a LONG".into()))
            .transpose()
    }
}

impl Fold for DoubleSum {
    type Input = f64;

    #[inline]
    fn add(&mut self, value: f64) {
        self.merge(&DoubleSum { count: 1, sum: value.into() });
    }

    #[inline]
    fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.sum = self.sum + other.sum;
    }
}

impl Fold for DecimalSum {
    type Input = i256;

    fn add(&mut self, value: i256) {
        self.merge(&DecimalSum { count: 1, sum: value, wraps: 0 });
    }

    fn merge(&mut self, other: &Self) {
        let (sum, has_wrapped) = self.sum.overflowing_add(other.sum);
        let direction = if other.sum.is_negative() { -1 } else { 1 };
        *self = DecimalSum {
            count: self.count + other.count,
            sum,
            wraps: self.wraps + other.wraps + direction * i64::from(has_wrapped),
        };
    }
}

impl DecimalSum {
    pub fn total(&self) -> RowResult<Option<i256>> {
        (self.count > 0).then(|| decimal::checked((self.wraps == 0).then_some(self.sum))).transpose()
    }
}

impl Fold for Moments {
    type Input = f64;

    #[inline]
    fn add(&mut self, value: f64) {
        let value = Compensated::from(value);
        self.merge(&Moments { count: 1, sum: value, squares: value * value });
    }

    #[inline]
    fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.sum = (self.sum + other.sum).normalised();
        self.squares = (self.squares + other.squares).normalised();
    }
}

impl Moments {
    pub fn of(values: impl Iterator<Item = f64>) -> Moments {
        let mut moments = Moments::default();
        values.for_each(|value| moments.add(value));
        moments
    }

    pub fn mean(&self) -> f64 {
        self.sum.value() / self.count as f64
    }

    /// The sum of squared distances from the mean.
    pub fn spread(&self) -> f64 {
        centred(self.squares, self, self)
    }

    /// Divides by the count less `correction`: 0 for a population and 1 for a sample.
    pub fn variance(&self, correction: i64) -> Option<f64> {
        (self.count > correction).then(|| self.spread() / (self.count - correction) as f64)
    }
}

/// The sum of products, measured from the means.
fn centred(products: Compensated, x: &Moments, y: &Moments) -> f64 {
    let count = x.count as f64;
    let scaled = products * count.into();
    let difference = (scaled - x.sum * y.sum).value();
    // What is left of a constant column is only the rounding of the 32nd digit.
    let noise = scaled.high.abs() * f64::EPSILON * f64::EPSILON * count;
    if difference.abs() <= noise { 0.0 } else { difference / count }
}

impl Fold for CoMoments {
    type Input = (f64, f64);

    fn add(&mut self, (x, y): (f64, f64)) {
        self.x.add(x);
        self.y.add(y);
        self.products = (self.products + Compensated::from(x) * y.into()).normalised();
    }

    fn merge(&mut self, other: &Self) {
        self.x.merge(&other.x);
        self.y.merge(&other.y);
        self.products = (self.products + other.products).normalised();
    }
}

impl CoMoments {
    pub fn covariance(&self, correction: i64) -> Option<f64> {
        (self.x.count > correction)
            .then(|| centred(self.products, &self.x, &self.y) / (self.x.count - correction) as f64)
    }

    pub fn correlation(&self) -> Option<f64> {
        let (x, y) = (self.x.variance(0)?, self.y.variance(0)?);
        let scale =
            Some((x * y).sqrt()).filter(|scale| scale.is_normal()).unwrap_or_else(|| x.sqrt() * y.sqrt());
        (scale != 0.0).then_some((self.covariance(0)? / scale).clamp(-1.0, 1.0))
    }
}

impl Fold for LongRange {
    type Input = i64;

    #[inline]
    fn add(&mut self, value: i64) {
        self.merge(&LongRange { count: 1, lowest: value, highest: value });
    }

    #[inline]
    fn merge(&mut self, other: &Self) {
        if self.count == 0 {
            *self = *other;
        } else if other.count > 0 {
            self.count += other.count;
            self.lowest = self.lowest.min(other.lowest);
            self.highest = self.highest.max(other.highest);
        }
    }
}
