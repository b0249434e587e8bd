//! The place in a flow that a piece of a plan came from. It gives formulas their zone and locale,
//! and faults their tile and field.

use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use inlay_formula::syntax::Expr;
use inlay_formula::{Context, Span};

use crate::{Cause, Problem, Result, TextRange};

#[derive(Debug, Clone, Default)]
pub struct Site {
    /// Id and name.
    tile: Option<Arc<(String, String)>>,
    field: Option<Arc<str>>,
    subject: Option<Arc<str>>,
    text: Option<Arc<str>>,
    context: Arc<Context>,
}

impl Site {
    pub(crate) fn tile(id: &str, name: &str) -> Self {
        Self { tile: Some(Arc::new((id.to_owned(), name.to_owned()))), ..Self::default() }
    }

    pub(crate) fn tile_id(&self) -> Option<&str> {
        self.tile.as_deref().map(|(id, _)| id.as_str())
    }

    pub(crate) fn has_field(&self) -> bool {
        self.field.is_some()
    }

    pub fn context(&self) -> &Context {
        &self.context
    }

    pub fn with_context(&self, context: Context) -> Self {
        Self { context: Arc::new(context), ..self.clone() }
    }

    /// Parses a formula, and gives the site at which its later faults are underlined.
    pub fn parse(&self, text: &str) -> Result<(Expr, Self)> {
        let site = self.with_text(text);
        if text.trim().is_empty() {
            return Err(site.fault("Enter a formula."));
        }
        Ok((inlay_formula::syntax::parse(text).map_err(|error| site.fault_at(error))?, site))
    }

    /// One level further into the settings.
    pub fn field(&self, step: impl fmt::Display) -> Self {
        let path = self.field.as_ref().map_or_else(|| step.to_string(), |path| format!("{path}.{step}"));
        Self { field: Some(path.into()), ..self.clone() }
    }

    /// Each entry of a list in the settings, with its own site.
    pub(crate) fn each<'a, T>(
        &self,
        field: &str,
        list: &'a [T],
    ) -> impl Iterator<Item = (Self, &'a T)> + use<'a, T> {
        let site = self.field(field);
        list.iter().enumerate().map(move |(index, entry)| (site.field(index), entry))
    }

    /// What messages start with, such as `Column "Total"`.
    pub fn about(&self, subject: impl fmt::Display) -> Self {
        Self { subject: Some(subject.to_string().into()), ..self.clone() }
    }

    pub(crate) fn about_column(&self, name: &str) -> Self {
        self.about(format_args!("Column \"{name}\""))
    }

    /// The same for one place in one run, on every machine, and different for any other.
    pub(crate) fn seed(&self, span: Span) -> i64 {
        let mut hasher = DefaultHasher::new();
        (self.context.now, &self.tile, &self.field, &self.subject, span.start as u64).hash(&mut hasher);
        hasher.finish().cast_signed()
    }

    /// The text that spans refer to.
    pub fn with_text(&self, text: &str) -> Self {
        Self { text: Some(text.into()), ..self.clone() }
    }

    /// A name that matches no column is often text in the wrong quotes.
    pub(crate) fn unresolved(&self, mut error: inlay_formula::Error) -> Problem {
        let from_name = self.text.as_deref().and_then(|text| text.get(error.span.start..error.span.end));
        if from_name.is_some_and(|name| name.starts_with('"')) {
            error.message.push_str(if error.message.ends_with('?') { " " } else { ". " });
            error.message.push_str("Double quotes name a column; text goes in single quotes");
        }
        self.fault_at(error)
    }

    pub fn fault(&self, message: impl fmt::Display) -> Problem {
        self.blame(Problem::new(message))
    }

    pub fn fault_at(&self, error: inlay_formula::Error) -> Problem {
        let mut problem = self.fault(&error.message);
        if let Some(text) = self.text.as_deref().filter(|_| error.span != Span::default()) {
            let units = |offset| text.get(..offset).map(|start| start.encode_utf16().count() as u32);
            if let (Some(start), Some(end)) = (units(error.span.start), units(error.span.end)) {
                problem.range = Some(TextRange { start, end });
                problem.excerpt = Some(error.underline(text));
            }
        }
        problem
    }

    /// Places a problem here, unless it already has a tile.
    pub(crate) fn blame(&self, problem: impl Into<Problem>) -> Problem {
        let mut problem = problem.into();
        if problem.tile.is_some() || problem.cause == Cause::Cancelled {
            return problem;
        }
        if let Some((id, name)) = self.tile.as_deref() {
            problem.tile = Some(id.clone());
            problem.tile_name = Some(name.clone());
        }
        problem.field = self.field.as_deref().map(str::to_owned);
        if let Some(subject) = &self.subject {
            problem.message = format!("{subject}: {}", problem.message);
        }
        problem
    }
}
