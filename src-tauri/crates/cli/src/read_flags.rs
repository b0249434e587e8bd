//! The command line's overrides for how files are read.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use inlay_files::{BadValues, DateOrder, DecimalMark, RaggedRows, ReadOptions, ReadType};

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Reading files (each is detected unless given)")]
pub struct ReadFlags {
    /// Such as utf-8, utf-16le, windows-1252 or shift_jis
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// One character, or "tab"
    #[arg(long, value_name = "CHARACTER")]
    delimiter: Option<String>,
    /// One character, or "none"
    #[arg(long, value_name = "CHARACTER")]
    quote: Option<String>,
    /// A sheet's name or number, or the key of the records in a JSON object
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// How many rows stand above the table
    #[arg(long, value_name = "N")]
    skip_rows: Option<u32>,
    /// How many rows stand below the table, not counting blank ones
    #[arg(long, value_name = "N")]
    skip_footer: Option<u32>,
    /// The table's first row names its columns
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// The table's first row is data
    #[arg(long)]
    no_header: bool,
    /// Read a row without any value as a row of nulls
    #[arg(long, conflicts_with = "skip_blank_rows")]
    keep_blank_rows: bool,
    /// Leave out blank rows even if there is only one column
    #[arg(long)]
    skip_blank_rows: bool,
    /// What to do with a row that has more or fewer fields than the header
    #[arg(long, value_name = "RULE", value_parser = one_of([("fail", RaggedRows::Fail), ("pad", RaggedRows::Pad), ("skip", RaggedRows::Skip)]))]
    ragged_rows: Option<RaggedRows>,
    /// Drop the spaces around unquoted text
    #[arg(long, conflicts_with = "no_trim")]
    trim: bool,
    /// Keep the spaces around unquoted text
    #[arg(long)]
    no_trim: bool,
    /// What stands before a fraction
    #[arg(long, value_name = "MARK", value_parser = one_of([("point", DecimalMark::Point), ("comma", DecimalMark::Comma)]))]
    decimal_mark: Option<DecimalMark>,
    /// Whether 01/02/2031 has the day or the month first
    #[arg(long, value_name = "ORDER", value_parser = one_of([("dmy", DateOrder::DayFirst), ("mdy", DateOrder::MonthFirst)]))]
    date_order: Option<DateOrder>,
    /// What stands for null among numbers and dates, in place of NA, NULL and the like; may be repeated
    #[arg(long = "null-value", value_name = "TEXT", allow_hyphen_values = true)]
    null_values: Vec<String>,
    /// A column's type, such as zip=STRING; may be repeated
    #[arg(long = "type", value_name = "COLUMN=TYPE", value_parser = parse_type)]
    types: Vec<(String, ReadType)>,
    /// A column's date pattern, such as day=dd.MM.yyyy; may be repeated
    #[arg(long = "date-pattern", value_name = "COLUMN=PATTERN", value_parser = split_setting)]
    date_patterns: Vec<(String, String)>,
    /// "fail" or "null", for values that do not fit a given type: in one column, or in all
    #[arg(long, value_name = "[COLUMN=]RULE", value_parser = parse_bad_values)]
    bad_values: Vec<(Option<String>, BadValues)>,
}

impl ReadFlags {
    /// Makes the flags hold for every file that a flow reads.
    pub fn applied_to(self, environment: inlay_flow::Environment) -> inlay_flow::Environment {
        let read_override = std::sync::Arc::new(move |options: &mut ReadOptions| self.apply(options));
        inlay_flow::Environment { read_override: Some(read_override), ..environment }
    }

    /// Lays the flags that were given over `options`.
    pub fn apply(&self, options: &mut ReadOptions) {
        fn lay<T: Clone>(option: &mut Option<T>, flag: &Option<T>) {
            *option = flag.clone().or(option.take());
        }
        let switch = |on: bool, off: bool| (on || off).then_some(on);
        lay(&mut options.encoding, &self.encoding);
        lay(&mut options.delimiter, &self.delimiter);
        lay(&mut options.quote, &self.quote);
        lay(&mut options.sheet, &self.sheet);
        lay(&mut options.skip_rows, &self.skip_rows);
        lay(&mut options.skip_footer, &self.skip_footer);
        lay(&mut options.header, &switch(self.header, self.no_header));
        lay(&mut options.keep_blank_rows, &switch(self.keep_blank_rows, self.skip_blank_rows));
        lay(&mut options.ragged_rows, &self.ragged_rows);
        lay(&mut options.trim, &switch(self.trim, self.no_trim));
        lay(&mut options.decimal_mark, &self.decimal_mark);
        lay(&mut options.date_order, &self.date_order);
        lay(&mut options.null_values, &(!self.null_values.is_empty()).then(|| self.null_values.clone()));

        for (name, ty) in &self.types {
            options.column_mut(name).ty = Some(*ty);
        }
        for (name, pattern) in &self.date_patterns {
            options.column_mut(name).date_pattern = Some(pattern.clone());
        }
        for (name, rule) in &self.bad_values {
            match name {
                Some(name) => options.column_mut(name).bad_values = Some(*rule),
                None => options.columns.iter_mut().for_each(|column| column.bad_values = Some(*rule)),
            }
        }
    }
}

fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    choices: [(&'static str, T); N],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.map(|(name, _)| name)).try_map(move |given| {
        choices
            .iter()
            .find(|(name, _)| *name == given)
            .map(|(_, value)| *value)
            .ok_or("this is not one of the choices")
    })
}

/// Splits at the last equals sign, since a column's name may hold one.
fn split_setting(text: &str) -> Result<(String, String), String> {
    let (column, value) = text.rsplit_once('=').ok_or("give the column's name, then =, then its setting")?;
    Ok((column.to_owned(), value.to_owned()))
}

fn parse_type(text: &str) -> Result<(String, ReadType), String> {
    let (column, name) = split_setting(text)?;
    let ty = inlay_formula::Type::parse(&name).and_then(|ty| ReadType::parse(ty.name()));
    Ok((column, ty.ok_or_else(|| format!("the types are {}", ReadType::ALL.map(ReadType::name).join(", ")))?))
}

fn parse_bad_values(text: &str) -> Result<(Option<String>, BadValues), String> {
    let (column, rule) =
        split_setting(text).map_or((None, text.to_owned()), |(column, rule)| (Some(column), rule));
    match rule.as_str() {
        "fail" => Ok((column, BadValues::Fail)),
        "null" => Ok((column, BadValues::Null)),
        _ => Err("the rules are fail and null".into()),
    }
}
