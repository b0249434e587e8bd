//! From a column's evidence and the user's choices to the one way in which it is read.

use super::{
    Evidence, Habits,
    evidence::{Allows, Shows},
    pattern::DatePattern,
};
use crate::{
    BadValues, DateOrder, DecimalMark, Error, ReadOptions, ReadType, Result,
    error::{listed, quoted},
};

/// What the user chose for one column.
#[derive(Clone, Debug, Default)]
pub struct Choice {
    pub ty: Option<ReadType>,
    pub pattern: Option<DatePattern>,
    pub nulls_bad_values: bool,
}

impl Choice {
    /// One choice for each name.
    pub fn for_columns(names: &[String], options: &ReadOptions) -> Result<Vec<Self>> {
        let mut choices = vec![Self::default(); names.len()];
        for column in &options.columns {
            let name = quoted(&column.name);
            let exact = names.iter().position(|name| *name == column.name);
            let mut similar =
                (0..names.len()).filter(|index| names[*index].eq_ignore_ascii_case(&column.name));
            let index =
                exact.or_else(|| similar.next().filter(|_| similar.next().is_none())).ok_or_else(|| {
                    Error::new(format!(
                        "there are read settings for a column {name}, but the columns are {}",
                        listed(names.iter().take(20))
                    ))
                })?;
            let pattern = column.date_pattern.as_deref().filter(|text| !text.is_empty()).map(|text| {
                DatePattern::new(text).ok_or_else(|| {
                    Error::new(format!(
                        "the date pattern {} of column {name} is not valid. Write it like dd.MM.yyyy HH:mm",
                        quoted(text)
                    ))
                })
            });
            let pattern = pattern.transpose()?;
            let implied = pattern
                .as_ref()
                .map(|pattern| if pattern.has_time() { ReadType::DateTime } else { ReadType::Date });
            let nulls_bad_values = column.bad_values == Some(BadValues::Null);
            choices[index] = Self { ty: column.ty.or(implied), pattern, nulls_bad_values };
        }
        Ok(choices)
    }

    /// Evidence of nothing yet, limited to what the choice leaves open.
    pub fn blank_evidence(&self, habits: &Habits) -> Evidence {
        let open = self.ty.map(|ty| match ty {
            ReadType::Long | ReadType::Double | ReadType::Decimal => Allows::NUMBERS,
            ReadType::Date | ReadType::DateTime if self.pattern.is_none() => Allows::DATES,
            _ => Allows::empty(),
        });
        Evidence::new(habits, open)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reading {
    pub ty: ReadType,
    pub mark: DecimalMark,
    pub order: DateOrder,
    pub doubt: Option<Doubt>,
}

/// Why the user should be told about a reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    AssumedMark,
    AssumedOrder,
    /// `"1,2"` between commas may as well be a list.
    CommaBetweenCommas,
    MixedMarks,
    MixedOrders,
    Units,
}

impl Reading {
    pub fn decide(evidence: &Evidence, choice: &Choice, habits: &Habits) -> Self {
        let text = Self {
            ty: ReadType::String,
            mark: DecimalMark::Point,
            order: DateOrder::MonthFirst,
            doubt: None,
        };
        let (allows, shows) = (evidence.allows, evidence.shows);
        let mut reading = match choice.ty {
            Some(ty) => Self { ty, ..text },
            None if !shows.contains(Shows::TYPE) || allows.is_empty() => return text,
            None if allows.contains(Allows::BOOLEAN) => return Self { ty: ReadType::Boolean, ..text },
            None if allows.contains(Allows::DURATION) => return Self { ty: ReadType::Duration, ..text },
            None if allows == Allows::NUMBER => return Self { doubt: Some(Doubt::MixedMarks), ..text },
            None if allows == Allows::DATE => return Self { doubt: Some(Doubt::MixedOrders), ..text },
            None if shows.contains(Shows::UNIT) => return Self { doubt: Some(Doubt::Units), ..text },
            None => text,
        };
        if allows.contains(Allows::NUMBER) {
            reading.decide_mark(evidence, habits);
            reading.ty = choice.ty.unwrap_or(number_type(shows, reading.mark));
        } else if allows.contains(Allows::DATE) {
            let known = habits.chosen_order.or(evidence.proven_order()).or(habits.proven_order);
            reading.order = known.unwrap_or(habits.locale_order);
            reading.doubt =
                (known.is_none() && shows.contains(Shows::TWO_MEANINGS)).then_some(Doubt::AssumedOrder);
            reading.ty = choice.ty.unwrap_or(if shows.contains(Shows::TIME) {
                ReadType::DateTime
            } else {
                ReadType::Date
            });
        }
        reading
    }

