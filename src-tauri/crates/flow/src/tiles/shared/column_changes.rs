//! Renaming, converting and removing columns, as Select Columns, Alter Columns and joins do.

use hashbrown::HashMap;
use inlay_formula::Type;
use inlay_formula::syntax::Expr;

use super::{TransformSettings, or_default, parse_type, with_settings};
use crate::plan::{Column, Plan};
use crate::tiles::input::is_batch_column;
use crate::tiles::settings;
use crate::{Result, Site};

settings! {
    pub struct ColumnChange {
        pub name: String,
        pub rename: String,
        #[serde(rename = "type")]
        pub ty: String,
        /// A Java `DateTimeFormatter` pattern, for converting between text and dates.
        pub date_format: String,
        pub settings: Option<TransformSettings>,
        pub remove: bool,
    }
}

impl ColumnChange {
    /// The column as changed, or None when it is removed.
    pub fn apply(&self, plan: &mut Plan, column: &Column, site: &Site) -> Result<Option<Column>> {
        if self.remove {
            return Ok(None);
        }
        let mut changed = Column::new(or_default(&self.rename, &column.name), column.id);
        if let Some(ty) = parse_type(&self.ty, &site.field("type"))? {
            let value = match (column.ty(), ty) {
                _ if self.date_format.is_empty() => column.expr(),
                (Type::String | Type::Long, Type::Date | Type::DateTime) => {
                    Expr::java_date(column.expr(), &self.date_format)
                }
                (Type::Date | Type::DateTime, Type::String) => {
                    Expr::java_date_text(column.expr(), &self.date_format)
                }
                _ => column.expr(),
            };
            let site = with_settings(site, &self.settings)?.field("type").about_column(&column.name);
            changed.id = plan.compute_as(&value, ty, &site)?;
        }
        Ok(Some(changed))
    }
}

/// None for one of Domo's batch columns that is absent, as it is from any file.
pub fn find_listed(plan: &Plan, name: &str, site: &Site) -> Result<Option<Column>> {
    match plan.find(name, &site.field("name")) {
        Err(_) if is_batch_column(name) => Ok(None),
        found => found.map(Some),
    }
}

/// Changes by the current name. All apply at once, so two columns can swap names.
pub type Changes = HashMap<std::sync::Arc<str>, Option<Column>>;

pub fn changed(columns: &[Column], changes: &Changes) -> Vec<Column> {
    let change = |column: &Column| changes.get(&column.name).filter(|_| column.store.is_none()).cloned();
    columns.iter().filter_map(|column| change(column).unwrap_or_else(|| Some(column.clone()))).collect()
}
