use crate::{DateOrder, DecimalMark, ReadOptions, Result, zone::Zone};

const NULL_MARKERS: [&str; 25] = [
    "NA",
    "N/A",
    "#N/A",
    "#NA",
    "<NA>",
    "n.a.",
    "NULL",
    "(null)",
    "None",
    "nil",
    "NaN",
    "NaT",
    "\\N",
    "-",
    "--",
    "–",
    "—",
    "?",
    ".",
    "#DIV/0!",
    "#VALUE!",
    "#REF!",
    "#NUM!",
    "0000-00-00",
    "0000-00-00 00:00:00",
];

const DECIMAL_COMMA_LANGUAGES: &str = "af az be bg bs ca cs da de el es et eu fi fr gl hr hu hy id is it ka kk lt lv \
    mk nb nl nn no pl pt ro ru sk sl sq sr sv tr uk uz vi";
const DECIMAL_POINT_REGIONS: &str = "ch li mx us pr gt hn ni pa pe sv do";
/// Those who write the year first put the month before the day.
const MONTH_FIRST_LANGUAGES: &str = "ja ko zh hu lt mn fil";

/// What holds for every column of a table: the user's settings, and what to assume when values cannot tell.
#[derive(Clone, Debug)]
pub struct Habits {
    pub zone: Zone,
    pub chosen_mark: Option<DecimalMark>,
    pub chosen_order: Option<DateOrder>,
    pub locale_mark: DecimalMark,
    pub locale_order: DateOrder,
    /// The one mark that the table's other columns prove.
    pub proven_mark: Option<DecimalMark>,
    /// The one order that the table's other columns prove.
    pub proven_order: Option<DateOrder>,
    pub delimiter: Option<u8>,
    null_values: Option<Vec<String>>,
}

impl Habits {
    pub fn new(options: &ReadOptions) -> Result<Self> {
        let locale = options.locale.as_deref().unwrap_or("en-US").to_lowercase();
        let (language, region) = locale.split_once(['-', '_']).unwrap_or((&locale, ""));
        let lists = |list: &str, code: &str| list.split(' ').any(|entry| entry == code);
        let is_french_swiss = (language, region) == ("fr", "ch");
        let uses_comma = lists(DECIMAL_COMMA_LANGUAGES, language)
            && (is_french_swiss || !lists(DECIMAL_POINT_REGIONS, region));
        let is_month_first =
            lists(MONTH_FIRST_LANGUAGES, language) || lists("us ph", region) || locale == "en";
        Ok(Self {
            zone: Zone::parse(options.zone.as_deref())?,
            chosen_mark: options.decimal_mark,
            chosen_order: options.date_order,
            locale_mark: if uses_comma { DecimalMark::Comma } else { DecimalMark::Point },
            locale_order: if is_month_first { DateOrder::MonthFirst } else { DateOrder::DayFirst },
            proven_mark: None,
            proven_order: None,
            delimiter: None,
            null_values: options.null_values.clone(),
        })
    }

    /// Whether trimmed text stands for null in a column of numbers or dates.
    pub fn is_null_marker(&self, text: &str) -> bool {
        match &self.null_values {
            Some(markers) => markers.iter().any(|marker| marker == text),
            None => is_usual_null_marker(text),
        }
    }

    /// Whether the user's markers include ones, such as -999, that would pass for values.
    pub fn has_own_markers(&self) -> bool {
        self.null_values.is_some()
    }
}

pub fn is_usual_null_marker(text: &str) -> bool {
    NULL_MARKERS.iter().any(|marker| marker.eq_ignore_ascii_case(text))
}
