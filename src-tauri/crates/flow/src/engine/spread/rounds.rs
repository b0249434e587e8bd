//! What one task does in each round of a stage. Rows go between rounds as parcels, which the
//! cluster delivers; they carry their place, so the order of delivery does not matter.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use arrow::array::AsArray;
use arrow::compute::SortOptions;
use arrow::datatypes::Int64Type;
use inlay_formula::Type;
use itertools::Itertools;

use super::{Spread, Stage, StagedFile, files};
use crate::cluster::{Parcel, Storage};
use crate::engine::batch::Batch;
use crate::engine::demand::Demand;
use crate::engine::lower::{Task, lower};
use crate::engine::rows::{PLACE_BITS, Rows, numbered};
use crate::engine::store::{Segment, Shelf, Stored};
use crate::engine::{Engine, aggregate, buckets, datafusion};
use crate::plan::{ColumnId, Node, Operator};
use crate::{Problem, Result};

/// A parcel starts with its input's index, its sender and its number, as big-endian integers.
const LABEL_BYTES: usize = 12;

type Send<'a> = &'a mut dyn FnMut(Parcel) -> Result<()>;

/// One round of a stage, on one machine.
pub(crate) struct Share<'a> {
    spread: &'a Spread<'a>,
    stage: Stage,
    round: usize,
    engine: &'a Engine,
    storage: &'a Arc<dyn Storage>,
    /// Rises with the place of the row that a row came from, and has its task in the upper bits.
    row_key: ColumnId,
    /// For each input of this round, its columns and the shelf for what arrives.
    arrivals: Vec<(Vec<ColumnId>, Shelf<'a>)>,
    /// By task, then label.
    received: BTreeMap<u32, BTreeMap<[u32; 3], Segment>>,
}

impl<'a> Share<'a> {
    pub fn new(
        spread: &'a Spread<'a>,
        stage: Stage,
        round: usize,
        engine: &'a Engine,
        storage: &'a Arc<dyn Storage>,
    ) -> Self {
        let row_key = ColumnId::fresh(Type::Long);
        let mut layouts = match round {
            0 => Vec::new(),
            1 => spread.nodes[stage.node]
                .inputs
                .iter()
                .map(|input| spread.layouts[spread.number(input)].clone())
                .collect(),
            _ => vec![spread.layouts[stage.node].clone()],
        };
        layouts.first_mut().into_iter().for_each(|first| first.push(row_key));
        let arrivals = layouts
            .into_iter()
            .map(|layout| (layout.clone(), Shelf::new(engine, ColumnId::schema(&layout))))
            .collect();
        Self { spread, stage, round, engine, storage, row_key, arrivals, received: BTreeMap::new() }
    }

    pub fn receive(&mut self, Parcel { task, bytes }: Parcel) -> Result<()> {
        let segments = self.received.entry(task).or_default();
        if let Some((label, encoded)) = bytes.split_first_chunk::<LABEL_BYTES>() {
            let label: [u32; 3] = std::array::from_fn(|field| u32::from_be_bytes(label.as_chunks().0[field]));
            let (_, shelf) = self
                .arrivals
                .get(label[0] as usize)
                .ok_or_else(|| Problem::new("A parcel is for no input."))?;
            segments.insert(label, shelf.put(Batch::decode(encoded)?)?);
        }
        Ok(())
    }

    pub fn tasks(&self) -> Vec<u32> {
        self.received.keys().copied().collect()
    }

    /// Gives the files written, whose locations start with `prefix`. Only a stage's last round writes any.
    pub fn work(&mut self, task: u32, prefix: &str, send: Send) -> Result<Vec<StagedFile>> {
        let (node, received) =
            (self.spread.nodes[self.stage.node], self.received.remove(&task).unwrap_or_default());
        let layout = &self.spread.layouts[self.stage.node];
        let write =
            |engine: &Engine, rows: Rows| files::write(engine, &**self.storage, rows.arrange(layout), prefix);
        let done = match (self.round, self.stage.buckets) {
            (0, None) => {
                self.engine.frugal_if_need_be(|engine| write(engine, self.share_of(engine, node, task)?))
            }
            (0, Some(count)) => self.scatter(node, task, count, send).map(|()| Vec::new()),
            (1, _) if self.stage.restores_order => {
                self.send_back(&self.bucket(node, &received)?, task, send).map(|()| Vec::new())
            }
            (1, _) => write(
                self.engine,
                self.bucket(node, &received)?.read(self.engine, &[&**layout, &[self.row_key]].concat()),
            ),
            _ => {
                let (with_key, _) = &self.arrivals[0];
                let by_sender = received.into_iter().chunk_by(|([_, sender, _], _)| *sender);
                let table = |(_, segments): (u32, itertools::Group<_, _, _>)| {
                    Stored::new(ColumnId::schema(with_key), segments.map(|(_, segment)| segment).collect())
                };
                let tables = by_sender.into_iter().map(table).collect_vec();
                write(
                    self.engine,
                    datafusion::merge(
                        self.engine,
                        &tables,
                        with_key,
                        &[(self.row_key, SortOptions::default())],
                    )?,
                )
            }
        };
        done.map_err(|problem| node.site.blame(problem))
    }

