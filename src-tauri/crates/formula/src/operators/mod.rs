//! The operators, and `CASE`.

pub(crate) mod arithmetic;
pub(crate) mod comparison;
pub(crate) mod like;
pub(crate) mod logic;

use arrow::compute::kernels::cmp;

use crate::engine::{Call, Typed};
use crate::error::Result;
use crate::functions::{patterns, text};
use crate::{BinaryOperator, Type};

pub(crate) fn binary(operator: BinaryOperator, call: Call) -> Result<Typed> {
    match operator {
        BinaryOperator::Equal => comparison::equal(call),
        BinaryOperator::NotEqual => comparison::compare(call, cmp::neq),
        BinaryOperator::Less => comparison::compare(call, cmp::lt),
        BinaryOperator::LessOrEqual => comparison::compare(call, cmp::lt_eq),
        BinaryOperator::Greater => comparison::compare(call, cmp::gt),
        BinaryOperator::GreaterOrEqual => comparison::compare(call, cmp::gt_eq),
        BinaryOperator::NullSafeEqual => comparison::compare(call, cmp::not_distinct),
        BinaryOperator::Like => like::like(call),
        BinaryOperator::LikeIgnoringCase => {
            let lower = |argument: &Typed| text::lower(call.with([argument.clone()]));
            like::like(call.with([lower(&call.arguments[0])?, lower(&call.arguments[1])?]))
        }
        BinaryOperator::Regexp => patterns::matches(call),
        BinaryOperator::RegexpIgnoringCase => patterns::matches(call.or_else(2, Typed::text("i"))),
        BinaryOperator::Add => arithmetic::add(call),
        BinaryOperator::Subtract => arithmetic::subtract(call),
        BinaryOperator::Multiply => arithmetic::multiply(call),
        BinaryOperator::Divide => arithmetic::divide(call),
        BinaryOperator::Modulo => arithmetic::remainder(call),
        BinaryOperator::Concat if call.ty(0) == Type::Boolean && call.ty(1) == Type::Boolean => {
            Err(call.error("|| joins text. Write OR between conditions"))
        }
        BinaryOperator::Concat => text::concat(call),
        BinaryOperator::Xor => call.of::<(bool, bool)>().map(|(left, right)| left != right),
    }
}
