//! Tells a column of text from one of numbers or dates that a few stray values spoiled, such as a row of units.

use super::{Habits, date::Moment, number::Number};
use crate::DecimalMark;

/// Up to this many strays are worth a warning among however few numbers.
const FEW: u64 = 3;

#[derive(Clone, Debug, Default)]
pub struct Strays {
    pub typed: u64,
    count: u64,
    first: Option<String>,
    /// There were so many that the column is plainly text, and counting stopped.
    pub are_many: bool,
}

impl Strays {
    pub fn observe(&mut self, text: &str, habits: &Habits) {
        if text.is_empty() || habits.is_null_marker(text) {
            return;
        }
        let number =
            Number::parse(text, DecimalMark::Point).or_else(|| Number::parse(text, DecimalMark::Comma));
        if number
            .as_ref()
            .is_some_and(|number| number.is_code || (!number.has_fraction && number.to_long().is_none()))
        {
            // Codes are text on purpose.
            self.are_many = true;
        } else if number.is_some() || Moment::parse(text).is_some() {
            self.typed += 1;
        } else {
            self.count += 1;
            self.first.get_or_insert_with(|| text.chars().take(200).collect());
            self.are_many |= self.count > FEW.max(self.typed / 50);
        }
    }

    pub fn merge(&mut self, later: &Self) {
        self.typed += later.typed;
        self.count += later.count;
        self.first = self.first.take().or_else(|| later.first.clone());
        self.are_many |= later.are_many;
    }

    /// The first stray, if they are few beside the numbers and dates.
    pub fn example(&self) -> Option<&str> {
        self.first.as_deref().filter(|_| !self.are_many && self.typed >= 2 * self.count)
    }
}