    /// The rows of `node` that come from this task's stretch of its sources' parts.
    fn share_of(&self, engine: &Engine, node: &Arc<Node>, task: u32) -> Result<Rows> {
        let bound = |task: u32| self.spread.part_count(node) * task as usize / self.stage.tasks as usize;
        self.stream(engine, node, &mut (bound(task)..bound(task + 1)))
    }

    /// `parts` counts from this node's first source, and is moved on past its last.
    fn stream(&self, engine: &Engine, node: &Arc<Node>, parts: &mut Range<usize>) -> Result<Rows> {
        let number = self.spread.number(node);
        let rows = match self.spread.staging.get(&number) {
            Some(staged) => files::read(engine, self.storage, staged, &self.spread.layouts[number]),
            None => {
                let streamed = Spread::streamed_inputs(node).len();
                let input = |(index, input)| {
                    if index < streamed {
                        self.stream(engine, input, parts)
                    } else {
                        self.stream(engine, input, &mut (0..usize::MAX))
                    }
                };
                let inputs = node.inputs.iter().enumerate().map(input).collect::<Result<_>>()?;
                let demand = &self.spread.demands[number];
                let rows = lower(&Task::new(engine, demand, node), &node.operator, inputs)
                    .map_err(|problem| node.site.blame(problem))?;
                if !node.inputs.is_empty() {
                    return Ok(rows.keep(&demand.columns));
                }
                rows.keep(&demand.columns)
            }
        };
        let count = rows.part_count();
        let own =
            std::mem::replace(parts, parts.start.saturating_sub(count)..parts.end.saturating_sub(count));
        Ok(rows.only_parts(own))
    }

    fn scatter(&self, node: &Arc<Node>, task: u32, count: u32, send: Send) -> Result<()> {
        let keys = Spread::shuffle_keys(node).unwrap_or_default();
        for (index, (input, keys)) in node.inputs.iter().zip(keys).enumerate() {
            let mut layout = self.spread.layouts[self.spread.number(input)].clone();
            let plain = layout.clone();
            layout.extend((index == 0).then_some(self.row_key));
            let buckets = self.engine.frugal_if_need_be(|engine| {
                let mut rows = self.share_of(engine, input, task)?.arrange(&plain);
                if index == 0 {
                    rows = rows.in_sequence(engine, layout.clone(), |part| {
                        numbered(part, i64::from(task) << PLACE_BITS)
                    });
                }
                buckets::split_with(engine, rows, &keys, count as usize, &buckets::BETWEEN_MACHINES)
            })?;
            for (bucket, destination) in buckets.iter().zip(0..) {
                for (batch, number) in
                    bucket.read(self.engine, &layout).into_parts().into_iter().flatten().zip(0..)
                {
                    send(parcel(destination, [index as u32, task, number], batch?, &layout)?)?;
                }
            }
        }
        Ok(())
    }

    /// Applies the node to one bucket. The result has the node's columns, then the row key.
    fn bucket(&self, node: &Node, received: &BTreeMap<[u32; 3], Segment>) -> Result<Stored> {
        let mut demand =
            Demand { is_ordered: self.stage.restores_order, ..self.spread.demands[self.stage.node].clone() };
        let task = Task::new(self.engine, &demand, node);
        let first_row = aggregate::first_row(&task, self.row_key)?;
        demand.columns.extend([self.row_key, first_row.column]);

        self.engine.frugal_if_need_be(|engine| {
            let input = |((layout, _), index): (&(Vec<ColumnId>, _), u32)| {
                let segments =
                    received.range([index, 0, 0]..[index + 1, 0, 0]).map(|(_, segment)| segment.clone());
                Stored::new(ColumnId::schema(layout), segments.collect()).read(engine, layout)
            };
            let (task, inputs) =
                (Task::new(engine, &demand, node), self.arrivals.iter().zip(0..).map(input).collect());
            let (rows, key) = match &node.operator {
                Operator::Aggregate { keys, calls } => {
                    let calls = [calls, std::slice::from_ref(&first_row)].concat();
                    (
                        lower(&task, &Operator::Aggregate { keys: keys.clone(), calls }, inputs)?,
                        first_row.column,
                    )
                }
                operator => (lower(&task, operator, inputs)?, self.row_key),
            };
            Stored::fill(engine, rows.arrange(&[&*self.spread.layouts[self.stage.node], &[key]].concat()))
        })
    }

    fn send_back(&self, result: &Stored, bucket: u32, send: Send) -> Result<()> {
        let layout = [&*self.spread.layouts[self.stage.node], &[self.row_key]].concat();
        for (batch, number) in result.read(self.engine, &layout).into_parts().into_iter().flatten().zip(0..) {
            let (batch, mut start) = (batch?, 0);
            let keys = batch.columns[layout.len() - 1].as_primitive::<Int64Type>().values();
            for stretch in keys.chunk_by(|a, b| a >> PLACE_BITS == b >> PLACE_BITS) {
                let rows = batch.slice(start, stretch.len()).compacted();
                send(parcel((stretch[0] >> PLACE_BITS) as u32, [0, bucket, number], rows, &layout)?)?;
                start += stretch.len();
            }
        }
        Ok(())
    }
}

fn parcel(task: u32, label: [u32; 3], batch: Batch, layout: &[ColumnId]) -> Result<Parcel> {
    Ok(Parcel { task, bytes: batch.encode(&ColumnId::schema(layout), label.map(u32::to_be_bytes).concat())? })
}
