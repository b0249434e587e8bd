//! A table yet to be computed: named columns over a graph of operators.
//!
//! Nothing here reorders work. A row that a filter drops never reaches a later formula, and a
//! formula that can fail is evaluated even when its column goes unused.

mod column;
mod combine;
mod formulas;
mod history;
mod node;
mod summaries;

use std::sync::{Arc, OnceLock};

use arrow::array::RecordBatch;
use arrow::compute::SortOptions;
use arrow::datatypes::{Schema, SchemaRef};
use hashbrown::HashSet;
use inlay_files::Table;
use inlay_formula::syntax::Expr;
use inlay_formula::{Scope, ScopeColumn, Span, Type};

pub(crate) use self::column::TYPES;
pub use self::column::{Column, ColumnId};
pub(crate) use self::formulas::{parts, slots, visit};
pub(crate) use self::node::*;
pub use self::summaries::Placed;
use crate::engine::Stored;
use crate::{ColumnInfo, Result, Site};
pub(crate) use inlay_formula::syntax::same_name;

#[derive(Clone)]
pub struct Plan {
    pub(crate) node: Arc<Node>,
    columns: Arc<Vec<Column>>,
    /// Columns that travel with the rows but are in no result: Domo's batch columns until they are
    /// asked for by name, and stored columns until they are restored.
    pub(crate) latent: Vec<Column>,
    /// Looks up `columns`, and is built on first use.
    scope: OnceLock<Arc<Scope>>,
}

impl Plan {
    pub fn scan(table: Table, site: &Site) -> Self {
        Self::source(&table.schema(), site, |columns| Operator::Scan { table, columns })
    }

    pub fn values(batch: &RecordBatch, site: &Site) -> Self {
        Self::source(batch.schema_ref(), site, |columns| Operator::Stored {
            table: Stored::of(batch),
            columns,
        })
    }

    /// So many rows, without columns.
    pub fn blank(count: u64, site: &Site) -> Self {
        Self::source(&Schema::empty(), site, |_| Operator::Blank { count })
    }

    fn source(schema: &Schema, site: &Site, operator: impl FnOnce(Vec<ColumnId>) -> Operator) -> Self {
        let fields = schema.fields().iter().map(|field| (field.name(), Type::from_arrow(field.data_type())));
        let columns: Vec<Column> =
            fields.map(|(name, ty)| Column::new(name, ColumnId::fresh(ty.unwrap_or(Type::Null)))).collect();
        Self::over(operator(columns.iter().map(|column| column.id).collect()), Vec::new(), columns, site)
    }

    fn over(operator: Operator, inputs: Vec<Arc<Node>>, columns: Vec<Column>, site: &Site) -> Self {
        let node = Arc::new(Node { operator, inputs, site: site.clone() });
        Self { node, columns: Arc::new(columns), latent: Vec::new(), scope: OnceLock::new() }
    }

