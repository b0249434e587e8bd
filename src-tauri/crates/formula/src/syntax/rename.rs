//! Follows the renaming of a column or a table in a formula's or a query's text.

use super::column_uses::ColumnUses;
use super::lexer::{Kind, Token, significant_tokens};
use super::{is_keyword, parse_query, parse_template, quote_name, same_name};

/// Replaces each reference to the incoming column `old`, in any case, and keeps the layout and comments.
/// A column of that name in `tables_without` is another one. Half-typed text goes by the neighbouring tokens.
pub fn rename_column(text: &str, old: &str, new: &str, tables_without: &[&str]) -> String {
    let mut uses = ColumnUses::new(old, tables_without);
    let is_whole = parse_query(text).map(|query| uses.read_query(&query)).is_ok()
        || parse_template(text).map(|expr| uses.read_formula(&expr, false)).is_ok();
    let tokens = significant_tokens(text);
    rename(text, &tokens, old, new, |index| {
        let token = tokens[index];
        let next_is = |symbol| tokens.get(index + 1).is_some_and(|next| next.is(symbol));
        let follows_as = index > 0 && (tokens[index - 1].is("AS") || tokens[index - 1].is("::"));
        match () {
            () if next_is(".") => false,
            () if is_whole => {
                uses.spans.iter().any(|span| (span.start..span.end).contains(&token.span.start))
            }
            () if follows_as || is_table(&tokens, index) => false,
            () => token.kind == Kind::QuotedName || !(next_is("(") || is_keyword(token.text)),
        }
    })
}

/// Whether a query's result has an incoming column under the name it came in with.
pub fn passes_column_on(query: &str, column: &str, tables_without: &[&str]) -> bool {
    parse_query(query).is_ok_and(|query| ColumnUses::new(column, tables_without).read_query(&query))
}

/// Replaces the table `old`, in any case, where a query reads it or qualifies a column with it.
pub fn rename_table(text: &str, old: &str, new: &str) -> String {
    let tokens = significant_tokens(text);
    rename(text, &tokens, old, new, |index| {
        is_table(&tokens, index) || tokens.get(index + 1).is_some_and(|next| next.is("."))
    })
}

fn rename(text: &str, tokens: &[Token], old: &str, new: &str, is_meant: impl Fn(usize) -> bool) -> String {
    let (mut renamed, mut copied) = (String::new(), 0);
    for (index, token) in tokens.iter().enumerate() {
        if token.is_name() && token.is_closed && same_name(&token.unquoted(), old) && is_meant(index) {
            renamed.extend([&text[copied..token.span.start], &quote_name(new)]);
            copied = token.span.end;
        }
    }
    renamed + &text[copied..]
}

/// Whether a table's name goes at this place among the tokens.
pub(crate) fn is_table(tokens: &[Token], index: usize) -> bool {
    let before = &tokens[..index];
    let before = &before[..before.len() - before.iter().rev().take_while(|token| token.is("(")).count()];
    let Some(last) = before.last().filter(|last| ["FROM", "JOIN", ","].iter().any(|text| last.is(text)))
    else {
        return false;
    };
    // The clause must be a query's FROM, and not that of TRIM or EXTRACT, which have no SELECT.
    let mut depth = 0;
    let same_level = before.iter().rev().map_while(|token| {
        depth += i32::from(token.is(")")) - i32::from(token.is("("));
        (depth >= 0).then_some((token, depth))
    });
    let clause_words = ["SELECT", "FROM", "WHERE", "BY", "HAVING", "QUALIFY", "DISTINCT"];
    let mut clauses =
        same_level.filter(|(token, depth)| *depth == 0 && clause_words.iter().any(|word| token.is(word)));
    let is_distinct_from = matches!(before, [.., distinct, _] if distinct.is("DISTINCT"));
    last.is("JOIN")
        || (!is_distinct_from
            && clauses.next().is_some_and(|(token, _)| token.is("FROM"))
            && clauses.any(|(token, _)| token.is("SELECT")))
}
