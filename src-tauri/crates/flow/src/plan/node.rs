//! The operators that every tile is made of. Each gives its rows in a defined order.

use std::sync::{Arc, OnceLock, Weak};

use arrow::array::{ArrayRef, RecordBatch, UInt32Array};
use arrow::compute::SortOptions;
use hashbrown::HashSet;
use inlay_files::Table;
use inlay_formula::{Aggregate, Formula, Window};
use parking_lot::Mutex;

use super::{Column, ColumnId};
use crate::engine::{Remembered, Stored};
use crate::{Problem, Result, Site};

pub(crate) struct Node {
    pub operator: Operator,
    pub inputs: Vec<Arc<Node>>,
    pub site: Site,
}

pub(crate) enum Operator {
    Scan {
        table: Table,
        columns: Vec<ColumnId>,
    },
    Stored {
        table: Stored,
        columns: Vec<ColumnId>,
    },
    /// Rows without columns.
    Blank {
        count: u64,
    },
    /// Adds columns, each of which may use those before it. `names` describes a row that fails.
    Compute {
        terms: Vec<(ColumnId, Term)>,
        names: Arc<Vec<Column>>,
    },
    Filter {
        condition: ColumnId,
    },
    /// Adds the row's number, from 1.
    Number {
        column: ColumnId,
    },
    /// The inputs' rows in turn. `sources` gives, for each input, its column behind each of `columns`.
    Append {
        columns: Vec<ColumnId>,
        sources: Vec<Vec<ColumnId>>,
    },
    /// In the order of the left rows, and each one's matches in the order of the right rows.
    Join(Join),
    /// Groups come in the order of their first rows.
    Aggregate {
        keys: Vec<ColumnId>,
        calls: Vec<Call<Aggregate>>,
    },
    /// Adds columns and keeps the order.
    Window(Windows),
    /// The first row for each key.
    Distinct {
        keys: Vec<ColumnId>,
    },
    /// Stable. Where no two rows can tie, the order in which they arrive does not matter.
    Sort {
        keys: Vec<SortKey>,
        may_tie: bool,
    },
    Limit {
        offset: u64,
        count: Option<u64>,
    },
    Expand(Expansion),
    /// Passes its first input on, once its second has proved to have no rows.
    Guard(Guard),
    /// The end of one of a tile's outputs. While its rows are remembered, nothing upstream runs again.
    Checkpoint {
        output: usize,
        remembered: Mutex<Weak<Remembered>>,
        row_count: OnceLock<u64>,
    },
}

/// A formula, whose columns are `inputs`.
#[derive(Clone)]
pub(crate) struct Term {
    pub formula: Formula,
    pub inputs: Vec<ColumnId>,
    pub site: Site,
}

#[derive(Clone)]
pub(crate) struct Join {
    pub matching: Matching,
    pub keys: Vec<JoinKey>,
    /// What a pair with equal keys must also satisfy.
    pub condition: Option<Term>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Matching {
    Inner,
    Left,
    /// Each left row once, with a column that says whether it has a match.
    Mark(ColumnId),
}

#[derive(Clone, Copy)]
pub(crate) struct JoinKey {
    pub left: ColumnId,
    pub right: ColumnId,
    pub nulls_match: bool,
}

#[derive(Clone)]
pub(crate) struct Call<F> {
    pub function: F,
    pub arguments: Vec<ColumnId>,
    pub column: ColumnId,
    pub site: Site,
}

pub(crate) type SortKey = (ColumnId, SortOptions);

pub(crate) struct Windows {
    pub partition_by: Vec<ColumnId>,
    pub order_by: Vec<SortKey>,
    pub calls: Vec<Call<Window>>,
}

/// Turns each row into any number of rows, with new columns.
#[derive(Clone)]
pub(crate) struct Expansion {
    pub arguments: Vec<ColumnId>,
    pub columns: Vec<ColumnId>,
    /// About how many rows one becomes, which decides how many go in at a time.
    pub growth: usize,
    pub body: Arc<ExpansionBody>,
}

pub(crate) type ExpansionBody = dyn Fn(&[ArrayRef]) -> Result<Expanded> + Send + Sync;

pub(crate) struct Expanded {
    /// The input row behind each output row, unless they pair up one to one.
    pub origins: Option<UInt32Array>,
    pub columns: Vec<ArrayRef>,
}

pub(crate) struct Guard {
    pub shown: Vec<Column>,
    pub report: Box<GuardReport>,
}

/// Makes an error or a warning from the number of offending rows and the first few of them.
pub(crate) type GuardReport = dyn Fn(u64, &RecordBatch) -> Problem + Send + Sync;

impl Node {
    /// Tells nodes apart for as long as they live.
    pub fn key(self: &Arc<Self>) -> usize {
        Arc::as_ptr(self) as usize
    }

    pub fn remembered(&self) -> Option<Arc<Remembered>> {
        match &self.operator {
            Operator::Checkpoint { remembered, .. } => remembered.lock().upgrade(),
            _ => None,
        }
    }

    /// The nodes under `roots`, each after its inputs. The walk does not enter those that `skip` accepts.
    pub fn inputs_first<'a>(
        roots: impl IntoIterator<Item = &'a Arc<Self>>,
        mut skip: impl FnMut(&Arc<Self>) -> bool,
    ) -> Vec<&'a Arc<Self>> {
        let mut order = Vec::new();
        let mut entered = HashSet::new();
        let mut pending: Vec<_> = roots.into_iter().map(|root| (root, false)).collect();
        while let Some((node, inputs_done)) = pending.pop() {
            if inputs_done {
                order.push(node);
            } else if !skip(node) && entered.insert(node.key()) {
                pending.push((node, true));
                pending.extend(node.inputs.iter().rev().map(|input| (input, false)));
            }
        }
        order
    }

    /// Each column that this node makes, with the columns it is made from.
    pub fn derivations(&self) -> Vec<(ColumnId, Vec<ColumnId>)> {
        match &self.operator {
            Operator::Compute { terms, .. } => {
                terms.iter().map(|(id, term)| (*id, term.inputs.clone())).collect()
            }
            Operator::Append { columns, sources } => {
                let behind = |index: usize| sources.iter().map(|source| source[index]).collect();
                columns.iter().enumerate().map(|(index, &id)| (id, behind(index))).collect()
            }
            Operator::Aggregate { calls, .. } => {
                calls.iter().map(|call| (call.column, call.arguments.clone())).collect()
            }
            Operator::Window(windows) => {
                let with_keys =
                    |call: &Call<Window>| [call.arguments.clone(), windows.keys().collect()].concat();
                windows.calls.iter().map(|call| (call.column, with_keys(call))).collect()
            }
            Operator::Expand(Expansion { arguments, columns, .. }) => {
                columns.iter().map(|&id| (id, arguments.clone())).collect()
            }
            _ => Vec::new(),
        }
    }
}

impl Windows {
    pub fn keys(&self) -> impl Iterator<Item = ColumnId> {
        self.partition_by.iter().copied().chain(self.order_by.iter().map(|&(id, _)| id))
    }
}

/// Unwinds a long chain of nodes in a loop, where the derived drop would recurse.
impl Drop for Node {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.inputs);
        while let Some(input) = pending.pop() {
            if let Some(mut node) = Arc::into_inner(input) {
                pending.append(&mut node.inputs);
            }
        }
    }
}
