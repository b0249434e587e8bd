//! What a column's values allow it to be. Evidence only narrows, and merges in any order, so chunks can be
//! examined in parallel and a guess can be checked one value at a time.

use bitflags::bitflags;

use super::{
    Block, Cell, Habits, Kind,
    date::Moment,
    number::{self, Number},
    strays::Strays,
};
use crate::{DateOrder, DecimalMark, options::DECIMAL_SCALE};

bitflags! {
    /// Readings that every value so far allows.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Allows: u16 {
        const BOOLEAN = 1;
        const DURATION = 1 << 1;
        /// Each value is a number under one mark or the other.
        const NUMBER = 1 << 2;
        const POINT = 1 << 3;
        const COMMA = 1 << 4;
        /// Each value is a date in one order or the other.
        const DATE = 1 << 5;
        const DAY_FIRST = 1 << 6;
        const MONTH_FIRST = 1 << 7;
        const NUMBERS = Self::NUMBER.bits() | Self::POINT.bits() | Self::COMMA.bits();
        const DATES = Self::DATE.bits() | Self::DAY_FIRST.bits() | Self::MONTH_FIRST.bits();
    }

    /// What at least one value showed.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Shows: u16 {
        const VALUE = 1;
        /// A value that is surely of a type other than text, unlike `NA` or a JSON string of digits.
        const TYPE = 1 << 1;
        const FRACTION_BY_POINT = 1 << 2;
        const FRACTION_BY_COMMA = 1 << 3;
        /// A whole number that DOUBLE would round.
        const LONG_DIGITS = 1 << 4;
        const BEYOND_DECIMAL = 1 << 5;
        const UNIT = 1 << 6;
        const TIME = 1 << 7;
        /// A value whose meaning depends on the decimal mark or the date order.
        const TWO_MEANINGS = 1 << 8;
        const COMMA = 1 << 9;
    }
}

#[derive(Clone, Debug)]
pub struct Evidence {
    pub allows: Allows,
    pub shows: Shows,
    /// For a column whose type the user chose: the readings that matter. Values that have none are passed over.
    chosen: Option<Allows>,
    /// The first value with two meanings.
    pub ambiguous: Option<String>,
    pub strays: Strays,
}

impl Evidence {
    pub fn new(habits: &Habits, chosen: Option<Allows>) -> Self {
        let mut allows = chosen.unwrap_or(Allows::all());
        match habits.chosen_mark {
            Some(DecimalMark::Point) => allows -= Allows::COMMA,
            Some(DecimalMark::Comma) => allows -= Allows::POINT,
            None => {}
        }
        match habits.chosen_order {
            Some(DateOrder::DayFirst) => allows -= Allows::MONTH_FIRST,
            Some(DateOrder::MonthFirst) => allows -= Allows::DAY_FIRST,
            None => {}
        }
        Self { allows, shows: Shows::empty(), chosen, ambiguous: None, strays: Strays::default() }
    }

    pub fn observe_column(&mut self, block: &Block, column: usize, habits: &Habits) {
        if self.chosen.is_some_and(|chosen| chosen.is_empty()) {
            return;
        }
        for (row, field) in block.fields(column).enumerate() {
            if self.allows.is_empty() && self.strays.are_many {
                return;
            }
            if self.is_old_news(field) {
                self.strays.typed += 1;
                continue;
            }
            let cell = block.cell(row, column);
            if !self.is_known_fraction(&cell) {
                self.observe(&cell, habits);
            }
            if self.allows.is_empty() {
                self.strays.observe(&cell.value(), habits);
            } else if !field.is_empty() && self.shows.contains(Shows::TYPE) {
                self.strays.typed += 1;
            }
        }
    }

    /// A quick test for the common values that cannot add anything.
    #[inline]
    fn is_old_news(&self, field: &str) -> bool {
        if self.allows.is_empty() {
            return number::plain_double(field.as_bytes(), b'.').is_some();
        }
        let is_typed = self.shows.contains(Shows::TYPE);
        if is_typed
            && self.allows == Allows::NUMBER | Allows::POINT
            && self.shows.contains(Shows::FRACTION_BY_POINT)
        {
            return number::plain_double(field.as_bytes(), b'.').is_some();
        }
        is_typed
            && self.allows.contains(Allows::NUMBER)
            && field.len() < 16
            && number::plain_long(field.as_bytes()).is_some()
    }

    /// Likewise for a number that a workbook or JSON stores as one, which says nothing about the decimal mark.
    #[inline]
    fn is_known_fraction(&self, cell: &Cell) -> bool {
        cell.kind == Kind::Native
            && self.allows.contains(Allows::NUMBER)
            && self.shows.contains(Shows::TYPE | Shows::FRACTION_BY_POINT | Shows::FRACTION_BY_COMMA)
            && cell.text.len() <= DECIMAL_SCALE as usize
            && number::plain_double(cell.text.as_bytes(), b'.').is_some()
    }

