//! Reads the query string of the Data API.
//!
//! Clients do not escape a quote inside quotes, so a quote closes only where the grammar could go on after it.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::dates::{Grain, Period};
use crate::{ApiError, Result};

const MAX_LIST_ITEMS: usize = 2_000;
const MAX_INNER_QUOTES: usize = 32;

#[derive(Default)]
pub struct DataQuery {
    pub fields: Vec<String>,
    pub conditions: Vec<Condition>,
    pub group_by: Vec<String>,
    pub grain: Option<(String, Grain)>,
    pub summaries: Vec<(String, Summary)>,
    /// Each name with whether it descends.
    pub order_by: Vec<(String, bool)>,
    pub offset: u64,
    pub limit: Option<u64>,
    pub is_fiscal: bool,
    pub has_beast_modes: bool,
    pub ignores_page_filters: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Summary {
    Sum,
    Average,
    Minimum,
    Maximum,
    Count,
    Unique,
}

pub struct Condition {
    pub field: String,
    pub test: Test,
}

pub enum Test {
    /// One of the page filters' operators. A `None` among its values stands for null.
    Operator(&'static str, Vec<Option<String>>),
    Within(Period),
}

const UNITS: &str = "hour|day|week|month|quarter|year";

/// A field and its operator. The shortest field that an operator can follow is the one meant.
static CONDITION: LazyLock<Regex> = LazyLock::new(|| {
    let end = r"\s*(?:,|$)";
    pattern(&format!(
        r#"^(?:'(?<single>.*?)'|"(?<double>.*?)"|(?<bare>[^'",][^,]*?))(?:
            \s*(?<symbol><=|>=|==|!=|<>|!~|<|>|=|~)
          | \s+(?<word>!?contains)\b
          | \s+(?<list>!?in)\s*\[
          | \s+(?<null>!is\s+null|is\s+not\s+null|is\s+null){end}
          | \s+(?<period>last|todate)\s+(?:(?<count>[0-9]+)\s+)?(?<unit>{UNITS})s?{end}
        )"#
    ))
});
static VALUE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r#"^\s*(?:'(?<single>.*?)'|"(?<double>.*?)"|(?<bare>[^,]*?))\s*(?:,|$)"#));
static LIST_VALUE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r#"^\s*(?:'(?<single>.*?)'|"(?<double>.*?)"|(?<bare>[^,\]]*?))\s*(?:,|(?<close>\])\s*(?:,|$))"#)
});
static ORDER: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r#"^\s*(?:'(?<single>.*?)'|"(?<double>.*?)"|(?<bare>[^,]*?))(?:\s+(?<way>asc|desc)(?:ending)?)?\s*(?:,|$)"#,
    )
});
static GRAIN: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r#"^\s*(?:'(?<single>.*)'|"(?<double>.*)"|(?<bare>.*?))\s+by\s+(?<unit>day|week|month|quarter|year)\s*$"#,
    )
});

fn pattern(source: &str) -> Regex {
    Regex::new(&format!("(?isx){source}")).unwrap_or_else(|error| unreachable!("{error}"))
}

impl DataQuery {
    /// Parameters that are not the Data API's, such as the session's, are passed over.
    pub fn parse(query: &str) -> Result<Self> {
        let mut parsed = Self::default();
        for (name, value) in url::form_urlencoded::parse(query.as_bytes()) {
            if !value.trim().is_empty() {
                parsed
                    .read(&name, value.trim())
                    .map_err(|problem| ApiError::bad_request(format!("{name}: {problem}.")))?;
            }
        }
        let lengths =
            [parsed.fields.len(), parsed.conditions.len(), parsed.group_by.len(), parsed.order_by.len()];
        if lengths.into_iter().any(|length| length > MAX_LIST_ITEMS) {
            return Err(ApiError::bad_request(format!(
                "A parameter may list {MAX_LIST_ITEMS} items at most."
            )));
        }
        Ok(parsed)
    }

    fn read(&mut self, name: &str, text: &str) -> Result<(), String> {
        let count = || text.parse::<u64>().map_err(|_| format!("\"{text}\" is not a count of rows"));
        let is_true = text.eq_ignore_ascii_case("true");
        let mut summarise = |summary| self.summaries.extend(names(text).map(|name| (name, summary)));
        match name.to_ascii_lowercase().as_str() {
            "sum" => summarise(Summary::Sum),
            "avg" => summarise(Summary::Average),
            "min" => summarise(Summary::Minimum),
            "max" => summarise(Summary::Maximum),
            "count" => summarise(Summary::Count),
            "unique" => summarise(Summary::Unique),
            "fields" => self.fields.extend(names(text)),
            "groupby" => self.group_by.extend(names(text)),
            "filter" => self.conditions.extend(conditions(text)?),
            "orderby" => self.order_by.extend(items(&ORDER, text).map(|item| {
                let is_descending =
                    item.name("way").is_some_and(|way| way.as_str().eq_ignore_ascii_case("desc"));
                (unquoted(&item), is_descending)
            })),
            "dategrain" => {
                let expected = || {
                    format!("\"{text}\" is not a field followed by \"by day\", week, month, quarter or year")
                };
                let grain = GRAIN.captures(text).ok_or_else(expected)?;
                self.grain = Some((unquoted(&grain), Grain::named(&grain["unit"])));
            }
            "limit" => self.limit = Some(count()?),
            "offset" => self.offset = count()?,
            "calendar" if text.eq_ignore_ascii_case("fiscal") => self.is_fiscal = true,
            "calendar" if !text.eq_ignore_ascii_case("standard") => {
                return Err(format!("\"{text}\" is neither standard nor fiscal"));
            }
            "usebeastmode" => self.has_beast_modes = is_true,
            "ignorepagefilters" => self.ignores_page_filters = is_true,
            _ => {}
        }
        Ok(())
    }
}

