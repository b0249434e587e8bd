//! The editor's help on half-typed text. A `|` marks the cursor.

use inlay_formula::assist::{complete, highlight, signature_at};
use inlay_formula::{Scope, ScopeColumn, Type};

fn split(marked: &str) -> (String, u32) {
    (marked.replace('|', ""), marked.split('|').next().unwrap().encode_utf16().count() as u32)
}

fn slice(text: &str, from: u32, to: u32) -> String {
    String::from_utf16(&text.encode_utf16().collect::<Vec<_>>()[from as usize..to as usize]).unwrap()
}

/// The text after taking the best completion.
fn completed(marked: &str) -> Option<String> {
    let is_query = marked.starts_with("SELECT");
    let column = |(table, name): (&str, &str)| ScopeColumn {
        table: is_query.then(|| table.into()),
        name: name.into(),
        ty: Type::Long,
    };
    let scope =
        Scope::new([("orders", "Unit Price"), ("orders", "upkeep"), ("people", "name")].map(column).into());
    let (text, cursor) = split(marked);
    let found = complete(&text, cursor, &scope);
    let (best, end) = (found.items.first()?, text.encode_utf16().count() as u32);
    let (before, after) = best.insert.split_at(best.insert.len() - best.cursor_back as usize);
    Some(format!("{}{before}|{after}{}", slice(&text, 0, found.from), slice(&text, found.to, end)))
}

#[test]
fn completions_fit_their_place() {
    for (typed, expected) in [
        ("CONCAT('😀', up|", "CONCAT('😀', `upkeep`|"),
        ("1 + upp|", "1 + UPPER(|)"),
        ("low|r(name)", "LOWER|(name)"),
        ("now|", "NOW()|"),
        ("pri| * 2", "`Unit Price`| * 2"),
        ("`Unit P|", "`Unit Price`|"),
        ("`Un|` + 1", "`Unit Price`| + 1"),
        ("`Un| + `name`", "`Unit Price`| + `name`"),
        ("`Un| AND `name`", "`Unit Price`| AND `name`"),
        ("CASE WHEN name > 1 th|", "CASE WHEN name > 1 THEN|"),
        ("CAST(name AS de|)", "CAST(name AS DECIMAL|)"),
        ("NOW() - INTERVAL 3 mo|", "NOW() - INTERVAL 3 MONTH|"),
        ("EXTRACT(qu|", "EXTRACT(QUARTER|"),
        ("DATE_TRUNC('isow|', name)", "DATE_TRUNC('ISOWEEK'|, name)"),
        ("@@dx_eng|", "@@DX_ENGINE|"),
        ("SELECT people.|", "SELECT people.`name`|"),
        ("SELECT * FROM p|", "SELECT * FROM `people`|"),
        ("SELECT * FROM orders wher|", "SELECT * FROM orders WHERE|"),
    ] {
        assert_eq!(completed(typed).as_deref(), Some(expected));
    }
    for typed in ["'up|", "1 -- up|", "12|", "`name`|", "zzz|"] {
        assert_eq!(completed(typed), None, "{typed}");
    }
}

#[test]
fn the_signature_is_that_of_the_innermost_open_call() {
    let shown = |marked: &str| {
        let (text, cursor) = split(marked);
        let found = signature_at(&text, cursor)?;
        let parameter = found.parameter.map(|range| slice(&found.function.signature, range.from, range.to));
        Some(format!("{} {} {}", found.function.name, found.argument, parameter.unwrap_or_default()))
    };
    assert_eq!(shown("substring(CONCAT(a, ','), (1 + |").as_deref(), Some("SUBSTRING 1 start"));
    assert_eq!(shown("IF(a IN (1, 2, |").as_deref(), Some("IF 0 test"));
    assert_eq!(shown("ROUND(1, |)").as_deref(), Some("ROUND 1 places"));
    assert_eq!(shown("COALESCE(1, 2, |").as_deref(), Some("COALESCE 2 value"));
    assert_eq!(shown("ABS(1) + |"), None);
}

#[test]
fn tokens_are_coloured_by_their_role() {
    let text = "IF(day > '😀', day + INTERVAL 1 day, date::date) and @@tz # note\n? `open";
    let shown: Vec<String> = highlight(text)
        .iter()
        .map(|token| format!("{}:{:?}", slice(text, token.from, token.to), token.kind))
        .collect();
    let expected = "IF:Function day:Column >:Operator '😀':String day:Column +:Operator INTERVAL:Keyword 1:Number day:Keyword \
        date:Column :::Operator date:Keyword and:Keyword @@tz:Variable # note:Comment ?:Invalid `open:Column";
    assert_eq!(shown.join(" "), expected);
}
