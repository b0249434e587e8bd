//! Turns a test and its values into a formula. Values are checked here, so the formula cannot fail on a row.

use std::sync::Arc;

use arrow::array::{ArrayRef, StringViewArray};
use inlay_flow::plan::Column;
use inlay_formula::{BinaryOperator, Context, Expr, Type, convert};

use crate::{ApiError, Result};

/// What the operators of filters and policies come down to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Test {
    Among,
    /// Like `Among`, but there must be a value.
    Equal,
    Above,
    AtLeast,
    Below,
    AtMost,
    Between,
    Contains,
    StartsWith,
    EndsWith,
    Like,
}

impl Test {
    pub fn check_count(self, count: usize) -> Result<()> {
        let needed = match self {
            Self::Among => return Ok(()),
            Self::Between if count != 2 => "two values",
            Self::Above | Self::AtLeast | Self::Below | Self::AtMost if count != 1 => "one value",
            _ if count == 0 => "a value",
            _ => return Ok(()),
        };
        let given = if count == 0 { "none".to_owned() } else { count.to_string() };
        Err(ApiError::bad_request(format!("Its operator takes {needed}, but was given {given}.")))
    }
}

/// As in SQL, a null cell passes neither a test nor its negation. Only a null among the values matches it.
pub(super) fn condition(
    column: &Column,
    test: Test,
    is_negated: bool,
    values: &[Option<String>],
    context: &Context,
) -> Result<Expr> {
    test.check_count(values.len())?;
    let given: Vec<&str> = values.iter().flatten().map(String::as_str).collect();
    let has_null = given.len() < values.len();
    if has_null && !matches!(test, Test::Among | Test::Equal) {
        return Err(ApiError::bad_request("Its operator cannot compare with null."));
    }

    let typed = |text: &str| literal(text, column.ty(), context);
    let compare = |operator, text| Ok::<_, ApiError>(Expr::binary(operator, column.expr(), typed(text)?));
    let on_text = |test: &dyn Fn(Expr, Expr) -> Expr| {
        let cell = Expr::cast(column.expr(), Type::String);
        Expr::any(given.iter().map(|&part| test(cell.clone(), Expr::text(part))).collect())
    };
    let calling = |function: &str| on_text(&|cell, part| Expr::call(function, vec![cell, part]));

    let passes = match test {
        Test::Among | Test::Equal => {
            let mut tests = Vec::from_iter(has_null.then(|| Expr::is_null(column.expr())));
            if !given.is_empty() {
                tests.push(Expr::in_list(
                    column.expr(),
                    given.iter().copied().map(typed).collect::<Result<_>>()?,
                ));
            }
            Expr::any(tests)
        }
        Test::Above => compare(BinaryOperator::Greater, given[0])?,
        Test::AtLeast => compare(BinaryOperator::GreaterOrEqual, given[0])?,
        Test::Below => compare(BinaryOperator::Less, given[0])?,
        Test::AtMost => compare(BinaryOperator::LessOrEqual, given[0])?,
        Test::Between => Expr::all(vec![
            compare(BinaryOperator::GreaterOrEqual, given[0])?,
            compare(BinaryOperator::LessOrEqual, given[1])?,
        ]),
        Test::Contains => calling("STR_CONTAINS"),
        Test::StartsWith => calling("STR_STARTS_WITH"),
        Test::EndsWith => calling("STR_ENDS_WITH"),
        Test::Like => on_text(&|cell, pattern| Expr::binary(BinaryOperator::Like, cell, pattern)),
    };
    Ok(if is_negated { Expr::negation(passes) } else { passes })
}

/// The constant that `text` spells, for comparing with a column of type `ty`.
fn literal(text: &str, ty: Type, context: &Context) -> Result<Expr> {
    let refusal = || ApiError::bad_request(format!("\"{text}\" is not a {ty}, as the column is."));
    let read_as = match ty {
        Type::String | Type::Null => return Ok(Expr::text(text)),
        Type::Long | Type::Double if !text.trim().parse().is_ok_and(f64::is_finite) => return Err(refusal()),
        Type::Long => match text.trim().parse() {
            Ok(whole) => return Ok(Expr::long(whole)),
            // Rounding would turn `> 2.5` into `> 3`.
            Err(_) => Type::Decimal,
        },
        other => other,
    };
    let texts: ArrayRef = Arc::new(StringViewArray::from(vec![text]));
    match convert(&texts, read_as, context) {
        Ok(values) if values.is_valid(0) => Ok(Expr::cast(Expr::text(text), read_as)),
        _ => Err(refusal()),
    }
}