/// Matches `pattern` at the start of the text, and moves past it.
fn take<'a>(pattern: &Regex, rest: &mut &'a str) -> Option<Captures<'a>> {
    let found = pattern.captures(rest)?;
    *rest = &rest[found[0].len()..];
    Some(found)
}

fn items<'a>(pattern: &'a Regex, mut rest: &'a str) -> impl Iterator<Item = Captures<'a>> {
    std::iter::from_fn(move || if rest.trim().is_empty() { None } else { take(pattern, &mut rest) })
        .filter(|item| !unquoted(item).is_empty())
}

fn names(text: &str) -> impl Iterator<Item = String> {
    items(&VALUE, text).map(|item| unquoted(&item))
}

fn unquoted(item: &Captures) -> String {
    let text = ["single", "double", "bare"].iter().find_map(|group| item.name(group));
    text.map(|text| text.as_str().to_owned()).unwrap_or_default()
}

fn conditions(mut rest: &str) -> Result<Vec<Condition>, String> {
    let mut conditions = Vec::new();
    loop {
        rest = rest.trim_start_matches(is_separator);
        if rest.is_empty() {
            return Ok(conditions);
        }
        let Some(head) = take(&CONDITION, &mut rest) else {
            return Err(format!(
                "\"{rest}\" is not a field followed by <, <=, >, >=, =, !=, contains, in […], is null, last or todate"
            ));
        };
        conditions.push(Condition { field: unquoted(&head), test: test(&head, &mut rest)? });
    }
}

fn test(head: &Captures, rest: &mut &str) -> Result<Test, String> {
    let group = |name| head.name(name).map(|found| found.as_str().to_ascii_lowercase());
    if let Some(period) = group("period") {
        let grain = Grain::named(&head["unit"]);
        return Ok(Test::Within(match (period.as_str(), group("count")) {
            ("last", Some(count)) => Period::Rolling(count.parse().unwrap_or(u32::MAX), grain),
            ("last", None) => Period::Previous(grain),
            (_, None) => Period::ToDate(grain),
            (_, Some(_)) => return Err("todate takes no number".to_owned()),
        }));
    }
    if let Some(null) = group("null") {
        let is_negated = null.starts_with('!') || null.contains("not");
        return Ok(Test::Operator(if is_negated { "NOT_IN" } else { "IN" }, vec![None]));
    }
    if let Some(list) = group("list") {
        return Ok(Test::Operator(if list == "in" { "IN" } else { "NOT_IN" }, list_values(rest)?));
    }

    let symbol = group("symbol").or_else(|| group("word")).unwrap_or_default();
    let operator = match symbol.as_str() {
        "<" => "LESS_THAN",
        "<=" => "LESS_THAN_EQUALS_TO",
        ">" => "GREATER_THAN",
        ">=" => "GREAT_THAN_EQUALS_TO",
        "=" | "==" => "EQUALS",
        "!=" | "<>" => "NOT_EQUALS",
        "~" | "contains" => "CONTAINS",
        _ => "NOT_CONTAINS",
    };
    if let Some(value) = quoted_value(rest) {
        return Ok(Test::Operator(operator, vec![Some(value)]));
    }
    let value = take(&VALUE, rest).filter(|value| value.name("bare").is_none_or(|bare| !bare.is_empty()));
    let value = value.ok_or_else(|| format!("{symbol} needs a value after it"))?;
    Ok(Test::Operator(operator, vec![Some(unquoted(&value))]))
}

/// A value may hold a quote and a comma together, so it ends at the first such pair that a condition follows.
fn quoted_value(rest: &mut &str) -> Option<String> {
    let text = rest.trim_start();
    let quote = text.chars().next().filter(|first| ['"', '\''].contains(first))?;
    let is_followed_well = |&end: &usize| {
        let after = text[end + 1..].trim_start();
        let next = after.trim_start_matches(is_separator);
        next.is_empty() || (after.starts_with(',') && CONDITION.is_match(next))
    };
    let end = text
        .match_indices(quote)
        .skip(1)
        .take(MAX_INNER_QUOTES)
        .map(|(end, _)| end)
        .find(is_followed_well)?;
    *rest = &text[end + 1..];
    Some(text[1..end].to_owned())
}

fn is_separator(letter: char) -> bool {
    letter.is_whitespace() || letter == ','
}

fn list_values(rest: &mut &str) -> Result<Vec<Option<String>>, String> {
    let mut values = Vec::new();
    loop {
        let item = take(&LIST_VALUE, rest).ok_or("a list in [ has no ] at its end")?;
        match item.name("bare").map(|bare| bare.as_str()) {
            Some("") => {}
            Some("null") => values.push(None),
            _ => values.push(Some(unquoted(&item))),
        }
        if item.name("close").is_some() {
            return Ok(values);
        }
    }
}
