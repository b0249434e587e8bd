//! Powers, logarithms, trigonometry and constants. All give a DOUBLE.

use std::f64::consts;

use super::{Definition, row};
use crate::engine::{Call, Typed};
use crate::error::Result;

pub(super) const FUNCTIONS: &[Definition] = &[
    row("POW(base, exponent)", "The base raised to the exponent.", ["POW(2, 10)", "1024"], |call| {
        call.of::<(f64, f64)>().map(|(base, exponent)| base.powf(exponent))
    })
    .also(&["POWER"]),
    row("SQRT(number)", "The square root. NaN below zero.", ["SQRT(6.25)", "2.5"], |call| {
        call.of::<f64>().map(f64::sqrt)
    }),
    row("CBRT(number)", "The cube root. NaN below zero.", ["CBRT(8)", "2"], |call| {
        apply(call, |value| if value < 0.0 { f64::NAN } else { value.cbrt() })
    }),
    row("EXP(number)", "Euler's number raised to this power.", ["ROUND(EXP(2), 3)", "7.389"], |call| {
        apply(call, f64::exp)
    }),
    row(
        "LN(number)",
        "The natural logarithm. NULL for zero or less.",
        ["ROUND(LN(10), 3)", "2.303"],
        |call| logarithm(call, f64::ln),
    ),
    row(
        "LOG([base,] number)",
        "The logarithm to a base, or the natural one. NULL for a number of zero or less, or a base of \
         1 or less.",
        ["LOG(10, 1000)", "3"],
        |call| match call.arguments.len() {
            1 => logarithm(call, f64::ln),
            _ => call.of::<(f64, f64)>().map(|(base, value)| match base {
                _ if base <= 1.0 || value <= 0.0 => None,
                2.0 => Some(value.log2()),
                10.0 => Some(value.log10()),
                _ => Some(value.log(base)),
            }),
        },
    ),
    row("LOG2(number)", "The logarithm to base 2. NULL for zero or less.", ["LOG2(1024)", "10"], |call| {
        logarithm(call, f64::log2)
    }),
    row("LOG10(number)", "The logarithm to base 10. NULL for zero or less.", ["LOG10(0.01)", "-2"], |call| {
        logarithm(call, f64::log10)
    }),
    row("SIN(radians)", "The sine.", ["SIN(PI() / 2)", "1"], |call| apply(call, f64::sin)),
    row("COS(radians)", "The cosine.", ["COS(PI())", "-1"], |call| apply(call, f64::cos)),
    row("TAN(radians)", "The tangent.", ["ROUND(TAN(1), 3)", "1.557"], |call| apply(call, f64::tan)),
    row("COT(radians)", "One over the tangent.", ["ROUND(COT(1), 3)", "0.642"], |call| {
        apply(call, |angle| angle.tan().recip())
    }),
    row(
        "ASIN(number)",
        "The angle with this sine, in radians. NaN outside -1 to 1.",
        ["DEGREES(ASIN(1))", "90"],
        |call| apply(call, f64::asin),
    ),
    row(
        "ACOS(number)",
        "The angle with this cosine, in radians. NaN outside -1 to 1.",
        ["DEGREES(ACOS(-1))", "180"],
        |call| apply(call, f64::acos),
    ),
    row("ATAN(number)", "The angle with this tangent, in radians.", ["DEGREES(ATAN(1))", "45"], |call| {
        apply(call, f64::atan)
    }),
    row(
        "ATAN2(y, x)",
        "The angle of the point (x, y), in radians from -π to π.",
        ["DEGREES(ATAN2(1, -1))", "135"],
        |call| call.of::<(f64, f64)>().map(|(y, x)| y.atan2(x)),
    ),
    row("SINH(number)", "The hyperbolic sine.", ["ROUND(SINH(1), 3)", "1.175"], |call| {
        apply(call, f64::sinh)
    }),
    row("COSH(number)", "The hyperbolic cosine.", ["ROUND(COSH(1), 3)", "1.543"], |call| {
        apply(call, f64::cosh)
    }),
    row("TANH(number)", "The hyperbolic tangent.", ["ROUND(TANH(1), 3)", "0.762"], |call| {
        apply(call, f64::tanh)
    }),
    row("DEGREES(radians)", "An angle in degrees.", ["DEGREES(PI())", "180"], |call| {
        apply(call, f64::to_degrees)
    }),
    row("RADIANS(degrees)", "An angle in radians.", ["ROUND(RADIANS(90), 3)", "1.571"], |call| {
        apply(call, f64::to_radians)
    }),
    row("PI()", "A circle's circumference over its diameter.", ["PI()", "3.141592653589793"], |_| {
        Ok(Typed::constant(consts::PI))
    }),
    row("E()", "Euler's number, the base of natural logarithms.", ["E()", "2.718281828459045"], |_| {
        Ok(Typed::constant(consts::E))
    }),
    row("INFINITY()", "A DOUBLE above every finite number.", ["INFINITY() > LONG_MAX()", "true"], |_| {
        Ok(Typed::constant(f64::INFINITY))
    })
    .also(&["INF"]),
    row(
        "NEGATIVE_INFINITY()",
        "A DOUBLE below every finite number.",
        ["NEGATIVE_INFINITY()", "-Infinity"],
        |_| Ok(Typed::constant(f64::NEG_INFINITY)),
    )
    .also(&["NEGINF"]),
    row(
        "NAN()",
        "The DOUBLE that is not a number. It equals itself, and sorts above all numbers.",
        ["NAN() + 1", "NaN"],
        |_| Ok(Typed::constant(f64::NAN)),
    ),
];

/// These functions cost far more than a call through a pointer, so they share one compiled loop.
fn apply(call: Call, function: fn(f64) -> f64) -> Result<Typed> {
    call.of::<f64>().map(function)
}

fn logarithm(call: Call, function: fn(f64) -> f64) -> Result<Typed> {
    call.of::<f64>().map(move |value| if value <= 0.0 { None } else { Some(function(value)) })
}
