//! A dataset's columns, and what becomes of them when rows with other columns are added.

use std::{collections::BTreeSet, sync::Arc};

use arrow::datatypes::{Field, Schema, SchemaRef};
use inlay_formula::Type;
use serde::{Deserialize, Serialize};

use crate::error::suggestion;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, specta::Type)]
pub struct DatasetColumn {
    pub name: String,
    #[serde(rename = "type")]
    pub ty: Type,
}

impl DatasetColumn {
    pub fn schema(columns: &[Self]) -> SchemaRef {
        let fields = columns.iter().map(|column| Field::new(&column.name, column.ty.arrow(), true));
        Arc::new(Schema::new(fields.collect::<Vec<_>>()))
    }
}

#[derive(Clone, Debug)]
pub struct Shape {
    pub columns: Vec<DatasetColumn>,
    /// The columns that hold only nulls. Their type says nothing, since an empty column in a file reads as text.
    pub empty: BTreeSet<String>,
}

impl Shape {
    /// An exact match, else the only match ignoring case.
    pub fn position(&self, name: &str) -> Option<usize> {
        let names = || self.columns.iter().map(|column| &column.name);
        let lower = name.to_lowercase();
        let mut similar =
            names().enumerate().filter(|(_, other)| other.to_lowercase() == lower).map(|(index, _)| index);
        names()
            .position(|other| other == name)
            .or_else(|| similar.next().filter(|_| similar.next().is_none()))
    }

    pub fn find(&self, name: &str, role: &str) -> Result<usize, String> {
        self.position(name).ok_or_else(|| {
            let hint = suggestion(name, self.columns.iter().map(|column| column.name.as_str()));
            format!("the {role} \"{name}\" is not among its columns{hint}")
        })
    }

    /// New columns go last and types widen. One bad batch must not turn stored numbers or dates into text.
    pub fn merge(mut self, added: &Self) -> Result<Self, String> {
        for column in &added.columns {
            let is_empty = added.empty.contains(&column.name);
            let Some(stored) = self.columns.iter_mut().find(|stored| stored.name == column.name) else {
                self.columns.push(column.clone());
                self.empty.extend(is_empty.then(|| column.name.clone()));
                continue;
            };
            if is_empty {
                continue;
            }
            stored.ty = match stored.ty.union(column.ty) {
                _ if self.empty.remove(&column.name) => column.ty,
                Type::String if stored.ty != Type::String => {
                    return Err(format!(
                        "its column \"{}\" is {}, but the new rows have it as {}. Convert the column, or replace the dataset",
                        column.name, stored.ty, column.ty
                    ));
                }
                union => union,
            };
        }
        Ok(self)
    }
}