    /// Returns whether the value changed anything.
    pub fn observe(&mut self, cell: &Cell, habits: &Habits) -> bool {
        let text = &*cell.value();
        if cell.kind == Kind::Null || self.allows.is_empty() {
            return false;
        }
        let (allows, shows) = match text {
            "" => (Allows::all(), Shows::empty()),
            _ if habits.is_null_marker(text) => (Allows::all() - Allows::BOOLEAN, Shows::empty()),
            _ => self.examine(text, cell.kind),
        };
        if self.chosen.is_some_and(|chosen| !chosen.intersects(allows)) {
            return false;
        }

        let before = (self.allows, self.shows);
        self.allows &= allows;
        self.shows |= Shows::VALUE | if self.allows.is_empty() { Shows::empty() } else { shows };
        if shows.contains(Shows::TWO_MEANINGS) && self.ambiguous.is_none() {
            self.ambiguous = Some(text.to_owned());
        }

        before != (self.allows, self.shows)
    }

    fn examine(&self, text: &str, kind: Kind) -> (Allows, Shows) {
        if kind == Kind::Duration {
            return (Allows::DURATION, Shows::TYPE);
        }
        let boolean = || parse_boolean(text).map(|_| (Allows::BOOLEAN, Shows::TYPE));
        let number =
            || self.allows.contains(Allows::NUMBER).then(|| self.examine_number(text, kind)).flatten();
        let found = number().or_else(|| examine_date(text)).or_else(boolean);
        let (allows, shows) = found.unwrap_or((Allows::empty(), Shows::empty()));
        let is_text = kind == Kind::Text || (kind == Kind::JsonString && !allows.contains(Allows::DATE));
        (allows, if is_text { shows - Shows::TYPE } else { shows })
    }

    fn examine_number(&self, text: &str, kind: Kind) -> Option<(Allows, Shows)> {
        let fraction = Shows::FRACTION_BY_POINT | Shows::FRACTION_BY_COMMA;
        if number::infinity(text).is_some() {
            return Some((Allows::NUMBERS, fraction | Shows::BEYOND_DECIMAL));
        }
        let read = |mark, fraction| self.number_shows(&Number::parse(text, mark)?, fraction);
        if kind == Kind::Native {
            return Some((Allows::NUMBERS, read(DecimalMark::Point, fraction)?));
        }
        let by_point = read(DecimalMark::Point, Shows::FRACTION_BY_POINT);
        let by_comma = read(DecimalMark::Comma, Shows::FRACTION_BY_COMMA);
        let mut shows = by_point.or(by_comma)? | by_comma.unwrap_or(Shows::empty());
        shows.set(Shows::COMMA, text.contains(','));
        shows.set(Shows::TWO_MEANINGS, by_point.is_some() && by_comma.is_some() && text.contains([',', '.']));
        let mut allows = Allows::NUMBER;
        allows.set(Allows::POINT, by_point.is_some());
        allows.set(Allows::COMMA, by_comma.is_some());
        Some((allows, shows))
    }

    /// None for digits that would not survive as a number.
    fn number_shows(&self, number: &Number, fraction: Shows) -> Option<Shows> {
        let mut shows = Shows::empty();
        shows.set(Shows::TYPE, !number.is_doubtful);
        shows.set(Shows::UNIT, number.has_unit);
        shows.set(Shows::BEYOND_DECIMAL, !number.fits_decimal());
        shows.set(fraction, number.has_fraction);
        if self.chosen.is_some() {
            return Some(shows);
        }
        if !number.has_fraction {
            let value = number.to_long()?;
            shows.set(Shows::LONG_DIGITS, value as f64 as i128 != i128::from(value));
        } else if !number.fits_decimal() {
            number.to_double()?;
        }
        (!number.is_code).then_some(shows)
    }

    pub fn merge(&mut self, later: &Self) {
        self.allows &= later.allows;
        self.shows |= later.shows;
        self.ambiguous = self.ambiguous.take().or_else(|| later.ambiguous.clone());
        self.strays.merge(&later.strays);
    }

    /// The decimal mark, if the column's numbers allow only one.
    pub fn proven_mark(&self) -> Option<DecimalMark> {
        self.only([(Allows::POINT, DecimalMark::Point), (Allows::COMMA, DecimalMark::Comma)])
    }

    /// The order of day and month, if the column's dates allow only one.
    pub fn proven_order(&self) -> Option<DateOrder> {
        self.only([(Allows::DAY_FIRST, DateOrder::DayFirst), (Allows::MONTH_FIRST, DateOrder::MonthFirst)])
    }

    fn only<T>(&self, readings: [(Allows, T); 2]) -> Option<T> {
        let mut allowed = readings.into_iter().filter(|(reading, _)| self.allows.contains(*reading));
        allowed.next().filter(|_| allowed.next().is_none()).map(|(_, choice)| choice)
    }
}

fn examine_date(text: &str) -> Option<(Allows, Shows)> {
    let moment = Moment::parse(text)?;
    let (mut allows, mut shows) = (Allows::DATE, Shows::TYPE);
    allows.set(Allows::DAY_FIRST, moment.day_first.is_some());
    allows.set(Allows::MONTH_FIRST, moment.month_first.is_some());
    shows.set(Shows::TIME, moment.time.is_some());
    shows.set(Shows::TWO_MEANINGS, allows == Allows::DATES && moment.depends_on_order());
    Some((allows, shows))
}

#[inline]
pub fn parse_boolean(text: &str) -> Option<bool> {
    let is_true = text.eq_ignore_ascii_case("true");
    (is_true || text.eq_ignore_ascii_case("false")).then_some(is_true)
}
