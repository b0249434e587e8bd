//! Works out a CSV file's delimiter, header and quoting habits from its first rows.

use super::scan::{Marks, Scanner};
use crate::{
    Error, ReadOptions, Result,
    cells::{
        Quoting,
        header::{self, TableStart},
    },
    error::quoted,
    formats::{check_width, content::Content},
    limits, paths,
};

/// In order of preference when they fit equally well: text holds commas more often than the others.
const DELIMITERS: [u8; 4] = [b'\t', b';', b'|', b','];

pub struct Dialect {
    pub marks: Marks,
    pub quoting: Quoting,
    pub names: Vec<String>,
    pub start: TableStart,
    /// Rows above the table.
    pub skipped_rows: usize,
    /// The offset of the first row of data.
    pub data_offset: u64,
    pub has_quoted_line_ends: bool,
}

/// The first rows under one delimiter.
struct Trial<'a> {
    marks: Marks,
    skipped_rows: usize,
    fields: Vec<Vec<&'a str>>,
    /// Where each row starts, and then where the next would.
    offsets: Vec<usize>,
    start: TableStart,
    has_stray_quotes: bool,
}

impl Dialect {
    pub fn detect(content: &Content, options: &ReadOptions) -> Result<Self> {
        let path = &content.path;
        let head = read_head(content, options)?;
        let quote = match options.quote.as_deref() {
            None => Some(b'"'),
            Some("" | "none") => None,
            Some(text) => Some(parse_mark(text).ok_or_else(|| bad_mark(content, "quote", text))?),
        };
        let chosen = options.delimiter.as_deref().map(|text| {
            parse_mark(text)
                .filter(|mark| Some(*mark) != quote)
                .ok_or_else(|| bad_mark(content, "delimiter", text))
        });
        let declared = declared_delimiter(&head);
        let skip = (options.skip_rows.unwrap_or(0) as usize).max(declared.map_or(0, |_| 1));
        let is_whole = head.len() as u64 == content.length;
        let try_delimiter =
            |delimiter| Trial::new(&head, is_whole, Marks { delimiter, quote }, skip, options);

        let trial = match chosen.transpose()?.or(declared) {
            Some(delimiter) => try_delimiter(delimiter),
            None => {
                let is_tsv = matches!(paths::extension(path).as_str(), "tsv" | "tab");
                let present = DELIMITERS
                    .into_iter()
                    .filter(|mark| Some(*mark) != quote && head.as_bytes().contains(mark));
                let trials = present.map(try_delimiter).filter(|trial| trial.width() > 1);
                let best = trials
                    .filter(|trial| !is_tsv || trial.marks.delimiter == b'\t' || trial.ragged_rows() == 0);
                best.min_by_key(Trial::rank).unwrap_or_else(|| {
                    let has_decimal_commas =
                        head.lines().skip(skip + 1).take(header::SAMPLE_ROWS).all(is_comma_number);
                    try_delimiter(if is_tsv {
                        b'\t'
                    } else if has_decimal_commas && head.contains(',') {
                        b';'
                    } else {
                        b','
                    })
                })
            }
        };
        if head.trim_start().starts_with('<') && paths::extension(path) == "xls" {
            return Err(Error::in_file(
                path,
                "this is a web page or XML under an Excel name. Open it in Excel and save it as xlsx",
            ));
        }
        check_width(path, trial.width())?;
        if trial.fields.is_empty() && !head.trim().is_empty() && skip == 0 {
            return Err(content
                .error_at(0, if is_whole { super::UNCLOSED_QUOTE.to_owned() } else { super::too_long() }));
        }
        Ok(trial.into_dialect(options))
    }
}

/// Enough of the file to hold its first rows.
fn read_head(content: &Content, options: &ReadOptions) -> Result<String> {
    let wanted_lines = options.skip_rows.unwrap_or(0) as usize + 10;
    let mut size = 32 << 10;
    loop {
        let mut bytes = content.read(0..size)?;
        let marks = Marks { delimiter: b',', quote: options.quote.is_none().then_some(b'"') };
        let mut lines = 0;
        Scanner::new(&bytes, 0, marks).split(&mut Vec::new(), |bounds, _| {
            bounds.clear();
            lines += 1;
            lines <= wanted_lines
        });
        if size >= content.length || size > limits::ROW_BYTES as u64 || lines > wanted_lines {
            if size < content.length {
                bytes.truncate(bytes.iter().rposition(u8::is_ascii).map_or(0, |last| last + 1));
            }
            return content.to_text(bytes, 0);
        }
        size = (size * 8).min(limits::ROW_BYTES as u64 + 1);
    }
}

fn parse_mark(text: &str) -> Option<u8> {
    match text.to_ascii_lowercase().as_bytes() {
        b"tab" | b"\\t" => Some(b'\t'),
        b"comma" => Some(b','),
        b"semicolon" => Some(b';'),
        b"pipe" => Some(b'|'),
        b"space" => Some(b' '),
        [mark] if !matches!(mark, b'\n' | b'\r') => text.bytes().next(),
        _ => None,
    }
}

fn bad_mark(content: &Content, setting: &str, text: &str) -> Error {
    Error::in_file(
        &content.path,
        format!("the {setting} must be one ASCII character of its own, not {}", quoted(text)),
    )
}

