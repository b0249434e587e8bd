//! Turning columns into rows, for Unpivot and Dynamic Unpivot.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, StringViewArray, UInt32Array};
use arrow::compute::{interleave, take};
use indexmap::IndexSet;
use inlay_formula::Type;
use inlay_formula::syntax::Expr;

use crate::plan::{Column, ColumnId, Expanded, Expansion, Operator, Plan};
use crate::{Result, Site};

/// Where one source column's values go.
pub struct Cell<'a> {
    pub source: Column,
    pub label: String,
    pub destination: &'a str,
}

pub fn unpivot(mut plan: Plan, label_name: &str, cells: &[Cell], site: &Site) -> Result<Plan> {
    let destinations: IndexSet<&str> = cells.iter().map(|cell| cell.destination).collect();
    let mut rows: Vec<(&str, Vec<Option<&Column>>)> = Vec::new();
    for cell in cells {
        let place = destinations.get_index_of(cell.destination).unwrap_or_default();
        let shared =
            rows.iter().position(|(label, sources)| sources[place].is_none() && *label == cell.label);
        let row = shared.unwrap_or_else(|| {
            rows.push((&cell.label, vec![None; destinations.len()]));
            rows.len() - 1
        });
        rows[row].1[place] = Some(&cell.source);
    }

    let mut added = vec![Column::new(label_name, ColumnId::fresh(Type::String))];
    let mut arguments = Vec::new();
    for (place, destination) in destinations.iter().enumerate() {
        let sources = || rows.iter().map(|(_, sources)| sources[place]);
        let ty = sources().flatten().map(Column::ty).fold(Type::Null, Type::union);
        let ty = if ty == Type::Null { Type::String } else { ty };
        for source in sources() {
            arguments.push(plan.compute_as(
                &source.map_or_else(Expr::null, Column::expr),
                ty,
                &site.about_column(destination),
            )?);
        }
        added.push(Column::new(destination, ColumnId::fresh(ty)));
    }

    let labels = StringViewArray::from_iter_values(rows.iter().map(|(label, _)| label));
    let columns = added.iter().map(|column| column.id).collect();
    let expansion = Expansion {
        arguments,
        columns,
        growth: rows.len(),
        body: Arc::new(move |values| stack(&labels, values)),
    };
    plan.push(Operator::Expand(expansion), site);
    plan.drop_columns(&cells.iter().map(|cell| cell.source.clone()).collect::<Vec<_>>());
    plan.rearrange([plan.columns(), &added].concat());
    Ok(plan)
}

/// `values` holds, for each value column in turn, one array for each label.
fn stack(labels: &StringViewArray, values: &[ArrayRef]) -> Result<Expanded> {
    let places: Vec<(usize, usize)> =
        (0..values[0].len()).flat_map(|row| (0..labels.len()).map(move |label| (label, row))).collect();
    let mut columns = vec![take(
        labels,
        &UInt32Array::from_iter_values(places.iter().map(|&(label, _)| label as u32)),
        None,
    )?];
    for sources in values.chunks(labels.len()) {
        columns.push(interleave(&sources.iter().map(AsRef::as_ref).collect::<Vec<_>>(), &places)?);
    }
    Ok(Expanded { origins: Some(places.iter().map(|&(_, row)| row as u32).collect()), columns })
}
