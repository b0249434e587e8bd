//! Fits an authorization to the datasets of its embed. Whatever does not fit is refused, never skipped.
//!
//! This is done when a token is issued and again whenever it is used, since columns and policies change.

use inlay_flow::Site;
use inlay_flow::plan::Plan;
use inlay_formula::{Expr, Node, Role, Type};
use inlay_workspace::{Dataset, Policy};

use super::policies::any_policy;
use super::{Authorization, Filter, SqlFilter, exact_column};
use crate::server::suggestion;
use crate::{ApiError, Instance, Notes, Result};

/// What an embed token allows on one embed.
#[derive(Clone, Debug)]
pub struct TokenLimits {
    pub authorization: Authorization,
    /// The embed's datasets, before redirects. No other can be read.
    pub dataset_ids: Vec<String>,
    /// In seconds since 1970.
    pub expires_at: i64,
}

/// The limits that fall on one dataset.
pub(super) struct Fitted<'a> {
    pub original_id: String,
    /// After its redirect.
    pub dataset: Dataset,
    pub policies: Vec<Policy>,
    pub filters: Vec<&'a Filter>,
    pub sql_filters: Vec<Expr>,
    columns: Plan,
}

impl<'a> Fitted<'a> {
    pub fn unlimited(instance: &Instance, dataset: Dataset) -> Self {
        Self {
            original_id: dataset.id.clone(),
            columns: instance.columns_of(&dataset),
            dataset,
            policies: Vec::new(),
            filters: Vec::new(),
            sql_filters: Vec::new(),
        }
    }

    /// A redirected dataset answers to both its ids.
    pub fn has_id(&self, id: &str) -> bool {
        self.original_id == id || self.dataset.id == id
    }

    pub fn takes(&self, filter: &Filter) -> bool {
        filter.dataset_id.as_deref().is_none_or(|id| self.has_id(id))
            && exact_column(&self.columns, &filter.column).is_some()
    }
}

impl TokenLimits {
    /// Refuses limits that do not fit, and notes what a developer should know about those that do.
    pub fn check(&self, instance: &Instance, notes: &Notes) -> Result<()> {
        self.fit(instance, notes).map(drop)
    }

    pub(super) fn fit(&self, instance: &Instance, notes: &Notes) -> Result<Vec<Fitted<'_>>> {
        let mut datasets = Vec::new();
        for id in &self.dataset_ids {
            // The cards on a deleted dataset fail by themselves.
            let dataset = instance.workspace().dataset_by_id(id)?;
            datasets.extend(dataset.map(|dataset| Fitted::unlimited(instance, dataset)));
        }

        let (Authorization { redirects, policies, filters, sql_filters, .. }, site) =
            (&self.authorization, instance.site());
        for (from, to) in redirects {
            redirect(instance, &mut datasets, from, to, notes)?;
        }
        fit_policies(instance, &mut datasets, policies, &site)?;
        for filter in filters {
            fit_filter(&mut datasets, filter, &site, notes)?;
        }
        for (index, filter) in sql_filters.iter().enumerate() {
            fit_sql_filter(instance, &mut datasets, filter, &site)
                .map_err(|error| error.about(format_args!("sqlFilter {}", index + 1)))?;
        }
        Ok(datasets)
    }
}

fn existing(instance: &Instance, id: &str) -> Result<Dataset> {
    let dataset = instance.workspace().dataset_by_id(id)?;
    dataset.ok_or_else(|| ApiError::bad_request(format!("There is no dataset with the id \"{id}\".")))
}

fn redirect(instance: &Instance, datasets: &mut [Fitted], from: &str, to: &str, notes: &Notes) -> Result<()> {
    let find = |id| existing(instance, id).map_err(|error| error.about("datasetRedirects"));
    let (original, target) = (find(from)?, find(to)?);
    let Some(fitted) = datasets.iter_mut().find(|fitted| fitted.original_id == original.id) else {
        notes.warn(format!("The embed does not use \"{}\", so its redirect does nothing.", original.name));
        return Ok(());
    };

    let lacks = |one: &Dataset, other: &Dataset| {
        let column = other.columns.iter().find(|column| !one.columns.contains(column))?;
        Some(format!("\"{}\" has no {} column \"{}\"", one.name, column.ty, column.name))
    };
    if let Some(difference) = lacks(&target, &original).or_else(|| lacks(&original, &target)) {
        let message = format!("The schemas of a redirect must match, but {difference}.");
        return Err(ApiError::bad_request(message).about("datasetRedirects"));
    }
    *fitted = Fitted { original_id: original.id, ..Fitted::unlimited(instance, target) };
    Ok(())
}

