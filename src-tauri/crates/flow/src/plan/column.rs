//! Columns are known by identity, so renaming, reordering and dropping them costs nothing at run time.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use arrow::datatypes::{Field, Schema, SchemaRef};
use inlay_formula::Type;
use inlay_formula::syntax::Expr;

pub(crate) const TYPES: [Type; 11] = [
    Type::String,
    Type::Long,
    Type::Double,
    Type::Decimal,
    Type::Date,
    Type::DateTime,
    Type::Boolean,
    Type::Duration,
    Type::Period,
    Type::Expression,
    Type::Null,
];

/// A serial number and a type in one integer, so that it fits a formula's slot.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ColumnId(usize);

impl ColumnId {
    pub(crate) fn fresh(ty: Type) -> Self {
        static SERIAL: AtomicUsize = AtomicUsize::new(0);
        let code = TYPES.iter().position(|&known| known == ty).unwrap_or_default();
        Self(SERIAL.fetch_add(1, Ordering::Relaxed) * TYPES.len() + code)
    }

    pub(crate) fn from_slot(slot: usize) -> Self {
        Self(slot)
    }

    pub fn ty(self) -> Type {
        TYPES[self.0 % TYPES.len()]
    }

    /// A reference to this column, whatever it is called.
    pub fn expr(self) -> Expr {
        Expr::slot(self.0)
    }

    /// A schema for columns whose names do not matter.
    pub(crate) fn schema(ids: &[Self]) -> SchemaRef {
        let fields =
            ids.iter().enumerate().map(|(index, id)| Field::new(index.to_string(), id.ty().arrow(), true));
        Arc::new(Schema::new(fields.collect::<Vec<_>>()))
    }
}

impl fmt::Debug for ColumnId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "#{}:{}", self.0 / TYPES.len(), self.ty())
    }
}

#[derive(Debug, Clone)]
pub struct Column {
    pub id: ColumnId,
    pub name: Arc<str>,
    /// What may stand before the name in SQL.
    pub table: Option<Arc<str>>,
    /// The name under which Store Columns parked it.
    pub(crate) store: Option<Arc<str>>,
}

impl Column {
    pub fn new(name: &str, id: ColumnId) -> Self {
        Self { id, name: name.into(), table: None, store: None }
    }

    pub fn ty(&self) -> Type {
        self.id.ty()
    }

    /// The type as users see it: a column of bare NULLs is text.
    pub fn shown_type(&self) -> Type {
        Some(self.ty()).filter(|&ty| ty != Type::Null).unwrap_or(Type::String)
    }

    pub fn expr(&self) -> Expr {
        self.id.expr()
    }

    pub(crate) fn is_in(&self, table: &str) -> bool {
        self.table.as_deref().is_some_and(|own| super::same_name(own, table))
    }

    pub(crate) fn schema(columns: &[Self]) -> SchemaRef {
        let fields = columns.iter().map(|column| Field::new(&*column.name, column.ty().arrow(), true));
        Arc::new(Schema::new(fields.collect::<Vec<_>>()))
    }
}
