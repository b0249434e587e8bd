//! What each node's readers need of it, so that nothing else is read, computed or paid for.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::Goal;
use crate::plan::{ColumnId, Node, Operator};

#[derive(Clone, Default)]
pub(super) struct Demand {
    /// May hold columns that the node does not have: a join asks both sides for the same set.
    pub columns: HashSet<ColumnId>,
    pub is_ordered: bool,
    /// Whether some reader goes on to the last row.
    pub is_drained: bool,
    /// How many of the first rows the only reader takes, if it takes no more.
    pub first_rows: Option<u64>,
    pub readers: usize,
}

/// By node key. `nodes` are those that will run, inputs first.
pub(super) fn analyse(goals: &[Goal], nodes: &[&Arc<Node>]) -> HashMap<usize, Demand> {
    let mut demands: HashMap<usize, Demand> = HashMap::new();
    for goal in goals {
        let columns = goal.columns.iter().copied().collect();
        let demand = Demand::whole(columns, goal.is_ordered);
        demands.entry(goal.node.key()).or_default().add(demand);
    }
    for node in nodes.iter().rev() {
        let own = demands.entry(node.key()).or_default();
        // A node with several readers is stored whole.
        own.is_drained |= own.readers > 1;
        for (input, demand) in node.inputs.iter().zip(of_inputs(node, own.clone())) {
            demands.entry(input.key()).or_default().add(demand);
        }
    }
    demands
}

fn of_inputs(node: &Node, mut own: Demand) -> Vec<Demand> {
    let whole = Demand::whole;
    let keeps_each_row = matches!(
        node.operator,
        Operator::Checkpoint { .. } | Operator::Compute { .. } | Operator::Number { .. }
    );
    own.first_rows = own.first_rows.filter(|_| keeps_each_row);
    match &node.operator {
        Operator::Scan { .. }
        | Operator::Stored { .. }
        | Operator::Blank { .. }
        | Operator::Checkpoint { .. } => {}
        Operator::Compute { terms, .. } => {
            for (id, term) in terms.iter().rev() {
                if own.columns.remove(id) || term.formula.can_fail() {
                    own.columns.extend(&term.inputs);
                }
            }
        }
        Operator::Filter { condition } => own.columns.extend([*condition]),
        Operator::Number { column } => own.is_ordered |= own.columns.remove(column),
        Operator::Append { columns, sources } => {
            let of_source = |source: &Vec<ColumnId>| {
                let wanted = columns.iter().zip(source).filter(|(id, _)| own.columns.contains(*id));
                Demand { columns: wanted.map(|(_, &source)| source).collect(), readers: 0, ..own }
            };
            return sources.iter().map(of_source).collect();
        }
        Operator::Join(join) => {
            own.columns.extend(join.keys.iter().flat_map(|key| [key.left, key.right]));
            own.columns.extend(join.condition.iter().flat_map(|condition| &condition.inputs));
            return vec![own.clone(), whole(own.columns, own.is_ordered)];
        }
        Operator::Aggregate { keys, calls } => {
            let columns = keys.iter().chain(calls.iter().flat_map(|call| &call.arguments)).copied().collect();
            let sees_order = calls.iter().any(|call| call.function.depends_on_order());
            own = whole(columns, sees_order || (own.is_ordered && !keys.is_empty()));
        }
        Operator::Window(windows) => {
            own.columns
                .extend(windows.keys().chain(windows.calls.iter().flat_map(|call| call.arguments.clone())));
            own = whole(own.columns, true);
        }
        Operator::Distinct { keys } => {
            own.columns.extend(keys);
            own.is_ordered = true;
        }
        Operator::Sort { keys, may_tie } if own.is_ordered => {
            own.is_ordered = *may_tie;
            own.columns.extend(keys.iter().map(|&(id, _)| id));
            own.is_drained = true;
        }
        Operator::Sort { .. } => {}
        Operator::Limit { offset, count } => {
            own.first_rows = count.map(|count| count.saturating_add(*offset));
            own.is_ordered = true;
            own.is_drained &= count.is_none();
        }
        Operator::Expand(expansion) => own.columns.extend(&expansion.arguments),
        Operator::Guard(guard) => {
            return vec![own, whole(guard.shown.iter().map(|column| column.id).collect(), true)];
        }
    }
    vec![own]
}

impl Demand {
    fn whole(columns: HashSet<ColumnId>, is_ordered: bool) -> Self {
        Self { columns, is_ordered, is_drained: true, ..Self::default() }
    }

    fn add(&mut self, reader: Self) {
        if self.columns.is_empty() {
            self.columns = reader.columns;
        } else {
            self.columns.extend(reader.columns);
        }
        self.is_ordered |= reader.is_ordered;
        self.is_drained |= reader.is_drained;
        self.first_rows = reader.first_rows.filter(|_| self.readers == 0);
        self.readers += 1;
    }
}
