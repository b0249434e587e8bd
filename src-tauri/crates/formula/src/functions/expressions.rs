//! Formulas as values. An EXPRESSION is stored as canonical text, and only ever changed as a tree.

use super::logic::coalesce;
use super::{Definition, row};
use crate::convert::to_expression;
use crate::engine::{Call, Reason, RowResult, Text, Typed};
use crate::error::Result;
use crate::limits::{MAX_DEPTH, MAX_SOURCE_BYTES};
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

    // Rows often hold the same expressions, and a large one is slow to parse.
    let (mut last_texts, mut last_result) = (Vec::<String>::new(), Ok(String::new()));
    let filled = call.clone().write_from_all(move |texts, out| -> RowResult<()> {
        if last_texts != texts {
            last_texts = texts.iter().map(|text| text.to_string()).collect();
            last_result = fill_template(texts[0], &texts[1..]);
        }
        out.push_str(last_result.as_ref().map_err(Reason::clone)?);
        Ok(())
    })?;
    Ok(to_expression(call.with([filled])))
}

fn fill_template(template: &str, fillers: &[&str]) -> RowResult<String> {
    const TOO_LONG: Reason = Reason::Template("The expression is too long: the limit is 4 MiB");
    let parse =
        |text: &str| parse_template(text).map_err(|error| format!("The expression cannot be made. {error}"));

    // The length is checked first, so that nothing large is parsed only to be refused.
    let mut tree = parse(template)?;
    if filled_length(&tree, fillers) > MAX_SOURCE_BYTES {
        return Err(TOO_LONG);
    }
    substitute(&mut tree, &fillers.iter().map(|text| parse(text)).collect::<Result<Vec<_>, _>>()?);
    let text = tree.to_string();
    if text.len() > MAX_SOURCE_BYTES {
        return Err(TOO_LONG);
    }

    // What is stored must parse again. A level of the tree takes only a few of the parser's.
    if height(&tree) > MAX_DEPTH / 8 {
        parse(&text)?;
    }
    Ok(text)
}

/// How much text the fillers would bring into a template.
fn filled_length(template: &Expr, fillers: &[&str]) -> usize {
    match template.node {
        Node::Placeholder(number) => fillers.get(number - 1).map_or(0, |filler| filler.len()),
        _ => template.children().into_iter().map(|child| filled_length(child, fillers)).sum(),
    }
}

/// Unlike other walks, this one also counts the templates within the tree.
fn height(expr: &Expr) -> usize {
    1 + expr.children().into_iter().chain(expr.template()).map(height).max().unwrap_or(0)
}

fn substitute(expr: &mut Expr, fillers: &[Expr]) {
    let Node::Placeholder(number) = &mut expr.node else {
        return expr.children_mut().into_iter().for_each(|child| substitute(child, fillers));
    };
    match fillers.get(*number - 1) {
        Some(filler) => *expr = filler.clone(),
        None => *number -= fillers.len(),
    }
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
