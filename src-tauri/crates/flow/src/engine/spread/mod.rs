//! Cuts an execution into stages that many machines can share.
//!
//! A stage computes one node and leaves its rows in files, in order. Every machine plans the same
//! flow, so a node's number means the same to all of them.

mod files;
mod rounds;

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::HashMap;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

pub(crate) use self::files::StagedFile;
pub(crate) use self::rounds::Share;
use super::Goal;
use super::demand::{self, Demand};
use crate::plan::{ColumnId, Matching, Node, Operator};

/// The files of each node that has been computed, by its number.
pub(crate) type Staging = BTreeMap<usize, Vec<StagedFile>>;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Stage {
    pub node: usize,
    /// How many tasks share the input.
    pub tasks: u32,
    /// When the node needs rows with equal keys to meet, how many tasks they meet in.
    pub buckets: Option<u32>,
    /// Whether the buckets' results go back to the tasks that their rows came from, to regain their order.
    pub restores_order: bool,
}

impl Stage {
    /// The number of tasks in each round.
    pub fn rounds(&self) -> Vec<u32> {
        [Some(self.tasks), self.buckets, self.restores_order.then_some(self.tasks)]
            .into_iter()
            .flatten()
            .collect()
    }
}

/// How finely work is divided.
#[derive(Debug, Clone, Copy)]
pub struct Sharing {
    /// The most tasks in one round.
    pub tasks: u32,
    /// A join's right side up to this size is read whole by every task, so no rows are shuffled.
    pub broadcast_bytes: u64,
}

impl Default for Sharing {
    fn default() -> Self {
        Self { tasks: 16, broadcast_bytes: 32 << 20 }
    }
}

pub(crate) struct Spread<'a> {
    /// Inputs first.
    nodes: Vec<&'a Arc<Node>>,
    numbers: HashMap<usize, usize>,
    demands: Vec<Demand>,
    /// The columns that each node gives, in an order on which all machines agree.
    layouts: Vec<Vec<ColumnId>>,
    pub staging: Staging,
}

/// How a node's work can be shared.
enum Manner {
    /// Any task can do any stretch of its input.
    Streamed,
    /// One task must see every row.
    Alone,
    /// Rows with equal keys must meet.
    Shuffled,
}

