//! Spread, correlation and tests of significance.

use arrow::array::Float64Array;
use statrs::function::beta::checked_beta_reg;

use super::{Definition, aggregate};
use crate::Type;
use crate::aggregate::fold::fold;
use crate::aggregate::sums::{CoMoments, Moments};
use crate::aggregate::{Method, Plan, Statistic};
use crate::engine::{Call, RowResult};
use crate::error::Result;

const POPULATION: i64 = 0;
const SAMPLE: i64 = 1;

pub(super) const FUNCTIONS: &[Definition] = &[
    aggregate(
        "VAR_POP(number)",
        "The variance of a whole population, dividing by the count.",
        ["VAR_POP(`cost`)", "5"],
        |call, _| fold(call, |moments: &Moments| Ok(moments.variance(POPULATION))),
    )
    .also(&["VARIANCE_POP"]),
    aggregate(
        "VAR_SAMP(number)",
        "The variance of a sample, dividing by one less than the count. NULL for a single value.",
        ["ROUND(VAR_SAMP(`cost`), 3)", "6.667"],
        |call, _| fold(call, |moments: &Moments| Ok(moments.variance(SAMPLE))),
    )
    .also(&["VARIANCE_SAMP", "VARIANCE"]),
    aggregate(
        "STDDEV_POP(number)",
        "The standard deviation of a whole population.",
        ["ROUND(STDDEV_POP(`cost`), 3)", "2.236"],
        |call, _| fold(call, |moments: &Moments| Ok(moments.variance(POPULATION).map(f64::sqrt))),
    ),
    aggregate(
        "STDDEV_SAMP(number)",
        "The standard deviation of a sample. NULL for a single value.",
        ["ROUND(STDDEV_SAMP(`cost`), 3)", "2.582"],
        |call, _| fold(call, |moments: &Moments| Ok(moments.variance(SAMPLE).map(f64::sqrt))),
    )
    .also(&["STDDEV", "STD"]),
    aggregate(
        "COVAR_POP(x, y)",
        "The covariance of a whole population, over the rows that have both values.",
        ["ROUND(COVAR_POP(`sales`, `cost`), 3)", "13.333"],
        |call, _| fold(call, |pairs: &CoMoments| Ok(pairs.covariance(POPULATION))),
    ),
    aggregate(
        "COVAR_SAMP(x, y)",
        "The covariance of a sample, over the rows that have both values.",
        ["COVAR_SAMP(`sales`, `cost`)", "20"],
        |call, _| fold(call, |pairs: &CoMoments| Ok(pairs.covariance(SAMPLE))),
    ),
    aggregate(
        "CORR(x, y)",
        "Pearson's correlation, over the rows that have both values. NULL if either side is constant.",
        ["ROUND(CORR(`sales`, `cost`), 3)", "0.866"],
        |call, _| fold(call, |pairs: &CoMoments| Ok(pairs.correlation())),
    ),
    aggregate(
        "TTEST(a, b, tails, type)",
        "The p-value of Student's t-test with 1 or 2 tails. Type 1 is paired, type 2 assumes equal \
         variances, and type 3 does not.",
        ["ROUND(TTEST(`sales`, `cost`, 2, 1), 3)", "0.093"],
        |call, _| test(call, t_test),
    ),
    aggregate(
        "ANOVAF(a, b, ...)",
        "The F statistic of a one-way analysis of variance, with each column as a sample.",
        ["ROUND(ANOVAF(`sales`, `cost`), 3)", "10.05"],
        |call, _| test(call, |samples| Ok(anova(samples)?.map(|test| test.ratio))),
    ),
    aggregate(
        "ANOVAP(a, b, ...)",
        "The p-value of a one-way analysis of variance, with each column as a sample.",
        ["ROUND(ANOVAP(`sales`, `cost`), 3)", "0.025"],
        |call, _| test(call, |samples| Ok(anova(samples)?.map(VarianceRatio::p_value))),
    ),
];

fn test(call: Call, compute: Statistic) -> Result<Plan> {
    Plan::new(
        call.convert_all(Type::Double)?,
        Type::Double,
        Method::Statistic { compute, needs_order: false },
    )
}

/// An F statistic with its two degrees of freedom. The square of a t statistic is one too.
struct VarianceRatio {
    ratio: f64,
    between: f64,
    within: f64,
}

impl VarianceRatio {
    fn p_value(self) -> f64 {
        let share = self.within / (self.within + self.between * self.ratio);
        if share.is_nan() {
            f64::NAN
        } else {
            checked_beta_reg(self.within / 2.0, self.between / 2.0, share).unwrap_or(f64::NAN)
        }
    }
}

/// Gives nothing if there are no values at all.
fn checked(samples: Vec<Moments>) -> RowResult<Option<Vec<Moments>>> {
    if samples.iter().all(|sample| sample.count == 0) {
        return Ok(None);
    }
    if samples.iter().any(|sample| sample.count < 2) {
        return Err("TTEST, ANOVAF and ANOVAP need at least two values in each sample".into());
    }
    Ok(Some(samples))
}

fn samples(columns: &[Float64Array]) -> RowResult<Option<Vec<Moments>>> {
    checked(columns.iter().map(|column| Moments::of(column.iter().flatten())).collect())
}

fn anova(columns: &[Float64Array]) -> RowResult<Option<VarianceRatio>> {
    Ok(samples(columns)?.map(|samples| {
        let total = |term: &dyn Fn(&Moments) -> f64| samples.iter().map(term).sum::<f64>();
        let count = total(&|sample| sample.count as f64);
        let mean = total(&|sample| sample.sum.value()) / count;
        let (between, within) = (samples.len() as f64 - 1.0, count - samples.len() as f64);
        let explained = total(&|sample| sample.count as f64 * (sample.mean() - mean).powi(2));
        VarianceRatio { ratio: explained / between / (total(&Moments::spread) / within), between, within }
    }))
}

fn t_test(columns: &[Float64Array]) -> RowResult<Option<f64>> {
    let setting = |index: usize| columns[index].iter().flatten().next();
    let Some((tails, kind)) = setting(2).zip(setting(3)) else { return Ok(None) };
    if tails != 1.0 && tails != 2.0 {
        return Err(format!("TTEST has 1 or 2 tails, not {tails}").into());
    }
    let freedom = |sample: &Moments| sample.count as f64 - 1.0;
    let squared_error = |sample: &Moments| sample.spread() / freedom(sample) / sample.count as f64;
    let test = match kind {
        1.0 => {
            let differences = columns[0].iter().zip(&columns[1]).filter_map(|(a, b)| Some(a? - b?));
            checked(vec![Moments::of(differences)])?.map(|samples| {
                let gaps = &samples[0];
                VarianceRatio {
                    ratio: gaps.mean().powi(2) / squared_error(gaps),
                    between: 1.0,
                    within: freedom(gaps),
                }
            })
        }
        2.0 => anova(&columns[..2])?,
        3.0 => samples(&columns[..2])?.map(|samples| {
            let (a, b) = (&samples[0], &samples[1]);
            let error = squared_error(a) + squared_error(b);
            let within = error.powi(2)
                / (squared_error(a).powi(2) / freedom(a) + squared_error(b).powi(2) / freedom(b));
            VarianceRatio { ratio: (a.mean() - b.mean()).powi(2) / error, between: 1.0, within }
        }),
        _ => return Err(format!("The type of TTEST is 1, 2 or 3, not {kind}").into()),
    };
    Ok(test.map(|test| test.p_value() * tails / 2.0))
}
