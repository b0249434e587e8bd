//! Which rows each row's frame holds, and which rows tie in the window's order.

use std::cmp::Ordering;
use std::ops::Range;

use arrow::array::make_comparator;
use arrow::buffer::BooleanBuffer;
use arrow::compute::SortOptions;
use arrow::compute::kernels::cmp::distinct;

use super::Partitions;
use crate::engine::{RowResult, group_key};
use crate::error::Result;
use crate::syntax::{Frame, FrameBound, FrameUnit};
use crate::{BinaryOperator, Context, Error, Expr, Formula, Node, Scope, ScopeColumn};

#[derive(Clone)]
pub(super) struct FramePlan {
    start: Edge,
    end: Edge,
}

/// Offsets are negative before the current row.
#[derive(Clone)]
enum Edge {
    Unbounded,
    Rows(i64),
    /// Counts runs of rows that tie.
    Ties(i64),
    /// Where the order key reaches `target`. Both formulas read that key and have one type.
    Value {
        key: Formula,
        target: Formula,
        options: SortOptions,
    },
}

impl FramePlan {
    pub fn bind(
        frame: Option<&Frame>,
        order_by: &[(Formula, SortOptions)],
        context: &Context,
    ) -> Result<FramePlan> {
        let Some(frame) = frame else {
            return Ok(FramePlan {
                start: Edge::Unbounded,
                end: if order_by.is_empty() { Edge::Unbounded } else { Edge::Ties(0) },
            });
        };
        let edge = |bound: &FrameBound| {
            let (offset, sign) = match bound {
                FrameBound::Unbounded => return Ok(Edge::Unbounded),
                FrameBound::CurrentRow if frame.unit == FrameUnit::Rows => return Ok(Edge::Rows(0)),
                FrameBound::CurrentRow => return Ok(Edge::Ties(0)),
                FrameBound::Preceding(offset) => (offset, -1),
                FrameBound::Following(offset) => (offset, 1),
            };
            match (frame.unit, &offset.node) {
                (FrameUnit::Rows, Node::Long(count @ 0..)) => Ok(Edge::Rows(sign * count)),
                (FrameUnit::Groups, Node::Long(count @ 0..)) => Ok(Edge::Ties(sign * count)),
                (FrameUnit::Range, _) => Edge::by_value(offset, sign, order_by, context),
                _ => Err(Error::new("A frame's offset must be a whole number, 0 or more", offset.span)),
            }
        };
        Ok(FramePlan { start: edge(&frame.start)?, end: edge(&frame.end)? })
    }
}

impl Edge {
    fn by_value(
        offset: &Expr,
        sign: i64,
        order_by: &[(Formula, SortOptions)],
        context: &Context,
    ) -> Result<Edge> {
        let [(key, options)] = order_by else {
            return Err(Error::new("RANGE with an offset needs exactly one ORDER BY key", offset.span));
        };
        let offset_type = Formula::bind(offset, &Scope::default(), context)?.ty();
        if key.ty() == crate::Type::String
            || offset_type == crate::Type::Null
            || offset.to_string().starts_with('-')
        {
            return Err(Error::new(
                "RANGE needs an offset of 0 or more, and a number or a date to order by",
                offset.span,
            ));
        }
        let scope = Scope::new(vec![ScopeColumn { table: None, name: String::new(), ty: key.ty() }]);
        let operator =
            if (sign < 0) == options.descending { BinaryOperator::Add } else { BinaryOperator::Subtract };
        let target = Expr { span: offset.span, ..Expr::binary(operator, Expr::slot(0), offset.clone()) };
        let target = Formula::bind(&target, &scope, context)?;
        let key = Formula::bind(&Expr::cast(Expr::slot(0), target.ty()), &scope, context)?;
        Ok(Edge::Value { key, target, options: *options })
    }
}

impl Partitions<'_> {
    /// Calls `visit` with each partition and its runs of rows that tie.
    pub fn for_each_partition(&self, mut visit: impl FnMut(Range<usize>, &[Range<usize>])) {
        let pairs = self.len - 1;
        // Bit n says that row n + 1 differs from row n.
        let changes =
            self.order_keys.iter().map(group_key).fold(BooleanBuffer::new_unset(pairs), |changes, key| {
                let differs =
                    distinct(&key.slice(0, pairs), &key.slice(1, pairs)).expect("both sides have one type");
                &changes | differs.values()
            });
        let mut runs = Vec::new();
        for partition in self.ranges {
            let mut start = partition.start;
            runs.clear();
            for end in
                (start + 1..=partition.end).filter(|&end| end == partition.end || changes.value(end - 1))
            {
                runs.push(std::mem::replace(&mut start, end)..end);
            }
            visit(partition.clone(), &runs);
        }
    }

    /// Each row's frame. Neither end ever moves back.
    pub fn frames(&self) -> RowResult<Vec<Range<u32>>> {
        let (starts, ends) = (self.edges(&self.frame.start, false)?, self.edges(&self.frame.end, true)?);
        Ok(starts.into_iter().zip(ends).map(|(start, end)| start..end.max(start)).collect())
    }

    /// For each row, the first row of its frame, or the first row after it.
    fn edges(&self, edge: &Edge, is_end: bool) -> RowResult<Vec<u32>> {
        let mut edges = Vec::with_capacity(self.len);
        let moved = |index: usize, offset: i64, within: &Range<usize>| {
            let index = (index as i64 + i64::from(is_end)).saturating_add(offset);
            index.clamp(within.start as i64, within.end as i64) as usize
        };
        match edge {
            Edge::Unbounded => {
                for rows in self.ranges {
                    edges.resize(rows.end, if is_end { rows.end } else { rows.start } as u32);
                }
            }
            Edge::Rows(offset) => {
                for rows in self.ranges {
                    edges.extend(rows.clone().map(|row| moved(row, *offset, rows) as u32));
                }
            }
            Edge::Ties(offset) => self.for_each_partition(|rows, runs| {
                for (index, run) in runs.iter().enumerate() {
                    let reached = runs.get(moved(index, *offset, &(0..runs.len())));
                    edges.resize(run.end, reached.map_or(rows.end, |run| run.start) as u32);
                }
            }),
            Edge::Value { key, target, options } => {
                let evaluate = |formula: &Formula| {
                    formula.evaluate_on(&self.order_keys[0]).map_err(|error| error.message)
                };
                let (keys, targets) = (group_key(&evaluate(key)?), group_key(&evaluate(target)?));
                let compare = make_comparator(&keys, &targets, *options).expect("both sides have one type");
                let last_passed = if is_end { Ordering::Equal } else { Ordering::Less };
                for rows in self.ranges {
                    let mut edge = rows.start;
                    for row in rows.clone() {
                        edge = (edge..rows.end)
                            .find(|&other| compare(other, row) > last_passed)
                            .unwrap_or(rows.end);
                        edges.push(edge as u32);
                    }
                }
            }
        }
        Ok(edges)
    }
}
