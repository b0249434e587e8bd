//! Turns a syntax tree into typed nodes: resolves its names and hands each call to its definition.

use ahash::AHashMap;

use crate::convert::{cast, to_expression};
use crate::engine::{Call, Typed};
use crate::error::Result;
use crate::functions::{self, Body, Definition, conversion, date_arithmetic};
use crate::limits::MAX_DEPTH;
use crate::operators::{self, arithmetic, comparison, like, logic};
use crate::syntax::{self, Expr, Node, too_deep};
use crate::{BinaryOperator, Context, Error, Formula, Scope, Span, Type};

pub(crate) struct Binder<'a> {
    scope: &'a Scope,
    context: &'a Context,
    /// The scope's index of each column in use, and the way back.
    columns: Vec<usize>,
    slots: AHashMap<usize, usize>,
    depth: usize,
    /// The aggregate or window function whose arguments these are.
    enclosing: Option<&'static str>,
}

impl<'a> Binder<'a> {
    pub fn new(scope: &'a Scope, context: &'a Context) -> Self {
        Binder { scope, context, columns: Vec::new(), slots: AHashMap::new(), depth: 0, enclosing: None }
    }

    pub fn formula(&self, root: Typed) -> Formula {
        Formula::new(root, &self.columns)
    }

    pub fn bind(&mut self, expr: &Expr) -> Result<Typed> {
        // Programs wrap what was parsed in a few levels of their own.
        if self.depth > MAX_DEPTH + 32 {
            return Err(too_deep(expr.span));
        }
        let definition = match &expr.node {
            Node::Call(call) => Some(self.row_function(call, expr.span)?),
            _ => None,
        };
        let as_subject_case = operands_as_subject_case(&expr.node);
        let has_found_subject = as_subject_case.is_some();
        self.depth += 1;
        let call = self.bind_all(as_subject_case.unwrap_or_else(|| expr.children()), expr.span)?;
        self.depth -= 1;
        let typed = match (&expr.node, definition) {
            (_, Some(body)) => body(with_template(call, expr)),
            (Node::Case { otherwise, .. }, _) if has_found_subject => {
                logic::case(call, true, otherwise.is_some())
            }
            (node, _) => self.operator(node, call),
        };
        Ok(typed?.at(expr.span))
    }

