//! Where a plan's rows and columns came from.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;

use super::{ColumnId, Node, Operator, Plan};
use crate::Site;

impl Plan {
    /// Ends one of a tile's outputs. Rows are counted here, and may be remembered.
    pub(crate) fn checkpoint(&mut self, output: usize, site: &Site) {
        self.push(
            Operator::Checkpoint { output, remembered: Default::default(), row_count: Default::default() },
            site,
        );
    }

    pub(crate) fn known_row_count(&self) -> Option<u64> {
        let Operator::Checkpoint { row_count, .. } = &self.node.operator else { return None };
        row_count.get().copied()
    }

    pub(crate) fn note_row_count(&self, rows: Option<u64>) {
        if let (Operator::Checkpoint { row_count, .. }, Some(rows)) = (&self.node.operator, rows) {
            row_count.get_or_init(|| rows);
        }
    }

    /// Whether the tile's rows flow into this plan. Those that only configure it do not.
    pub(crate) fn depends_on_tile(&self, tile: &str) -> bool {
        Node::inputs_first([&self.node], |_| false).iter().any(|node| node.site.tile_id() == Some(tile))
    }

    /// The columns that `column` was made from, at any distance, and itself.
    pub(crate) fn ancestry(&self, column: ColumnId) -> HashSet<ColumnId> {
        let mut ancestors = HashSet::from([column]);
        for node in Node::inputs_first([&self.node], |_| false).into_iter().rev() {
            for (made, sources) in node.derivations().into_iter().rev() {
                if ancestors.contains(&made) {
                    ancestors.extend(sources);
                }
            }
        }
        ancestors
    }

    /// `columns`, and the new identities under which their values went on unchanged since `inputs`.
    pub(crate) fn copies_of(&self, columns: &HashSet<ColumnId>, inputs: &[Self]) -> HashSet<ColumnId> {
        let mut copies = columns.clone();
        for node in self.nodes_since(inputs) {
            if let Operator::Append { .. } = node.operator {
                let copied = node
                    .derivations()
                    .into_iter()
                    .filter(|(_, sources)| sources.iter().any(|id| copies.contains(id)));
                copies.extend(copied.map(|(id, _)| id).collect::<Vec<_>>());
            }
        }
        copies
    }

    /// The columns computed since `inputs` from just one of `columns`, row by row, each with that one.
    pub(crate) fn reworked(
        &self,
        columns: &HashSet<ColumnId>,
        inputs: &[Self],
    ) -> HashMap<ColumnId, ColumnId> {
        let mut origins: HashMap<ColumnId, ColumnId> = columns.iter().map(|&id| (id, id)).collect();
        for node in self.nodes_since(inputs) {
            if !matches!(node.operator, Operator::Compute { .. } | Operator::Append { .. }) {
                continue;
            }
            for (made, sources) in node.derivations() {
                if let Ok(Some(origin)) = sources.iter().map(|id| origins.get(id).copied()).all_equal_value()
                {
                    origins.insert(made, origin);
                }
            }
        }
        origins
    }

    fn nodes_since(&self, inputs: &[Self]) -> Vec<&Arc<Node>> {
        Node::inputs_first([&self.node], |node| inputs.iter().any(|input| input.node.key() == node.key()))
    }
}
