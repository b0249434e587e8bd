//! Date grains and periods, as formulas. Weeks start on Sunday.

use inlay_flow::tiles::template;
use inlay_formula::{Expr, Type};

/// Longer periods reach before the first date that there is.
const MAX_ROLLING_YEARS: u32 = 1_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Grain {
    Hour,
    Day,
    Week,
    Month,
    Quarter,
    Year,
}

#[derive(Clone, Copy)]
pub enum Period {
    /// So many units back from now.
    Rolling(u32, Grain),
    /// The whole one before the current one.
    Previous(Grain),
    ToDate(Grain),
}

/// The months by which the year starts after January.
#[derive(Clone, Copy)]
pub struct Calendar(pub u32);

impl Grain {
    /// The grammar lets through only these names.
    pub fn named(name: &str) -> Self {
        let all = [Self::Hour, Self::Day, Self::Week, Self::Month, Self::Quarter];
        all.into_iter().find(|grain| grain.unit().eq_ignore_ascii_case(name)).unwrap_or(Self::Year)
    }

    fn unit(self) -> &'static str {
        match self {
            Self::Hour => "HOUR",
            Self::Day => "DAY",
            Self::Week => "WEEK",
            Self::Month => "MONTH",
            Self::Quarter => "QUARTER",
            Self::Year => "YEAR",
        }
    }

    fn in_a_year(self) -> u32 {
        match self {
            Self::Hour => 365 * 24,
            Self::Day => 365,
            Self::Week => 52,
            Self::Month => 12,
            Self::Quarter => 4,
            Self::Year => 1,
        }
    }

    /// The name of the column that takes the date's place.
    pub fn column(self) -> &'static str {
        match self {
            Self::Hour | Self::Day => "Date",
            Self::Week => "CalendarWeek",
            Self::Month => "CalendarMonth",
            Self::Quarter => "CalendarQuarter",
            Self::Year => "Year",
        }
    }
}

fn before(time: Expr, count: u32, grain: Grain) -> Expr {
    template("DATE_SUB(@1, @2)", &[time, Expr::interval(Expr::long(count.into()), grain.unit())])
}

fn months_after(time: Expr, months: u32) -> Expr {
    template("DATE_ADD(@1, @2)", &[time, Expr::interval(Expr::long(months.into()), "MONTH")])
}

impl Calendar {
    /// Labels sort in the order of time. A fiscal year is named for the year in which it ends.
    pub fn label(self, grain: Grain, date: Expr) -> Expr {
        let in_fiscal_year =
            || if self.0 == 0 { date.clone() } else { months_after(date.clone(), 12 - self.0) };
        match grain {
            Grain::Hour | Grain::Day => Expr::cast(date, Type::Date),
            Grain::Week => template("DATE_FORMAT(@1, '%X-W%V')", &[date]),
            Grain::Month => template("DATE_FORMAT(@1, '%Y-%m')", &[date]),
            Grain::Quarter => template("CONCAT(YEAR(@1), '-Q', QUARTER(@1))", &[in_fiscal_year()]),
            Grain::Year => template("YEAR(@1)", &[in_fiscal_year()]),
        }
    }

    pub fn contains(self, period: Period, time: Expr) -> Expr {
        let now = template("CURRENT_TIMESTAMP()", &[]);
        let time = Expr::cast(time, Type::DateTime);
        match period {
            Period::Rolling(count, grain) => {
                let start = before(now.clone(), count.min(MAX_ROLLING_YEARS * grain.in_a_year()), grain);
                template("@1 > @2 AND @1 <= @3", &[time, start, now])
            }
            Period::Previous(grain) => {
                let end = self.start(grain, now);
                template("@1 >= @2 AND @1 < @3", &[time, before(end.clone(), 1, grain), end])
            }
            Period::ToDate(grain) => {
                template("@1 >= @2 AND @1 <= @3", &[time, self.start(grain, now.clone()), now])
            }
        }
    }

    fn start(self, grain: Grain, time: Expr) -> Expr {
        let truncated = |time| template("TRUNC(@1, @2)", &[time, Expr::text(grain.unit())]);
        match grain {
            Grain::Week => template("DATE_SUB(TRUNC(@1, 'DAY'), INTERVAL (DAYOFWEEK(@1) - 1) DAY)", &[time]),
            Grain::Quarter | Grain::Year => {
                months_after(truncated(before(time, self.0, Grain::Month)), self.0)
            }
            _ => truncated(time),
        }
    }
}