    pub fn bind_all<'e>(
        &mut self,
        operands: impl IntoIterator<Item = &'e Expr>,
        span: Span,
    ) -> Result<Call<'a>> {
        let mut arguments = Vec::new();
        for operand in operands {
            arguments.push(self.bind(operand)?);
        }
        Ok(Call { arguments, context: self.context, span })
    }

    /// Starts on the aggregate or window function at the top of `expr`.
    pub fn enter<'e>(&mut self, expr: &'e Expr) -> Result<(&'e syntax::Call, &'static Definition)> {
        let Node::Call(call) = &expr.node else {
            return Err(Error::new("Expected an aggregate or window function", expr.span));
        };
        let definition = functions::require(&call.name, expr.span)?;
        definition.check(call, expr.span)?;
        self.enclosing = Some(definition.name());
        Ok((call, definition))
    }

    fn row_function(&self, call: &syntax::Call, span: Span) -> Result<functions::RowBody> {
        let name = &call.name;
        let definition = functions::internal(name).map_or_else(|| functions::require(name, span), Ok)?;
        definition.check(call, span)?;
        let message = match (&definition.body, self.enclosing) {
            (Body::Row(body), _) => return Ok(*body),
            (Body::Aggregate(_), Some(outer)) if call.over.is_none() => {
                format!(
                    "The aggregate {name} cannot be used inside {outer}: one aggregate cannot contain another"
                )
            }
            (_, Some(outer)) => format!("The window function {name} cannot be used inside {outer}"),
            (Body::Aggregate(_), None) if call.over.is_none() => format!(
                "The aggregate function {name} cannot be used here, where each row is worked out alone. \
                 Use it in a Group By or SQL tile"
            ),
            _ => format!(
                "The window function {name} cannot be used here. \
                 Use a Rank & Window tile, or the SELECT list of a SQL tile"
            ),
        };
        Err(Error::new(message, span))
    }

    /// Any node but a call. The arguments of `call` are the node's children.
    #[inline(never)]
    fn operator(&mut self, node: &Node, call: Call) -> Result<Typed> {
        match node {
            Node::Null => Ok(Typed::null(Type::Null)),
            Node::Boolean(truth) => Ok(Typed::constant(*truth)),
            Node::Long(number) => Ok(Typed::constant(*number)),
            Node::Double(digits) => Ok(Typed::double_literal(digits)),
            Node::Decimal(digits) => cast(Typed::text(digits).at(call.span), Type::Decimal, self.context),
            Node::Text(text) => Ok(Typed::text(text)),
            Node::Keyword(word) => Ok(Typed::text(word)),
            Node::Column { table, name } => {
                self.column(self.scope.resolve(table.as_deref(), name, call.span)?, call.span)
            }
            Node::Slot(index) => self.column(*index, call.span),
            Node::Variable(name) => self
                .row_function(&syntax::Call { name: name.clone(), ..Default::default() }, call.span)?(
                call
            ),
            Node::Placeholder(number) => Err(call.error(format!(
                "The placeholder @{number} was never filled in: it belongs in a template of EXPRESS"
            ))),
            Node::Negative(_) => arithmetic::negate(call),
            Node::Positive(_) => arithmetic::keep_sign(call),
            Node::Not(_) => logic::not(call),
            Node::Binary { operator, .. } => operators::binary(*operator, call),
            Node::EscapedLike { operator, escape, .. } => {
                operators::binary(*operator, like::with_escape(call, *escape)?)
            }
            Node::All(_) => logic::and(call),
            Node::Any(_) => logic::or(call),
            Node::Is { truth, .. } => logic::is(call, *truth),
            Node::In { .. } => comparison::in_list(call),
            Node::Between { .. } => comparison::between(call),
            Node::Case { subject, otherwise, .. } => {
                logic::case(call, subject.is_some(), otherwise.is_some())
            }
            Node::Cast { ty, digits, is_try, .. } => conversion::cast_form(call, *ty, *digits, *is_try),
            Node::Interval { unit, .. } => date_arithmetic::interval(call, unit),
            Node::Call(_) | Node::Subquery(_) | Node::Exists(_) | Node::InSubquery { .. } => {
                Err(call.error("A subquery cannot be used here"))
            }
        }
    }

    fn column(&mut self, index: usize, span: Span) -> Result<Typed> {
        let column = self
            .scope
            .columns()
            .get(index)
            .ok_or_else(|| Error::new(format!("There is no column {index}"), span))?;
        let slot = *self.slots.entry(index).or_insert_with(|| {
            self.columns.push(index);
            self.columns.len() - 1
        });
        Ok(Typed::column(slot, column.ty))
    }
}

/// Reads `CASE WHEN c = 1 … WHEN c = 2 …` as `CASE c WHEN 1 … WHEN 2 …`, which can look a long list up by hash.
fn operands_as_subject_case(node: &Node) -> Option<Vec<&Expr>> {
    let Node::Case { subject: None, branches, otherwise } = node else { return None };
    let mut operands = Vec::new();
    for (when, then) in branches {
        let Node::Binary { operator: BinaryOperator::Equal, left, right } = &when.node else { return None };
        if operands.is_empty() && matches!(left.node, Node::Column { .. } | Node::Slot(_)) {
            operands.push(&**left);
        }
        if **operands.first()? != **left {
            return None;
        }
        operands.extend([&**right, then]);
    }
    operands.extend(otherwise.as_deref());
    Some(operands)
}

/// Puts a template, which is not among a call's children, back in front of them as an EXPRESSION constant.
fn with_template<'a>(mut call: Call<'a>, expr: &Expr) -> Call<'a> {
    if let Some(template) = expr.template() {
        call.arguments.insert(0, to_expression(call.with([Typed::text(&template.to_string())])));
    }
    call
}