impl<'a> Spread<'a> {
    pub fn new(goals: &[Goal<'a>], staging: Staging) -> Self {
        let nodes = Node::inputs_first(goals.iter().map(|goal| goal.node), |_| false);
        let mut by_key = demand::analyse(goals, &nodes);
        let demands = nodes.iter().map(|node| by_key.remove(&node.key()).unwrap_or_default()).collect();
        let numbers = nodes.iter().map(|node| node.key()).zip(0..).collect();
        let mut spread = Self { nodes, numbers, demands, layouts: Vec::new(), staging };
        for number in 0..spread.nodes.len() {
            spread.layouts.push(spread.layout(number));
        }
        spread
    }

    /// The stage to run next for `goal`, until it is staged itself.
    pub fn next_stage(&self, goal: &Goal, sharing: Sharing) -> Option<Stage> {
        let is_staged = |node: &Arc<Node>| self.staging.contains_key(&self.number(node));
        for node in Node::inputs_first([goal.node], is_staged) {
            let (number, manner) = (self.number(node), self.manner(node, sharing));
            // A second input is read whole, and its size decides the manner. A Limit reads only what it needs.
            let is_gathered =
                matches!(manner, Manner::Alone) && !matches!(node.operator, Operator::Limit { .. });
            let has_side_input = matches!(node.operator, Operator::Join(_) | Operator::Guard(_));
            if let Some(input) =
                node.inputs.last().filter(|input| (is_gathered || has_side_input) && !is_staged(input))
            {
                return Some(self.stage(input, sharing));
            }
            if !matches!(manner, Manner::Streamed)
                || self.demands[number].readers > 1
                || node.key() == goal.node.key()
            {
                return Some(self.stage(node, sharing));
            }
        }
        None
    }

    /// The files that were read to their end, which proves the types guessed for them.
    pub fn drained_scans(&self) -> impl Iterator<Item = Option<&str>> {
        let scans = self
            .nodes
            .iter()
            .zip(&self.demands)
            .filter(|(node, demand)| matches!(node.operator, Operator::Scan { .. }) && demand.is_drained);
        scans.map(|(node, _)| node.site.tile_id())
    }

    fn stage(&self, node: &Arc<Node>, sharing: Sharing) -> Stage {
        let number = self.number(node);
        let tasks = |inputs: &[Arc<Node>]| {
            inputs.iter().map(|input| self.part_count(input)).sum::<usize>().clamp(1, sharing.tasks as usize)
                as u32
        };
        let (tasks, buckets) = match self.manner(node, sharing) {
            Manner::Streamed => (tasks(std::slice::from_ref(node)), None),
            Manner::Alone => (1, None),
            Manner::Shuffled => (tasks(&node.inputs), Some(sharing.tasks.min(2 * tasks(&node.inputs)))),
        };
        Stage {
            node: number,
            tasks,
            buckets,
            restores_order: buckets.is_some() && self.demands[number].is_ordered,
        }
    }

    fn manner(&self, node: &Arc<Node>, sharing: Sharing) -> Manner {
        let demand = &self.demands[self.number(node)];
        match (&node.operator, Self::shuffle_keys(node)) {
            (Operator::Join(_), Some(_)) => {
                let right = self.staging.get(&self.number(&node.inputs[1])).into_iter().flatten();
                if right.map(|file| file.bytes).sum::<u64>() > sharing.broadcast_bytes {
                    Manner::Shuffled
                } else {
                    Manner::Streamed
                }
            }
            (_, Some(_)) => Manner::Shuffled,
            (Operator::Aggregate { .. } | Operator::Window(_) | Operator::Limit { .. }, None) => {
                Manner::Alone
            }
            (Operator::Sort { .. }, None) if demand.is_ordered => Manner::Alone,
            (Operator::Number { column }, None) if demand.columns.contains(column) => Manner::Alone,
            _ => Manner::Streamed,
        }
    }

    /// For each input.
    fn shuffle_keys(node: &Node) -> Option<Vec<Vec<ColumnId>>> {
        let keys = match &node.operator {
            Operator::Join(join) => <[_; 2]>::from(
                join.keys.iter().map(|key| (key.left, key.right)).collect::<(Vec<_>, Vec<_>)>(),
            )
            .into(),
            Operator::Aggregate { keys, .. } | Operator::Distinct { keys } => vec![keys.clone()],
            Operator::Window(windows) => vec![windows.partition_by.clone()],
            _ => return None,
        };
        Some(keys).filter(|keys: &Vec<Vec<ColumnId>>| !keys[0].is_empty())
    }

    /// The inputs whose rows stream through a node. Any other is read whole.
    fn streamed_inputs(node: &Node) -> &[Arc<Node>] {
        match node.operator {
            Operator::Join(_) | Operator::Guard(_) => &node.inputs[..1],
            _ => &node.inputs,
        }
    }

    /// How many parts the sources of a node's stream have in all.
    fn part_count(&self, node: &Arc<Node>) -> usize {
        match (self.staging.get(&self.number(node)), &node.operator) {
            (Some(files), _) => files.len(),
            (None, Operator::Scan { table, .. }) => table.chunk_count(),
            (None, Operator::Stored { table, .. }) => table.runs().len(),
            (None, Operator::Blank { .. }) => 1,
            (None, _) => Self::streamed_inputs(node).iter().map(|input| self.part_count(input)).sum(),
        }
    }

    /// Identities differ between machines, but each makes them in the same order.
    fn layout(&self, number: usize) -> Vec<ColumnId> {
        let node = self.nodes[number];
        let of = |inputs: &[Arc<Node>]| {
            inputs.iter().flat_map(|input| self.layouts[self.number(input)].clone()).collect_vec()
        };
        let passed_on = match &node.operator {
            Operator::Scan { columns, .. } | Operator::Stored { columns, .. } => columns.clone(),
            Operator::Append { .. } => Vec::new(),
            Operator::Aggregate { keys, .. } => keys.clone(),
            Operator::Number { column } => [of(&node.inputs), vec![*column]].concat(),
            Operator::Join(join) => match join.matching {
                Matching::Mark(mark) => [of(&node.inputs[..1]), vec![mark]].concat(),
                Matching::Inner | Matching::Left => of(&node.inputs),
            },
            _ => of(Self::streamed_inputs(node)),
        };
        let all = passed_on.into_iter().chain(node.derivations().into_iter().map(|(id, _)| id));
        all.filter(|id| self.demands[number].columns.contains(id)).sorted().dedup().collect()
    }

    fn number(&self, node: &Arc<Node>) -> usize {
        self.numbers[&node.key()]
    }
}
