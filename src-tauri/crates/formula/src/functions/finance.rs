//! Annuities and cash flows. Money paid out is negative.

use arrow::array::Float64Array;

use super::{Definition, aggregate, row};
use crate::Type;
use crate::aggregate::{Method, Plan, Statistic};
use crate::engine::{Call, RowResult, Typed};
use crate::error::Result;
use crate::values::calendar::Days;

pub(super) const FUNCTIONS: &[Definition] = &[
    row(
        "FV(rate, periods, payment[, present[, type]])",
        "The future value of regular payments. The rate is a ratio for each period; type 1 pays at the \
         start of each.",
        ["ROUND(FV(0.05, 10, -100), 2)", "1257.79"],
        |call| {
            annuity(call, |rate, periods, payment, present, timing| {
                -(present * growth(rate, periods) + payment * accrual(rate, periods, timing))
            })
        },
    ),
    row(
        "PV(rate, periods, payment[, future[, type]])",
        "The present value of regular payments, on the terms of FV.",
        ["ROUND(PV(0.05, 10, -100), 2)", "772.17"],
        |call| {
            annuity(call, |rate, periods, payment, future, timing| {
                payment * accrual(rate, -periods, timing) - future * growth(rate, -periods)
            })
        },
    ),
    row(
        "PMT(rate, periods, present[, future[, type]])",
        "The payment for each period, on the terms of FV.",
        ["ROUND(PMT(0.01, 12, 1000), 2)", "-88.85"],
        |call| {
            annuity(call, |rate, periods, present, future, timing| {
                (present + future * growth(rate, -periods)) / accrual(rate, -periods, timing)
            })
        },
    ),
    row(
        "NPER(rate, payment, present[, future[, type]])",
        "The number of periods, on the terms of FV.",
        ["ROUND(NPER(0.01, -100, 1000), 2)", "10.59"],
        |call| {
            annuity(call, |rate, payment, present, future, timing| match rate {
                0.0 => -(present + future) / payment,
                _ => {
                    (-(present + future) * rate / (present * rate + payment * (1.0 + rate * timing))).ln_1p()
                        / rate.ln_1p()
                }
            })
        },
    ),
    row(
        "RATE(periods, payment, present[, future[, type[, guess]]])",
        "The rate for each period, on the terms of FV. NaN unless there is one of zero or more.",
        ["ROUND(RATE(10, 0, -1000, 2000), 4)", "0.0718"],
        |call| {
            call.or(3, 0).or(4, false).or(5, GUESS).of::<(f64, f64, f64, f64, bool, f64)>().map(
                |(periods, payment, present, future, is_early, guess)| {
                    let balance = |rate| {
                        present - payment * accrual(rate, -periods, is_early.into())
                            + future * growth(rate, -periods)
                    };
                    solve(balance, guess, 0.0)
                },
            )
        },
    ),
    aggregate(
        "NPV(rate, value)",
        "The present value of one cash flow for each period, in row order. The first is discounted by \
         one period.",
        ["ROUND(NPV(0.05, `cash`), 2)", "7.66"],
        |call, _| cash_flows(call.swapped(), |columns| Ok(worth(&periodic(&columns[0]), &columns[1]))),
    ),
    aggregate(
        "IRR(value[, guess])",
        "The rate at which NPV is zero. NaN if none is found.",
        ["ROUND(IRR(`cash`), 4)", "0.089"],
        |call, _| {
            cash_flows(call.or(1, GUESS), |columns| Ok(internal_rate(&periodic(&columns[0]), &columns[1])))
        },
    ),
    aggregate(
        "XNPV(rate, value, date)",
        "The value of dated cash flows on the first one's date, at a yearly rate. It needs a positive \
         and a negative value.",
        ["ROUND(XNPV(0.05, `cash`, `day`), 2)", "16.3"],
        |call, _| {
            cash_flows(with_day_numbers(call, 2)?, |columns| {
                Ok(worth(&dated(&columns[1], &columns[2])?, &columns[0]))
            })
        },
    ),
    aggregate(
        "XIRR(value, date[, guess])",
        "The yearly rate at which XNPV is zero. NaN if none is found.",
        ["ROUND(XIRR(`cash`, `day`), 4)", "0.3361"],
        |call, _| {
            cash_flows(with_day_numbers(call.or(2, GUESS), 1)?, |columns| {
                Ok(internal_rate(&dated(&columns[0], &columns[1])?, &columns[2]))
            })
        },
    ),
];

const GUESS: f64 = 0.1;

