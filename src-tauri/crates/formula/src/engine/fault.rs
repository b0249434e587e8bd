//! Rows that failed. A message is only written for the one that is finally reported.

use std::sync::Arc;

use arrow::array::{Array, AsArray};
use arrow::buffer::BooleanBuffer;

use super::Value;
use crate::error::shorten;
use crate::syntax::quote_text;
use crate::{Context, RowError, Span, Type};

pub(crate) type RowResult<T> = Result<T, Reason>;

#[derive(Debug, Clone)]
pub(crate) enum Reason {
    /// `{0}`, `{1}` and so on stand for the row's arguments.
    Template(&'static str),
    Message(Arc<str>),
    /// The first argument is itself the message.
    Argument,
}

impl From<&'static str> for Reason {
    fn from(template: &'static str) -> Reason {
        Reason::Template(template)
    }
}

impl From<String> for Reason {
    fn from(message: String) -> Reason {
        Reason::Message(message.into())
    }
}

impl Reason {
    pub fn into_error(self, arguments: &[Value], row: usize, span: Span) -> RowError {
        let argument =
            |index: usize| arguments.get(index).map(|value| value.array.slice(row & value.index_mask(), 1));
        let message = match self {
            Reason::Message(message) => message.to_string(),
            Reason::Argument => match argument(0).filter(|text| text.is_valid(0)) {
                Some(text) => shorten(text.as_string_view().value(0), 2_000),
                None => "The formula raised an error with no message".to_owned(),
            },
            Reason::Template(template) => {
                let mut pieces = template.split('{');
                let mut message = pieces.next().unwrap_or_default().to_owned();
                for (index, rest) in pieces.filter_map(|piece| piece.split_once('}')) {
                    message.extend(index.parse().ok().and_then(argument).as_ref().map(quote_value));
                    message.push_str(rest);
                }
                message
            }
        };
        RowError { message, row, span }
    }
}

fn quote_value(value: &arrow::array::ArrayRef) -> String {
    match crate::convert(value, Type::String, &Context::default()) {
        Ok(text) if text.is_valid(0) => {
            let text = shorten(text.as_string_view().value(0), 200);
            if value.as_string_view_opt().is_some() { quote_text(&text) } else { text }
        }
        _ => "NULL".to_owned(),
    }
}

#[derive(Debug)]
pub(super) struct Failure {
    /// Among the rows of the node that is being evaluated now.
    pub row: u32,
    /// Among the rows that the failing function was given.
    pub argument_row: u32,
    pub reason: Reason,
}

/// The failures of one function on one set of rows.
#[derive(Debug)]
pub(super) struct Fault {
    pub span: Span,
    pub arguments: Vec<Value>,
    /// In order of row.
    pub failures: Vec<Failure>,
}

/// In order of evaluation, so a row's first entry is its cause and any others are mere consequences.
#[derive(Debug, Default)]
pub(crate) struct Faults(pub(super) Vec<Fault>);

impl Faults {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Takes over the faults of a subset, which was made of these rows.
    pub(super) fn adopt(&mut self, mut subset: Faults, rows: &[u32]) {
        for failure in subset.0.iter_mut().flat_map(|fault| &mut fault.failures) {
            failure.row = rows[failure.row as usize];
        }
        self.0.append(&mut subset.0);
    }

    pub fn rows(&self, len: usize) -> BooleanBuffer {
        let failures = self.0.iter().flat_map(|fault| &fault.failures);
        super::branch::mask_of(failures.map(|failure| failure.row as usize), len)
    }

    /// The error of the earliest row that failed.
    pub fn into_result(self) -> Result<(), RowError> {
        let firsts = self.0.iter().filter_map(|fault| Some((fault, fault.failures.first()?)));
        let Some((fault, failure)) = firsts.min_by_key(|(_, failure)| failure.row) else { return Ok(()) };
        let error =
            failure.reason.clone().into_error(&fault.arguments, failure.argument_row as usize, fault.span);
        Err(RowError { row: failure.row as usize, ..error })
    }
}
