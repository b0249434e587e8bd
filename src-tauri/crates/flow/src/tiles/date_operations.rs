use super::info::{Category, Choices, Evidence, TileInfo, choice};
use super::shared::calculations::{self, Calculation};
use super::{Tile, settings};
use crate::Result;
use crate::plan::Plan;
use crate::planner::Planning;

const DATE: &[&str] = &["Date"];
const SHIFTED: &[&str] = &["Date", "Amount"];
const TWO: &[&str] = &["Date", "Minus date"];

const OPERATIONS: Choices = Choices {
    field: "calcType",
    options: &[
        choice("ADD_YEARS", "Add years").computing("DATE_ADD(@1, INTERVAL @2 YEAR)", SHIFTED),
        choice("ADD_MONTHS", "Add months").computing("DATE_ADD(@1, INTERVAL @2 MONTH)", SHIFTED),
        choice("ADD_WEEKS", "Add weeks").computing("DATE_ADD(@1, INTERVAL @2 WEEK)", SHIFTED),
        choice("ADD_DAYS", "Add days").computing("DATE_ADD(@1, INTERVAL @2 DAY)", SHIFTED),
        choice("ADD_HOURS", "Add hours").computing("DATE_ADD(@1, INTERVAL @2 HOUR)", SHIFTED),
        choice("ADD_MINUTES", "Add minutes").computing("DATE_ADD(@1, INTERVAL @2 MINUTE)", SHIFTED),
        choice("ADD_SECONDS", "Add seconds").computing("DATE_ADD(@1, INTERVAL @2 SECOND)", SHIFTED),
        choice("ADD_MILLISECONDS", "Add milliseconds")
            .computing("DATE_ADD(@1, INTERVAL @2 MILLISECOND)", SHIFTED),
        choice("ADD_SUBTRACT_DATE", "Add an interval, or days")
            .computing("ADDDATE(@1, @2)", &["Date", "Interval"]),
        choice("DATE_DIFF", "Difference in days").computing("DATEDIFF(@1, @2)", TWO),
        choice("DATE_WORKING_DIFF", "Difference in working days").computing("DATE_WORKING_DIFF(@2, @1)", TWO),
        choice("DATE_DIFF_HR", "Difference in hours")
            .computing("DIV(EPOCH_MILLIS(@1) - EPOCH_MILLIS(@2), 3600000)", TWO),
        choice("DATE_DIFF_MN", "Difference in minutes")
            .computing("DIV(EPOCH_MILLIS(@1) - EPOCH_MILLIS(@2), 60000)", TWO),
        choice("DATE_DIFF_SEC", "Difference in seconds")
            .computing("DIV(EPOCH_MILLIS(@1) - EPOCH_MILLIS(@2), 1000)", TWO),
        choice("DATE_DIFF_MSEC", "Difference in milliseconds")
            .computing("EPOCH_MILLIS(@1) - EPOCH_MILLIS(@2)", TWO),
        choice("YEAR_OF_DATE", "Year").computing("YEAR(@1)", DATE),
        choice("QUARTER_OF_DATE", "Quarter").computing("QUARTER(@1)", DATE),
        choice("MONTH_OF_DATE", "Month").computing("MONTH(@1)", DATE),
        choice("WEEK_OF_YEAR", "Week of the year").computing("WEEK(@1, 0)", DATE),
        choice("DAY_OF_YEAR", "Day of the year").computing("DAYOFYEAR(@1)", DATE),
        choice("DAY_OF_MONTH", "Day of the month").computing("DAYOFMONTH(@1)", DATE),
        choice("DAY_OF_WEEK", "Day of the week, Sunday 1").computing("DAYOFWEEK(@1)", DATE),
    ],
};

settings! {
    pub struct DateOperationsSettings {
        pub calculations: Vec<Calculation>,
    }
}

impl Tile for DateOperationsSettings {
    const INFO: TileInfo = TileInfo {
        details: "Operands are given as in Calculator. A negative amount subtracts. Differences are the first date minus \
                  the second, in whole units.",
        evidence: Evidence::Guessed,
        initial: r#"{"calculations": [{"calcType": "ADD_DAYS"}]}"#,
        choices: &[OPERATIONS],
        columns: calculations::COLUMNS,
        formulas: calculations::FORMULAS,
        ..TileInfo::new(
            "Date Operations",
            Category::Calculate,
            "Adds to dates, subtracts them, and takes them apart.",
        )
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        calculations::plan(&self.calculations, &OPERATIONS, tile)
    }
}