/// The last argument is 1 for payments at the start of each period, else 0.
fn annuity(call: Call, formula: fn(f64, f64, f64, f64, f64) -> f64) -> Result<Typed> {
    let call = call.or(3, 0).or(4, false).of::<(f64, f64, f64, f64, bool)>();
    call.map(move |(rate, first, second, third, is_early)| {
        formula(rate, first, second, third, is_early.into()) + 0.0
    })
}

fn growth(rate: f64, periods: f64) -> f64 {
    (1.0 + rate).powf(periods)
}

/// What a payment of 1 for each period grows to. For negative periods, it is minus their present value.
fn accrual(rate: f64, periods: f64, timing: f64) -> f64 {
    // The logarithm keeps the digits of a tiny rate.
    let gain = if rate > -1.0 { (periods * rate.ln_1p()).exp_m1() } else { growth(rate, periods) - 1.0 };
    if rate == 0.0 { periods } else { (1.0 + rate * timing) * gain / rate }
}

/// A rate of at least `lowest` at which `balance` is zero, or NaN.
fn solve(balance: impl Fn(f64) -> f64, guess: f64, lowest: f64) -> f64 {
    let mut rate = guess;
    for _ in 0..100 {
        let nudge = 1e-7 * (1.0 + rate).abs();
        let step = balance(rate) * 2.0 * nudge / (balance(rate + nudge) - balance(rate - nudge));
        rate -= step;
        if !rate.is_finite() || rate <= -1.0 {
            break;
        }
        if step.abs() <= 1e-13 * (1.0 + rate) && rate >= lowest - 1e-13 {
            return if rate.abs() < 1e-13 { 0.0 } else { rate };
        }
    }

    // Newton's method strayed, so look for the change of sign that is nearest to the guess.
    let rates: Vec<f64> =
        (-200..=400).map(|step| (f64::from(step) / 20.0).exp_m1()).filter(|&rate| rate >= lowest).collect();
    let brackets = rates
        .windows(2)
        .filter(|ends| balance(ends[0]) != 0.0 && balance(ends[0]) * balance(ends[1]).signum() < 0.0);
    let Some(&[mut low, mut high]) =
        brackets.min_by(|a, b| (a[0] - guess).abs().total_cmp(&(b[0] - guess).abs()))
    else {
        return f64::NAN;
    };
    for _ in 0..100 {
        let middle = low.midpoint(high);
        *(if (balance(middle) < 0.0) == (balance(low) < 0.0) { &mut low } else { &mut high }) = middle;
    }
    low
}

fn cash_flows(call: Call, compute: Statistic) -> Result<Plan> {
    Plan::new(call.convert_all(Type::Double)?, Type::Double, Method::Statistic { compute, needs_order: true })
}

fn with_day_numbers(mut call: Call, index: usize) -> Result<Call> {
    call.arguments[index] =
        call.with([call.arguments[index].clone()]).of::<Days>().map(|day| day.0 as f64)?;
    Ok(call)
}

/// An amount, and how many periods from now it comes.
type Flow = (f64, f64);

fn periodic(values: &Float64Array) -> Vec<Flow> {
    values.iter().flatten().zip((1..).map(f64::from)).collect()
}

fn dated(values: &Float64Array, days: &Float64Array) -> RowResult<Vec<Flow>> {
    let mut flows: Vec<Flow> = values
        .iter()
        .zip(days)
        .filter_map(|(value, day)| value.zip(day))
        .filter(|flow| flow.0 != 0.0)
        .collect();
    if !flows.is_empty() && !has_both_signs(&flows) {
        return Err("XNPV and XIRR need at least one positive and one negative value".into());
    }
    let first_day = flows.first().map_or(0.0, |flow| flow.1);
    flows.iter_mut().for_each(|(_, day)| *day = (*day - first_day) / 365.0);
    Ok(flows)
}

fn has_both_signs(flows: &[Flow]) -> bool {
    flows.iter().any(|flow| flow.0 > 0.0) && flows.iter().any(|flow| flow.0 < 0.0)
}

fn discounted(flows: &[Flow], rate: f64) -> f64 {
    flows.iter().map(|(amount, time)| amount * growth(rate, -time)).sum()
}

fn worth(flows: &[Flow], rates: &Float64Array) -> Option<f64> {
    rates.iter().flatten().next().filter(|_| !flows.is_empty()).map(|rate| discounted(flows, rate))
}

fn internal_rate(flows: &[Flow], guesses: &Float64Array) -> Option<f64> {
    let guess = guesses.iter().flatten().next().filter(|_| !flows.is_empty())?;
    Some(if has_both_signs(flows) { solve(|rate| discounted(flows, rate), guess, -1.0) } else { f64::NAN })
}
