//! What a function's definition holds.

use super::FunctionHelp;
use crate::aggregate::Plan;
use crate::engine::{Call, Typed};
use crate::error::Result;
use crate::window::WindowPlan;
use crate::{Error, Span, syntax};

pub(crate) type RowBody = fn(Call) -> Result<Typed>;
type AggregateBody = fn(Call, &syntax::Call) -> Result<Plan>;
type WindowBody = fn(Call, &syntax::Call) -> Result<WindowPlan>;

pub(crate) struct Definition {
    /// The main name and its parameters. Those in square brackets are optional, and `...` repeats the last.
    signature: &'static str,
    name_length: usize,
    aliases: &'static [&'static str],
    help: &'static str,
    /// A formula and what it gives.
    example: [&'static str; 2],
    /// The fewest and the most arguments.
    counts: (usize, usize),
    modifiers: &'static [Modifier],
    pub body: Body,
}

#[derive(Clone, Copy)]
pub(crate) enum Body {
    Row(RowBody),
    Aggregate(AggregateBody),
    Window(WindowBody),
}

/// A clause that only some calls may have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Modifier {
    Distinct,
    IgnoreNulls,
    OrderBy,
    Separator,
}

pub(super) const fn row(
    signature: &'static str,
    help: &'static str,
    example: [&'static str; 2],
    body: RowBody,
) -> Definition {
    Definition::new(signature, help, example, Body::Row(body))
}

pub(super) const fn aggregate(
    signature: &'static str,
    help: &'static str,
    example: [&'static str; 2],
    body: AggregateBody,
) -> Definition {
    Definition::new(signature, help, example, Body::Aggregate(body))
}

pub(super) const fn window(
    signature: &'static str,
    help: &'static str,
    example: [&'static str; 2],
    body: WindowBody,
) -> Definition {
    Definition::new(signature, help, example, Body::Window(body))
}

impl Definition {
    const fn new(
        signature: &'static str,
        help: &'static str,
        example: [&'static str; 2],
        body: Body,
    ) -> Definition {
        let bytes = signature.as_bytes();
        let mut name_length = 0;
        while name_length < bytes.len() && bytes[name_length] != b'(' {
            name_length += 1;
        }
        let counts = argument_counts(bytes.split_at(name_length).1);
        Definition { signature, name_length, aliases: &[], help, example, counts, modifiers: &[], body }
    }

    pub(super) const fn also(self, aliases: &'static [&'static str]) -> Definition {
        Definition { aliases, ..self }
    }

    /// For a signature whose keywords hide its count of arguments.
    pub(super) const fn taking(self, fewest: usize, most: usize) -> Definition {
        Definition { counts: (fewest, most), ..self }
    }

    pub(super) const fn allowing(self, modifiers: &'static [Modifier]) -> Definition {
        Definition { modifiers, ..self }
    }

    pub fn name(&self) -> &'static str {
        &self.signature[..self.name_length]
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &'static str> {
        [self.name()].into_iter().chain(self.aliases.iter().copied())
    }

    pub(super) fn help(&self, name: &str, category: &str) -> FunctionHelp {
        let (main, [example, result]) = (self.name(), self.example);
        FunctionHelp {
            name: name.to_owned(),
            signature: self.signature.replacen(main, name, 1),
            help: if name == main {
                self.help.to_owned()
            } else {
                format!("{} The same as {main}.", self.help)
            },
            category: category.to_owned(),
            example: example.replacen(main, name, 1),
            result: result.to_owned(),
        }
    }

    /// Checks the shape of a call: its count of arguments and its clauses.
    pub fn check(&self, call: &syntax::Call, span: Span) -> Result<()> {
        let (name, signature, given) =
            (self.name(), self.signature, call.arguments.len() + usize::from(call.has_star));
        let refuse = |message: String| Err(Error::new(message, span));
        if given < self.counts.0 || given > self.counts.1 {
            let plural = |count: usize| format!("{count} argument{}", if count == 1 { "" } else { "s" });
            let expected = match self.counts {
                (_, 0) => "no arguments".to_owned(),
                (fewest, usize::MAX) => format!("at least {}", plural(fewest)),
                (fewest, most) if fewest == most => plural(most),
                (fewest, most) => {
                    format!("{fewest} {} {most} arguments", if most == fewest + 1 { "or" } else { "to" })
                }
            };
            return refuse(format!("{name} takes {expected}, but has {given}. Write {signature}"));
        }
        let clauses = [
            (call.is_distinct, Modifier::Distinct, "DISTINCT"),
            (call.ignores_nulls, Modifier::IgnoreNulls, "IGNORE NULLS"),
            (!call.order_by.is_empty(), Modifier::OrderBy, "ORDER BY"),
            (call.separator.is_some(), Modifier::Separator, "SEPARATOR"),
        ];
        if let Some((.., clause)) =
            clauses.iter().find(|(is_used, modifier, _)| *is_used && !self.modifiers.contains(modifier))
        {
            return refuse(format!("{name} does not take {clause}"));
        }
        match (self.body, &call.over) {
            (Body::Row(_), Some(_)) => {
                refuse(format!("{name} is not a window function, so it does not take OVER"))
            }
            (Body::Window(_), None) if name != "ROW_NUMBER" => {
                refuse(format!("{name} is a window function, so it needs OVER (…) in a SQL tile"))
            }
            _ => Ok(()),
        }
    }
}

/// Counts the parameters in text such as `(text, start[, length])`.
const fn argument_counts(parameters: &[u8]) -> (usize, usize) {
    let (mut fewest, mut most, mut depth, mut is_expecting) = (0, 0, 0, false);
    let mut index = 0;
    while index < parameters.len() {
        match parameters[index] {
            b'(' | b',' => is_expecting = true,
            b'[' => depth += 1,
            b']' => depth -= 1,
            b'.' => return (fewest, usize::MAX),
            b')' => break,
            b'a'..=b'z' if is_expecting => {
                is_expecting = false;
                most += 1;
                fewest += (depth == 0) as usize;
            }
            _ => {}
        }
        index += 1;
    }
    (fewest, most)
}