    fn decide_mark(&mut self, evidence: &Evidence, habits: &Habits) {
        let has_commas = evidence.shows.contains(Shows::COMMA);
        let is_ambiguous = evidence.shows.contains(Shows::TWO_MEANINGS);
        // Between commas, 1.234 is an ordinary fraction in every locale.
        let ordinary = (!has_commas && habits.delimiter == Some(b',')).then_some(DecimalMark::Point);
        let known = habits.chosen_mark.or(evidence.proven_mark()).or(ordinary).or(habits.proven_mark);
        // Semicolons between fields are the usual sign that commas are taken for fractions.
        let suggests_comma = habits.delimiter == Some(b';');
        self.mark = known.unwrap_or(if suggests_comma && has_commas {
            DecimalMark::Comma
        } else {
            habits.locale_mark
        });
        let is_expected = self.mark == DecimalMark::Point && !has_commas && !suggests_comma;
        self.doubt = (known.is_none() && is_ambiguous && !is_expected).then_some(Doubt::AssumedMark);
        let expects_point = habits.chosen_mark.unwrap_or(habits.locale_mark) == DecimalMark::Point;
        if self.mark == DecimalMark::Comma
            && expects_point
            && habits.delimiter == Some(b',')
            && evidence.proven_mark().is_some()
        {
            self.doubt = Some(Doubt::CommaBetweenCommas);
        }
    }

    /// Whether more rows could replace an assumption with proof.
    pub fn is_assumed(&self) -> bool {
        matches!(self.doubt, Some(Doubt::AssumedMark | Doubt::AssumedOrder))
    }

    pub fn warning(&self, name: &str, evidence: &Evidence) -> Option<String> {
        let column = quoted(name);
        let example = quoted(evidence.ambiguous.as_deref().unwrap_or_default());
        let Some(doubt) = self.doubt else {
            let stray = evidence.strays.example()?;
            let cause = if stray == name {
                "the header is repeated among the rows".to_owned()
            } else {
                format!("of {}", quoted(stray))
            };
            return Some(format!(
                "column {column} is text because {cause}, though most of its values are numbers or dates. To read those, set its type (--type) and make bad values null (--bad-values)"
            ));
        };
        Some(match doubt {
            Doubt::AssumedMark => {
                let mark = if self.mark == DecimalMark::Point { "point" } else { "comma" };
                format!(
                    "numbers such as {example} in column {column} are ambiguous, and were read with a decimal {mark}. Set the decimal mark (--decimal-mark) or the locale to decide"
                )
            }
            Doubt::AssumedOrder => {
                let order =
                    if self.order == DateOrder::DayFirst { "day before month" } else { "month before day" };
                format!(
                    "dates such as {example} in column {column} are ambiguous, and were read {order} as the locale has it. Set the date order (--date-order) or the locale (--locale) if that is wrong"
                )
            }
            Doubt::CommaBetweenCommas => format!(
                "column {column} was read as numbers with a decimal comma. Set the decimal mark (--decimal-mark) to confirm that, or its type (--type) to STRING"
            ),
            Doubt::MixedMarks => format!(
                "column {column} stays text because its numbers do not all fit one decimal mark. Set the decimal mark (--decimal-mark) and the column's type (--type) to find the odd ones"
            ),
            Doubt::MixedOrders => format!(
                "column {column} stays text because its dates do not all fit one order of day and month. Set the date order (--date-order) and the column's type (--type) to find the odd ones"
            ),
            Doubt::Units => format!(
                "column {column} stays text because of its currency or percent signs. Set its type (--type) to DOUBLE or DECIMAL to read the amounts"
            ),
        })
    }
}

fn number_type(shows: Shows, mark: DecimalMark) -> ReadType {
    let fraction =
        if mark == DecimalMark::Point { Shows::FRACTION_BY_POINT } else { Shows::FRACTION_BY_COMMA };
    match (
        shows.contains(fraction),
        shows.contains(Shows::LONG_DIGITS),
        shows.contains(Shows::BEYOND_DECIMAL),
    ) {
        (false, ..) => ReadType::Long,
        (true, false, _) => ReadType::Double,
        (true, true, false) => ReadType::Decimal,
        (true, true, true) => ReadType::String,
    }
}
