use inlay_formula::Pattern;
use inlay_formula::syntax::Expr;

use super::info::{Category, Evidence, TileInfo};
use super::shared::{or_default, template};
use super::{Tile, settings};
use crate::plan::Plan;
use crate::planner::Planning;
use crate::{Result, Site};

settings! {
    pub struct ReplaceTextSettings {
        pub fields: Vec<Replacement>,
    }

    pub struct Replacement {
        pub in_stream_name: String,
        /// Empty to replace in place.
        pub out_stream_name: String,
        /// What to look for.
        pub replace_string: String,
        pub replace_by_string: String,
        /// A column that gives the replacement instead.
        pub replace_field_by_string: String,
        pub set_empty_string: bool,
        pub use_regex: bool,
        pub whole_word: bool,
        pub case_sensitive: bool,
    }
}

impl Tile for ReplaceTextSettings {
    const INFO: TileInfo = TileInfo {
        details: "Entries apply in order. Case is ignored unless `caseSensitive` is set. With `useRegex`, the pattern is \
                  Java's and `$1` in the replacement is its first group.",
        evidence: Evidence::Confirmed,
        initial: r#"{"fields": [{}]}"#,
        columns: &["fields.inStreamName", "fields.replaceFieldByString", "fields.outStreamName"],
        ..TileInfo::new("Replace Text", Category::Text, "Replaces every occurrence of a text or pattern.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let mut plan = tile.input();
        for (site, replacement) in tile.site.each("fields", &self.fields) {
            let applied = replacement.apply(&mut plan, &site);
            tile.attempt(applied);
        }
        Ok(vec![plan])
    }
}

impl Replacement {
    fn apply(&self, plan: &mut Plan, site: &Site) -> Result<()> {
        let source = plan.find(&self.in_stream_name, &site.field("inStreamName"))?;
        let new = match self.replace_field_by_string.as_str() {
            _ if self.set_empty_string => Expr::text(""),
            "" => Expr::text(&self.replace_by_string),
            column => template(
                "IFNULL(STRING(@1), '')",
                &[plan.find(column, &site.field("replaceFieldByString"))?.expr()],
            ),
        };
        let site = site.field("replaceString");
        let replaced = if self.replace_string.is_empty()
            || (self.case_sensitive && !self.use_regex && !self.whole_word)
        {
            template("REPLACE(@1, @2, @3)", &[source.expr(), Expr::text(&self.replace_string), new])
        } else {
            let (pattern, flags) = (self.pattern(), if self.case_sensitive { "c" } else { "i" });
            Pattern::new(&pattern, flags).map_err(|message| site.fault(message))?;
            let new = if self.use_regex {
                new
            } else {
                template(r"REPLACE(REPLACE(@1, '\', '\\'), '$', '\$')", &[new])
            };
            template(
                "REGEXP_REPLACE(@1, @2, @3, @4)",
                &[source.expr(), Expr::text(&pattern), new, Expr::text(flags)],
            )
        };
        plan.define(or_default(&self.out_stream_name, &source.name), &replaced, &site)
    }

    fn pattern(&self) -> String {
        // Plain text ignores the case of every letter, where a pattern follows Java and knows only ASCII's.
        let mut pattern = if self.use_regex { "" } else { "(?u)" }.to_owned();
        for character in self.replace_string.chars() {
            if !self.use_regex && r"\.+*?()|[]{}^$".contains(character) {
                pattern.push('\\');
            }
            pattern.push(character);
        }
        if !self.whole_word {
            return pattern;
        }
        // `\b` needs a word character on one side, which a text such as "C++" does not end in.
        let is_word = |edge: Option<char>| {
            self.use_regex || edge.is_some_and(|edge| edge.is_alphanumeric() || edge == '_')
        };
        let boundary = |edge| if is_word(edge) { r"\b" } else { r"\B" };
        format!(
            "{}(?:{pattern}){}",
            boundary(self.replace_string.chars().next()),
            boundary(self.replace_string.chars().last())
        )
    }
}
