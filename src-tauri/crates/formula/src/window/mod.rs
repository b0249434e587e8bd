//! Window functions. Each is one pass over many whole partitions that are already sorted.

mod aggregates;
mod frame;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use arrow::array::{ArrayRef, new_empty_array};
use arrow::compute::SortOptions;

pub(crate) use self::aggregates::nth_values;
use self::frame::FramePlan;
use crate::aggregate::Plan;
use crate::bind::Binder;
use crate::engine::{RowResult, Typed};
use crate::error::Result;
use crate::functions::Body;
use crate::{Context, Error, Expr, Formula, RowError, Scope, Span, Type};

#[derive(Clone)]
pub struct Window {
    name: &'static str,
    span: Span,
    ty: Type,
    arguments: Vec<Formula>,
    partition_by: Vec<Formula>,
    order_by: Vec<(Formula, SortOptions)>,
    frame: FramePlan,
    compute: Arc<Compute>,
}

type Compute = dyn Fn(&Partitions) -> RowResult<ArrayRef> + Send + Sync;

/// What a window function's definition gives.
pub(crate) struct WindowPlan {
    ty: Type,
    arguments: Vec<Typed>,
    compute: Arc<Compute>,
}

impl WindowPlan {
    pub fn new(
        ty: Type,
        arguments: Vec<Typed>,
        compute: impl Fn(&Partitions) -> RowResult<ArrayRef> + Send + Sync + 'static,
    ) -> Result<WindowPlan> {
        Ok(WindowPlan { ty, arguments, compute: Arc::new(compute) })
    }
}

/// The rows that a window function is evaluated on.
pub(crate) struct Partitions<'a> {
    pub arguments: &'a [ArrayRef],
    pub ranges: &'a [Range<usize>],
    pub len: usize,
    order_keys: &'a [ArrayRef],
    frame: &'a FramePlan,
}

impl Window {
    pub fn bind(expr: &Expr, scope: &Scope, context: &Context) -> Result<Window, Error> {
        let mut binder = Binder::new(scope, context);
        let (syntax, definition) = binder.enter(expr)?;
        let name = definition.name();
        let plan = match definition.body {
            Body::Window(body) => body(binder.bind_all(&syntax.arguments, expr.span)?, syntax)?,
            _ => aggregates::over_frames(Plan::bind(&mut binder, expr)?)
                .ok_or_else(|| Error::new(format!("{name} cannot be used with OVER"), expr.span))??,
        };
        let arguments = plan.arguments.into_iter().map(|argument| binder.formula(argument)).collect();

        let spec = syntax.over.clone().unwrap_or_default();
        let bind = |key: &Expr| Formula::bind(key, scope, context);
        let partition_by = spec.partition_by.iter().map(bind).collect::<Result<_>>()?;
        let order_by = spec.order_by.iter().map(|key| Ok((bind(&key.expr)?, key.sort_options())));
        let order_by = order_by.collect::<Result<Vec<_>>>()?;
        let frame = FramePlan::bind(spec.frame.as_ref(), &order_by, context)?;
        Ok(Window {
            name,
            span: expr.span,
            ty: plan.ty,
            arguments,
            partition_by,
            order_by,
            frame,
            compute: plan.compute,
        })
    }

    pub fn ty(&self) -> Type {
        self.ty
    }

    pub fn arguments(&self) -> &[Formula] {
        &self.arguments
    }

    pub fn partition_by(&self) -> &[Formula] {
        &self.partition_by
    }

    pub fn order_by(&self) -> &[(Formula, SortOptions)] {
        &self.order_by
    }

    /// One value for each row. The partitions are whole, sorted, and laid end to end from row 0.
    pub fn evaluate(
        &self,
        arguments: &[ArrayRef],
        order_keys: &[ArrayRef],
        partitions: &[Range<usize>],
    ) -> Result<ArrayRef, RowError> {
        let len = partitions.last().map_or(0, |last| last.end);
        let result = match len {
            0 => Ok(new_empty_array(&self.ty.arrow())),
            _ if u32::try_from(len).is_err() => {
                Err("A window's partition is limited to 4 billion rows".into())
            }
            _ => (self.compute)(&Partitions {
                arguments,
                ranges: partitions,
                len,
                order_keys,
                frame: &self.frame,
            }),
        };
        result.map_err(|reason| reason.into_error(&[], 0, self.span))
    }
}

impl fmt::Debug for Window {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{}{:?} over {:?} by {:?}",
            self.name, self.arguments, self.partition_by, self.order_by
        )
    }
}
