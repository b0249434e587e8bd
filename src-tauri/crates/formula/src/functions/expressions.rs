//! Formulas as values. An EXPRESSION is stored as canonical text, and only ever changed as a tree.

use std::fmt::Write;

use super::logic::coalesce;
use super::{Definition, row};
use crate::convert::to_expression;
use crate::engine::{Call, RowResult, Text, Typed};
use crate::error::Result;
use crate::limits::MAX_SOURCE_BYTES;
use crate::syntax::{parse_template, quote_name, quote_text};
use crate::values::calendar::Instant;
use crate::values::date_text;
use crate::{Error, Expr, Node, Type};

pub(super) const FUNCTIONS: &[Definition] = &[
    row(
        "EXPRESS(template[, expression, ...])",
        "The template as an unevaluated EXPRESSION, with the other arguments in place of @1, @2 and so on.",
        ["EXPRESS(@1 * 2, EXPRESS(`a` + 1))", "(`a` + 1) * 2"],
        fill,
    ),
    row(
        "EXPR_PUSH(template, expression)",
        "Puts an EXPRESSION in place of another's @1, and lowers its other placeholders by one.",
        ["EXPR_PUSH(EXPRESS(@2 - @1), EXPR_COLUMN('a'))", "@1 - `a`"],
        fill,
    ),
    row(
        "EXPR_VALUE(value)",
        "Evaluates its argument and gives the result as a literal EXPRESSION.",
        ["EXPR_VALUE(5 + 5)", "10"],
        literal,
    ),
    row(
        "EXPR_COLUMN(name)",
        "An EXPRESSION that refers to the column with this name, whatever characters it has.",
        ["EXPR_COLUMN('unit price')", "`unit price`"],
        |call| {
            let reference = call.clone().of::<Text>().write(|name, out| out.push_str(&quote_name(name)))?;
            Ok(to_expression(call.with([reference])))
        },
    ),
    row(
        "EXPR_PARSE(text)",
        "Reads text as an EXPRESSION, and fails on bad syntax.",
        ["EXPR_PARSE('ucase( name )')", "UPPER(`name`)"],
        |call| call.convert_all(Type::String)?.argument_as(0, Type::Expression),
    ),
    row(
        "EXPR_FORMAT(expression)",
        "An EXPRESSION's canonical text.",
        ["EXPR_FORMAT(EXPRESS(5+5))", "'5 + 5'"],
        |call| call.convert_all(Type::Expression)?.argument_as(0, Type::String),
    ),
];

fn fill(call: Call) -> Result<Typed> {
    if let Some(other) =
        call.arguments.iter().find(|argument| !matches!(argument.ty, Type::Expression | Type::Null))
    {
        let message = format!(
            "Expected an EXPRESSION here, but this is {}. Make one with EXPR_VALUE, EXPR_COLUMN or EXPR_PARSE",
            other.ty
        );
        return Err(Error::new(message, other.span));
    }
    let filled = call.clone().write_from_all(|texts, out| -> RowResult<()> {
        let parse = |text: &str| {
            parse_template(text).map_err(|error| format!("The expression cannot be made. {error}"))
        };
        let mut template = parse(texts[0])?;
        let fillers =
            texts[1..].iter().map(|text| Ok((parse(text)?, text.len()))).collect::<RowResult<Vec<_>>>()?;
        substitute(&mut template, &fillers, &mut 0)?;
        let _ = write!(out, "{template}");
        // What is stored must parse again, so the limits apply to the whole.
        Ok(parse(out).map(drop)?)
    })?;
    Ok(to_expression(call.with([filled])))
}

/// Each filler comes with the length of its text, and `added` totals those that were used.
fn substitute(expr: &mut Expr, fillers: &[(Expr, usize)], added: &mut usize) -> RowResult<()> {
    let Node::Placeholder(number) = &mut expr.node else {
        return expr.children_mut().into_iter().try_for_each(|child| substitute(child, fillers, added));
    };
    match fillers.get(*number - 1) {
        Some((_, length)) if *added + length > MAX_SOURCE_BYTES => {
            return Err("The expression is too long: the limit is 4 MiB".into());
        }
        Some((filler, length)) => (*expr, *added) = (filler.clone(), *added + length),
        None => *number -= fillers.len(),
    }
    Ok(())
}

fn literal(call: Call) -> Result<Typed> {
    let (ty, value) = (call.ty(0), call.clone());
    let text = match ty {
        Type::Long | Type::Null => value.argument_as(0, Type::String),
        Type::Boolean => {
            value.of::<bool>().write(|truth, out| out.push_str(if truth { "TRUE" } else { "FALSE" }))
        }
        Type::Double => {
            value.of::<f64>().write(|number, out| out.push_str(&Expr::double(number).to_string()))
        }
        Type::String => value.of::<Text>().write(|text, out| out.push_str(&quote_text(text))),
        Type::Expression => value.of::<Text>().write(|text, out| out.extend(["EXPRESS(", text, ")"])),
        // In UTC, so that it names the same instant wherever it is evaluated.
        Type::DateTime => value.of::<Instant>().write(|instant, out| {
            out.push_str("DATETIME('");
            date_text::write(instant.0, out);
            out.push_str("Z')");
        }),
        Type::Decimal | Type::Date | Type::Duration | Type::Period => {
            value.of::<Text>().write(move |text, out| out.extend([ty.name(), "('", text, "')"]))
        }
    };
    Ok(to_expression(call.with([coalesce(call.with([text?, Typed::text("NULL")]))?])))
}
