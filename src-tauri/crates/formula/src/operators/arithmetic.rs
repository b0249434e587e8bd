//! `+`, `-`, `*`, `/` and `%`.

use arrow::array::{ArrayRef, Datum};
use arrow::compute::kernels::numeric;
use arrow::datatypes::i256;
use arrow::error::ArrowError;

use crate::Type;
use crate::engine::{Call, Reason, Typed};
use crate::error::Result;
use crate::functions::date_arithmetic;
use crate::values::calendar::Elapsed;
use crate::values::decimal;
use crate::values::period::{self, Period};

fn is_temporal(ty: Type) -> bool {
    matches!(ty, Type::Date | Type::DateTime | Type::Duration | Type::Period)
}

type ArrowKernel = fn(&dyn Datum, &dyn Datum) -> Result<ArrayRef, ArrowError>;

fn on_doubles(call: Call, kernel: ArrowKernel) -> Result<Typed> {
    Ok(call.convert_all(Type::Double)?.on_arrays(Type::Double, false, move |pass| {
        kernel(&pass.arguments[0], &pass.arguments[1]).expect("arithmetic on DOUBLEs cannot fail")
    }))
}

pub fn add(call: Call) -> Result<Typed> {
    match (call.ty(0), call.ty(1)) {
        (Type::Date | Type::DateTime, _) => date_arithmetic::shift(call, 1),
        (_, Type::Date | Type::DateTime) | (Type::Duration | Type::Period, Type::String) => {
            date_arithmetic::shift(call.swapped(), 1)
        }
        (left, right) if is_temporal(left) || is_temporal(right) => date_arithmetic::shift(call, 1),
        _ => match call.number_type() {
            Type::Long => call
                .of::<(i64, i64)>()
                .map(|(a, b)| a.checked_add(b).ok_or(Reason::Template("{0} + {1} overflows a LONG"))),
            Type::Decimal => call.of::<(i256, i256)>().map(|(a, b)| decimal::checked(a.checked_add(b))),
            _ => on_doubles(call, numeric::add),
        },
    }
}

pub fn subtract(call: Call) -> Result<Typed> {
    match (call.ty(0), call.ty(1)) {
        (_, Type::Date | Type::DateTime) => {
            Err(call.error("A date cannot be subtracted. Use DATEDIFF for days, or TIMEDIFF"))
        }
        (left, right) if is_temporal(left) || is_temporal(right) => date_arithmetic::shift(call, -1),
        _ => match call.number_type() {
            Type::Long => call
                .of::<(i64, i64)>()
                .map(|(a, b)| a.checked_sub(b).ok_or(Reason::Template("{0} - {1} overflows a LONG"))),
            Type::Decimal => call.of::<(i256, i256)>().map(|(a, b)| decimal::checked(a.checked_sub(b))),
            _ => on_doubles(call, numeric::sub),
        },
    }
}

/// As a number, a PERIOD is a count of days, so twelve times a month would fall short of a year.
fn refuse_period(call: &Call) -> Result<()> {
    if call.ty(0) == Type::Period || call.ty(1) == Type::Period {
        return Err(
            call.error("An interval cannot be scaled. Put the arithmetic inside it: INTERVAL (12 * n) MONTH")
        );
    }
    Ok(())
}

pub fn multiply(call: Call) -> Result<Typed> {
    refuse_period(&call)?;
    match call.number_type() {
        Type::Long => call
            .of::<(i64, i64)>()
            .map(|(a, b)| a.checked_mul(b).ok_or(Reason::Template("{0} * {1} overflows a LONG"))),
        Type::Decimal => call.of::<(i256, i256)>().map(|(a, b)| decimal::multiply(a, b)),
        _ => on_doubles(call, numeric::mul),
    }
}

pub fn divide(call: Call) -> Result<Typed> {
    refuse_period(&call)?;
    match call.number_type() {
        Type::Decimal => call.of::<(i256, i256)>().map(|(a, b)| decimal::divide(a, b)),
        _ => call.of::<(f64, f64)>().map(|(a, b)| (b != 0.0).then(|| a / b)),
    }
}

pub fn remainder(call: Call) -> Result<Typed> {
    match call.number_type() {
        Type::Long => call.of::<(i64, i64)>().map(|(a, b)| (b != 0).then(|| a.wrapping_rem(b))),
        Type::Decimal => call.of::<(i256, i256)>().map(|(a, b)| a.checked_rem(b)),
        _ => call.of::<(f64, f64)>().map(|(a, b)| (b != 0.0).then(|| a % b)),
    }
}

pub fn negate(call: Call) -> Result<Typed> {
    match (call.ty(0), call.number_type()) {
        (Type::Duration, _) => call.of::<Elapsed>().map(|elapsed| Elapsed(elapsed.0.saturating_neg())),
        (Type::Period, _) => call.of::<Period>().map(|period| {
            let (months, days) = period::parts(period, -1);
            period::new(months, days)
        }),
        (_, Type::Long) => call
            .of::<i64>()
            .map(|a| a.checked_neg().ok_or(Reason::Template("The negative of {0} overflows a LONG"))),
        (_, Type::Decimal) => call.of::<i256>().map(i256::wrapping_neg),
        _ => call.of::<f64>().map(|a| -a),
    }
}

/// Unary `+`, which only reads its operand as a number.
pub fn keep_sign(call: Call) -> Result<Typed> {
    let ty =
        if matches!(call.ty(0), Type::Duration | Type::Period) { call.ty(0) } else { call.number_type() };
    call.argument_as(0, ty)
}
