//! Aggregates. Partial states may meet in any order: whatever depends on order is given a row key.

pub(crate) mod collect;
mod distinct;
pub(crate) mod fold;
pub(crate) mod pick;
pub(crate) mod sums;
mod udaf;

use std::fmt;
use std::sync::Arc;

use arrow::array::{ArrayRef, Float64Array};
use arrow::compute::SortOptions;
use datafusion_expr::{AggregateUDF, EmitTo};

use self::collect::Collected;
use self::distinct::Distinct;
use self::fold::Folder;
use self::pick::{Choice, Picks};
use crate::bind::Binder;
use crate::engine::{Call, RowResult, Typed};
use crate::error::Result;
use crate::functions::Body;
use crate::{Context, Error, Expr, Formula, OrderKey, Scope, Span, Type};

#[derive(Clone)]
pub struct Aggregate {
    name: &'static str,
    span: Span,
    ty: Type,
    arguments: Vec<Formula>,
    method: Method,
    /// For the `ORDER BY` keys, which are the last arguments.
    order: Vec<SortOptions>,
}

/// What an aggregate's definition gives.
pub(crate) struct Plan {
    pub ty: Type,
    pub arguments: Vec<Typed>,
    pub method: Method,
}

/// Works out one group's result from its rows.
pub(crate) type Statistic = fn(&[Float64Array]) -> RowResult<Option<f64>>;

#[derive(Clone)]
pub(crate) enum Method {
    /// Keeps a few numbers for each group.
    Fold(Arc<dyn Folder>),
    /// Keeps one value for each group.
    Pick(Choice),
    /// Keeps each different value, then counts them or hands them to another method.
    Distinct(Option<Box<Method>>),
    /// The remaining methods keep every row.
    Statistic {
        compute: Statistic,
        needs_order: bool,
    },
    Percentile,
    /// Joins the first argument's texts with the second's.
    Join {
        is_distinct: bool,
    },
}

/// The running state of many groups. `groups` holds each row's group, and `total` counts all groups so far.
pub(crate) trait Groups: Send + Sync {
    fn update(&mut self, arguments: &[ArrayRef], groups: &[usize], total: usize) -> RowResult<()>;
    fn merge(&mut self, states: &[ArrayRef], groups: &[usize], total: usize) -> RowResult<()>;
    fn state(&mut self, emit: EmitTo) -> Vec<ArrayRef>;
    fn finish(&mut self, emit: EmitTo) -> RowResult<ArrayRef>;
    /// In bytes.
    fn size(&self) -> usize;
}

impl Plan {
    pub fn new(call: Call, ty: Type, method: Method) -> Result<Plan> {
        Ok(Plan { ty, arguments: call.arguments, method })
    }

    /// Binds the arguments of an aggregate's call, with or without `OVER`.
    pub fn bind(binder: &mut Binder, expr: &Expr) -> Result<Plan> {
        let (syntax, definition) = binder.enter(expr)?;
        let Body::Aggregate(body) = definition.body else {
            return Err(Error::new(format!("{} is not an aggregate function", syntax.name), expr.span));
        };
        let mut plan =
            body(binder.bind_all(syntax.arguments.iter().chain(&syntax.separator), expr.span)?, syntax)?;
        if syntax.is_distinct && matches!(plan.method, Method::Fold(_) | Method::Percentile) {
            plan.method = Method::Distinct(Some(Box::new(plan.method)));
        }
        Ok(plan)
    }
}

impl Aggregate {
    pub fn bind(expr: &Expr, scope: &Scope, context: &Context) -> Result<Aggregate, Error> {
        let mut binder = Binder::new(scope, context);
        let Plan { ty, mut arguments, method } = Plan::bind(&mut binder, expr)?;
        let (syntax, definition) = binder.enter(expr)?;
        arguments.extend(binder.bind_all(syntax.order_by.iter().map(|key| &key.expr), expr.span)?.arguments);
        let arguments = arguments.into_iter().map(|argument| binder.formula(argument)).collect();
        let order = syntax.order_by.iter().map(OrderKey::sort_options).collect();
        Ok(Aggregate { name: definition.name(), span: expr.span, ty, arguments, method, order })
    }

    pub fn ty(&self) -> Type {
        self.ty
    }

    /// At least one, even for `COUNT(*)`.
    pub fn arguments(&self) -> &[Formula] {
        &self.arguments
    }

    /// Whether the function takes a LONG row key after its arguments, which gives the order of the rows.
    pub fn depends_on_order(&self) -> bool {
        match self.method {
            Method::Pick(choice) => choice.depends_on_order(),
            Method::Statistic { needs_order, .. } => needs_order,
            Method::Join { .. } => true,
            Method::Fold(_) | Method::Distinct(_) | Method::Percentile => false,
        }
    }

    /// It does its own `DISTINCT` and `ORDER BY`, and fails with an external [`crate::RowError`].
    pub fn udaf(&self) -> Arc<AggregateUDF> {
        Arc::new(AggregateUDF::new_from_impl(udaf::Function::new(self.clone())))
    }

    fn new_groups(&self, method: &Method) -> Box<dyn Groups> {
        let first_type = self.arguments[0].ty();
        match method {
            Method::Fold(folder) => folder.groups(),
            Method::Pick(choice) => Box::new(Picks::new(*choice, first_type)),
            Method::Distinct(then) => {
                Box::new(Distinct::new(first_type, then.as_ref().map(|then| self.new_groups(then))))
            }
            Method::Statistic { .. } | Method::Percentile | Method::Join { .. } => {
                let row_key = self.depends_on_order().then_some((Type::Long, SortOptions::default()));
                let types = self.arguments.iter().map(Formula::ty).chain(row_key.map(|(ty, _)| ty)).collect();
                let order = self.order.iter().copied().chain(row_key.map(|(_, options)| options)).collect();
                Box::new(Collected::new(method.clone(), types, order))
            }
        }
    }
}

impl fmt::Debug for Aggregate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}{:?}", self.name, self.arguments)
    }
}

impl OrderKey {
    /// NULL is the lowest value unless the key says otherwise.
    pub fn sort_options(&self) -> SortOptions {
        SortOptions { descending: self.descending, nulls_first: self.nulls_first.unwrap_or(!self.descending) }
    }
}