/// Excel's `sep=;` line.
fn declared_delimiter(head: &str) -> Option<u8> {
    let line = head.split(['\n', '\r']).next()?.trim_matches('"');
    let (word, rest) = line.split_at_checked(4)?;
    let mark =
        rest.bytes().next().filter(|mark| mark.is_ascii() && rest.bytes().all(|byte| byte == *mark))?;
    word.eq_ignore_ascii_case("sep=").then_some(mark)
}

fn is_comma_number(line: &str) -> bool {
    line.matches(',').count() <= 1 && line.bytes().all(|byte| byte.is_ascii_digit() || b",.-".contains(&byte))
}

impl<'a> Trial<'a> {
    fn new(head: &'a str, is_whole: bool, marks: Marks, skip: usize, options: &ReadOptions) -> Self {
        let (mut fields, mut offsets, mut seen) = (Vec::<Vec<&str>>::new(), Vec::new(), 0);
        let mut scanner = Scanner::new(head.as_bytes(), 0, marks);
        let mut cut_row_offset = None;
        let end = scanner.split(&mut Vec::new(), |bounds, first| {
            seen += 1;
            let row = &bounds[first..];
            if !is_whole && row[row.len() - 1] as usize > head.len() {
                cut_row_offset = Some(row[0] as usize);
            } else if seen > skip {
                offsets.push(row[0] as usize);
                let pairs = row.windows(2).take(limits::COLUMNS + 1);
                fields.push(pairs.map(|pair| &head[pair[0] as usize..pair[1] as usize - 1]).collect());
            }
            bounds.clear();
            fields.len() < header::SAMPLE_ROWS
        });
        let open_row_offset = scanner.open_quote.map(|_| {
            let last = offsets.last().copied().unwrap_or(0);
            Scanner::new(head.as_bytes(), last, marks).split(&mut Vec::new(), |_, _| false)
        });
        offsets.push(cut_row_offset.or(open_row_offset).unwrap_or(end));

        let quoting = Quoting { quote: marks.quote, ..Quoting::default() };
        let texts: Vec<Vec<String>> = fields
            .iter()
            .map(|row| row.iter().map(|field| quoting.cell(field).text.chars().take(200).collect()).collect())
            .collect();
        let start = header::find(&texts, options);
        Self { marks, skipped_rows: skip, fields, offsets, start, has_stray_quotes: scanner.has_stray_quotes }
    }

    fn table(&self) -> &[Vec<&'a str>] {
        &self.fields[self.start.row..]
    }

    fn width(&self) -> usize {
        self.table().first().map_or(0, Vec::len)
    }

    fn ragged_rows(&self) -> usize {
        let is_blank = |fields: &[&str]| fields.iter().all(|field| field.trim().is_empty());
        let fits = |row: &Vec<&str>| row.get(self.width()..).map_or_else(|| is_blank(row), is_blank);
        self.table().iter().filter(|row| !fits(row)).count()
    }

    /// Lower is better.
    fn rank(&self) -> impl Ord + use<> {
        let ragged = self.ragged_rows();
        (
            self.has_stray_quotes,
            ragged > 0,
            ragged + self.start.row,
            std::cmp::Reverse((self.width(), self.start.typed_cells)),
        )
    }

    fn into_dialect(self, options: &ReadOptions) -> Dialect {
        let mut quoting = Quoting { quote: self.marks.quote, ..Quoting::default() };
        let first_row = self.table().first().filter(|row| row.len() > 1 || !row[0].trim().is_empty());
        let first_row = first_row.map_or(&[][..], Vec::as_slice);
        let is_padded = |row: &Vec<&str>| {
            row.iter().skip(1).all(|field| field.is_empty() || field.starts_with([' ', '"']))
        };
        let is_spaced = first_row.iter().skip(1).any(|field| field.starts_with(' '))
            && self.table().iter().all(is_padded);
        let is_needlessly_quoted = |field: &&str| {
            quoting.unquote(field).is_some_and(|text| {
                text.chars().all(|character| character.is_alphanumeric() || character == '_')
            })
        };
        let has_bare_null =
            self.table().iter().any(|row| row.len() > 1 && row.iter().any(|field| field.is_empty()));
        quoting.empty_is_null = first_row.iter().any(is_needlessly_quoted) && !has_bare_null;
        quoting.trim = options.trim.unwrap_or(is_spaced);

        let name = |field: &&str| match quoting.unquote(field) {
            _ if !self.start.has_header => String::new(),
            Some(name) if !quoting.empty_is_null => name.into_owned(),
            name => name.as_deref().unwrap_or(field).trim_start_matches('\u{feff}').trim().to_owned(),
        };
        let data_row = self.start.row + usize::from(self.start.has_header && !first_row.is_empty());
        Dialect {
            marks: self.marks,
            quoting,
            names: first_row.iter().map(name).collect(),
            skipped_rows: self.skipped_rows + self.start.row,
            data_offset: self.offsets[data_row] as u64,
            has_quoted_line_ends: self.fields.iter().flatten().any(|field| field.contains(['\n', '\r'])),
            start: self.start,
        }
    }
}
