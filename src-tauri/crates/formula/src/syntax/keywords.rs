//! The words of the grammar.

/// Words that never name a column unless they are quoted.
const RESERVED: &[&str] = &[
    "AND", "AS", "BETWEEN", "CASE", "DISTINCT", "ELSE", "END", "FALSE", "FROM", "ILIKE", "IN", "IS", "LIKE",
    "NOT", "NULL", "OR", "REGEXP", "RLIKE", "SELECT", "THEN", "TRUE", "WHEN", "WHERE", "XOR",
];

/// Words that end a part of a query, and so cannot be an alias without `AS`.
pub(super) const CLAUSE_WORDS: &[&str] = &[
    "CROSS",
    "EXCEPT",
    "FETCH",
    "FOR",
    "FULL",
    "GROUP",
    "HAVING",
    "INNER",
    "INTERSECT",
    "INTO",
    "JOIN",
    "LEFT",
    "LIMIT",
    "MINUS",
    "NATURAL",
    "OFFSET",
    "ON",
    "ORDER",
    "OUTER",
    "QUALIFY",
    "RIGHT",
    "UNION",
    "USING",
    "WINDOW",
    "WITH",
];

/// The words that the editor offers in any formula.
pub(crate) const FORMULA_KEYWORDS: &[&str] = &[
    "AND",
    "AS",
    "BETWEEN",
    "CASE",
    "DISTINCT",
    "ELSE",
    "END",
    "ESCAPE",
    "FALSE",
    "ILIKE",
    "IN",
    "INTERVAL",
    "IS",
    "LIKE",
    "NOT",
    "NULL",
    "OR",
    "REGEXP",
    "RLIKE",
    "SEPARATOR",
    "THEN",
    "TRUE",
    "WHEN",
    "XOR",
];

/// The further words that the editor offers in a query.
pub(crate) const QUERY_KEYWORDS: &[&str] = &[
    "ALL",
    "ASC",
    "BY",
    "CROSS",
    "CURRENT",
    "DESC",
    "EXCEPT",
    "EXISTS",
    "FOLLOWING",
    "FROM",
    "FULL",
    "GROUP",
    "HAVING",
    "IGNORE",
    "INNER",
    "INTERSECT",
    "JOIN",
    "LEFT",
    "LIMIT",
    "NULLS",
    "OFFSET",
    "ON",
    "ORDER",
    "OUTER",
    "OVER",
    "PARTITION",
    "PRECEDING",
    "QUALIFY",
    "RANGE",
    "RIGHT",
    "ROW",
    "ROWS",
    "SELECT",
    "UNBOUNDED",
    "UNION",
    "USING",
    "WHERE",
    "WINDOW",
    "WITH",
];

pub(super) fn is_among(word: &str, words: &[&str]) -> bool {
    words.iter().any(|candidate| candidate.eq_ignore_ascii_case(word))
}

pub(crate) fn is_reserved(word: &str) -> bool {
    is_among(word, RESERVED)
}

pub(crate) fn is_keyword(word: &str) -> bool {
    is_among(word, FORMULA_KEYWORDS) || is_among(word, QUERY_KEYWORDS)
}