fn fit_policies(instance: &Instance, datasets: &mut [Fitted], ids: &[i64], site: &Site) -> Result<()> {
    if ids.is_empty() {
        return Ok(());
    }
    for fitted in datasets.iter_mut() {
        fitted.policies = instance.workspace().policies(&fitted.original_id)?;
        if fitted.dataset.id != fitted.original_id {
            fitted.policies.extend(instance.workspace().policies(&fitted.dataset.id)?);
        }
        fitted.policies.retain(|policy| ids.contains(&policy.id));
        any_policy(&fitted.policies, &fitted.columns, site.context())?;
    }
    let is_used = |id: i64| datasets.iter().flat_map(|fitted| &fitted.policies).any(|policy| policy.id == id);
    match ids.iter().find(|&&id| !is_used(id)) {
        Some(id) => {
            Err(ApiError::bad_request(format!("Unknown policy {id}. No dataset of the embed has it.")))
        }
        None => Ok(()),
    }
}

fn fit_filter<'a>(datasets: &mut [Fitted<'a>], filter: &'a Filter, site: &Site, notes: &Notes) -> Result<()> {
    if !datasets.iter().any(|fitted| fitted.takes(filter)) {
        let is_meant = |fitted: &&Fitted| filter.dataset_id.as_deref().is_none_or(|id| fitted.has_id(id));
        let columns = datasets.iter().filter(is_meant).flat_map(|fitted| &fitted.dataset.columns);
        let hint = suggestion(&filter.column, columns.map(|column| column.name.as_str()));
        return Err(filter.refusal(match &filter.dataset_id {
            Some(id) if !datasets.iter().any(|fitted| fitted.has_id(id)) => {
                format!("Its datasourceId \"{id}\" is no dataset of the embed.")
            }
            Some(_) => format!("Its dataset has no column of exactly that name.{hint}"),
            None => format!("No dataset of the embed has a column of exactly that name.{hint}"),
        }));
    }

    for fitted in datasets {
        match exact_column(&fitted.columns, &filter.column) {
            Some(column) if fitted.takes(filter) => {
                filter.condition(column, site.context())?;
                fitted.filters.push(filter);
            }
            None if filter.dataset_id.is_none() => notes.domo(format!(
                "\"{}\" has no column \"{}\", so Domo would fail to draw its cards. Give the filter a datasourceId.",
                fitted.dataset.name, filter.column
            )),
            _ => {}
        }
    }
    Ok(())
}

fn fit_sql_filter(
    instance: &Instance,
    datasets: &mut [Fitted],
    filter: &SqlFilter,
    site: &Site,
) -> Result<()> {
    let (condition, site) = site.parse(&filter.text).map_err(|problem| not_boolean(&problem.message))?;
    let names = column_names(&condition)?;
    for id in &filter.dataset_ids {
        existing(instance, id)?;
    }

    let mut is_used = false;
    for fitted in datasets.iter_mut() {
        // A dataset with only some of the columns is meant too. It is refused below rather than left unfiltered.
        let is_meant = match &filter.dataset_ids[..] {
            [] => names.is_empty() || names.iter().any(|name| fitted.columns.find(name, &site).is_ok()),
            ids => ids.iter().any(|id| fitted.has_id(id)),
        };
        if is_meant {
            let on_dataset =
                |problem| ApiError::from(problem).about(format_args!("On \"{}\"", fitted.dataset.name));
            let ty = fitted.columns.clone().compute(&condition, &site).map_err(on_dataset)?.ty();
            if ty != Type::Boolean {
                return Err(not_boolean(&format!("It gives a {ty}.")));
            }
            fitted.sql_filters.push(condition.clone());
            is_used = true;
        }
    }
    match (is_used, filter.dataset_ids.is_empty()) {
        (true, _) => Ok(()),
        (false, true) => Err(ApiError::bad_request(format!(
            "No dataset of the embed has its columns: \"{}\".",
            names.join("\", \"")
        ))),
        (false, false) => Err(ApiError::bad_request("None of its datasourceIds is a dataset of the embed.")),
    }
}

/// Also refuses whatever would let a row's fate depend on more than that row.
fn column_names(condition: &Expr) -> Result<Vec<&str>> {
    let (mut names, mut pending) = (Vec::new(), vec![condition]);
    while let Some(part) = pending.pop() {
        match &part.node {
            Node::Column { name, .. } if !names.contains(&name.as_str()) => names.push(name.as_str()),
            Node::Call(call) if part.role() != Role::Row || matches!(call.name.as_str(), "RAND" | "UUID") => {
                return Err(not_boolean(&format!("{} depends on more than one row's values.", call.name)));
            }
            _ => {}
        }
        pending.extend(part.children().into_iter().rev());
    }
    Ok(names)
}

fn not_boolean(reason: &str) -> ApiError {
    ApiError::bad_request(format!("It must be one Boolean expression. {reason}"))
}