    pub(crate) fn push(&mut self, operator: Operator, site: &Site) {
        self.node = Arc::new(Node { operator, inputs: vec![self.node.clone()], site: site.clone() });
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub fn ids(&self) -> Vec<ColumnId> {
        self.columns.iter().map(|column| column.id).collect()
    }

    pub fn schema(&self) -> SchemaRef {
        Column::schema(&self.columns)
    }

    pub fn column_infos(&self) -> Vec<ColumnInfo> {
        self.columns
            .iter()
            .map(|column| ColumnInfo { name: column.name.to_string(), ty: column.shown_type() })
            .collect()
    }

    /// The named columns followed by the latent ones.
    pub(crate) fn all_columns(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().chain(&self.latent)
    }

    pub(crate) fn scope(&self) -> &Scope {
        self.scope.get_or_init(|| Arc::new(Scope::new(self.columns.iter().map(scope_column).collect())))
    }

    pub(crate) fn look_up(
        &self,
        table: Option<&str>,
        name: &str,
        span: Span,
    ) -> Result<&Column, inlay_formula::Error> {
        self.scope().resolve(table, name, span).map(|index| &self.columns[index]).or_else(|unknown| {
            let in_table =
                |column: &Column| column.store.is_none() && table.is_none_or(|table| column.is_in(table));
            self.latent.iter().find(|column| same_name(&column.name, name) && in_table(column)).ok_or(unknown)
        })
    }

    /// The column with exactly this name, else the only one that matches ignoring case.
    pub fn find(&self, name: &str, site: &Site) -> Result<Column> {
        if name.is_empty() {
            return Err(site.fault("Choose a column."));
        }
        self.look_up(None, name, Span::default()).cloned().map_err(|error| site.fault_at(error))
    }

    /// Where `find` would find a named column. Cheap when there is none, as it suggests nothing.
    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| &*column.name == name).or_else(|| {
            let mut matches =
                self.columns.iter().enumerate().filter(|(_, column)| same_name(&column.name, name));
            matches.next().filter(|_| matches.next().is_none()).map(|(index, _)| index)
        })
    }

    /// Replaces the column of this name where it stands, or adds one at the end.
    pub fn put(&mut self, name: &str, id: ColumnId) {
        let (position, column) = (self.position(name), Column::new(name, id));
        self.latent.retain(|latent| latent.store.is_some() || !same_name(&latent.name, name));
        let columns = Arc::make_mut(&mut self.columns);
        match position {
            // The scope is only asked for positions, so it stays good unless the spelling changes.
            Some(index) if columns[index].name == column.name => columns[index].id = id,
            Some(index) => {
                columns[index] = column;
                self.scope.take();
            }
            None => {
                if let Some(scope) = self.scope.get_mut() {
                    Arc::make_mut(scope).push(scope_column(&column));
                }
                columns.push(column);
            }
        }
    }

    /// Makes these the only columns.
    pub fn select(&mut self, columns: Vec<Column>) {
        self.rearrange(columns);
        self.latent.retain(|latent| latent.store.is_some());
    }

    /// Like `select`, but the latent columns stay within reach.
    pub(crate) fn rearrange(&mut self, columns: Vec<Column>) {
        self.latent.retain(|latent| {
            latent.store.is_some() || !columns.iter().any(|column| column.name == latent.name)
        });
        self.columns = Arc::new(columns);
        self.scope.take();
    }

    pub(crate) fn drop_columns(&mut self, dropped: &[Column]) {
        let names: HashSet<&str> = dropped.iter().map(|column| &*column.name).collect();
        self.rearrange(
            self.columns.iter().filter(|column| !names.contains(&*column.name)).cloned().collect(),
        );
    }

    /// Lets SQL write `table.column`.
    pub fn qualify(&mut self, table: Option<&str>) {
        let table: Option<Arc<str>> = table.map(Into::into);
        for column in Arc::make_mut(&mut self.columns).iter_mut().chain(&mut self.latent) {
            column.table.clone_from(&table);
        }
        self.scope.take();
    }

    pub(crate) fn repeated_name(&self) -> Option<&str> {
        let mut seen = HashSet::new();
        self.columns.iter().map(|column| &*column.name).find(|name| !seen.insert(*name))
    }

    /// Gives columns of bare NULLs a type that can be stored.
    pub fn type_nulls(&mut self, site: &Site) -> Result<()> {
        for index in 0..self.columns.len() {
            if self.columns[index].ty() == Type::Null {
                let typed = self.typed(self.columns[index].id, site)?;
                Arc::make_mut(&mut self.columns)[index].id = typed;
            }
        }
        Ok(())
    }

    pub fn filter(&mut self, condition: &Expr, site: &Site) -> Result<()> {
        let condition = self.compute(condition, site)?;
        let condition = self.cast(condition, Type::Boolean, site)?;
        self.push(Operator::Filter { condition }, site);
        Ok(())
    }

    /// Keeps the first row for each value of `keys`.
    pub fn distinct(&mut self, keys: &[ColumnId], site: &Site) {
        match keys.iter().copied().filter(|key| key.ty() != Type::Null).collect::<Vec<_>>() {
            keys if keys.is_empty() => self.limit(0, Some(1), site),
            keys => self.push(Operator::Distinct { keys }, site),
        }
    }

    pub fn sort(&mut self, mut keys: Vec<(ColumnId, SortOptions)>, site: &Site) {
        keys.retain(|(key, _)| key.ty() != Type::Null);
        if !keys.is_empty() {
            let is_sorted_on = |key: &ColumnId| keys.iter().any(|(id, _)| id == key);
            let may_tie = !self.group_keys().is_some_and(|group_keys| group_keys.iter().all(is_sorted_on));
            self.push(Operator::Sort { keys, may_tie }, site);
        }
    }

    /// The keys of the grouping that made these rows, if they are still one for each group.
    fn group_keys(&self) -> Option<&[ColumnId]> {
        let mut node = &self.node;
        while let Operator::Compute { .. } | Operator::Filter { .. } | Operator::Checkpoint { .. } =
            node.operator
        {
            node = &node.inputs[0];
        }
        if let Operator::Aggregate { keys, .. } = &node.operator { Some(keys) } else { None }
    }

    pub fn limit(&mut self, offset: u64, count: Option<u64>, site: &Site) {
        self.push(Operator::Limit { offset, count }, site);
    }

    pub(crate) fn number(&mut self, site: &Site) -> ColumnId {
        let column = ColumnId::fresh(Type::Long);
        self.push(Operator::Number { column }, site);
        column
    }
}

/// Nulls count as the smallest values.
pub fn direction(descending: bool) -> SortOptions {
    SortOptions { descending, nulls_first: !descending }
}

fn scope_column(column: &Column) -> ScopeColumn {
    ScopeColumn {
        table: column.table.as_deref().map(str::to_owned),
        name: column.name.to_string(),
        ty: column.ty(),
    }
}
