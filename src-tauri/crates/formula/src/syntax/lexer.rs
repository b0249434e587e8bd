//! Splits text into tokens. It never fails, so the editor can use it on half-typed text.

use super::Span;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Word,
    QuotedName,
    Text,
    Number,
    Variable,
    Placeholder,
    Symbol,
    Comment,
    Invalid,
    /// Stands after the last token. Only the parser adds it.
    End,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
    /// False for a quote or comment that runs off the end.
    pub is_closed: bool,
}

impl Token<'_> {
    /// Whether this is the given keyword or symbol.
    pub fn is(&self, text: &str) -> bool {
        matches!(self.kind, Kind::Word | Kind::Symbol) && self.text.eq_ignore_ascii_case(text)
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::QuotedName)
    }

    /// The text without its quotes.
    pub fn unquoted(&self) -> String {
        if !matches!(self.kind, Kind::QuotedName | Kind::Text) {
            return self.text.to_owned();
        }
        let quote = &self.text[..1];
        self.text[1..self.text.len() - usize::from(self.is_closed)].replace(&quote.repeat(2), quote)
    }
}

/// Longer symbols come before their prefixes.
const SYMBOLS: &[&str] = &[
    ",", "(", ")", "<=>", "!~*", "<=", ">=", "<>", "!=", "!~", "~*", "::", "||", "=", "<", ">", "+", "-",
    "*", "/", "%", "!", "~", ".", ";",
];

pub(crate) fn tokenize(source: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut rest = source.trim_start_matches(is_blank);
    while !rest.is_empty() {
        let start = source.len() - rest.len();
        let (kind, length) = next_token(&source[..start], rest);
        let text = &rest[..length.unwrap_or(rest.len())];
        tokens.push(Token {
            kind,
            text,
            span: Span { start, end: start + text.len() },
            is_closed: length.is_some(),
        });
        rest = rest[text.len()..].trim_start_matches(is_blank);
    }
    tokens
}

pub(crate) fn significant_tokens(source: &str) -> Vec<Token<'_>> {
    tokenize(source).into_iter().filter(|token| token.kind != Kind::Comment).collect()
}

/// The kind and length of the token that starts `rest`. It has no length when it is never closed.
fn next_token(before: &str, rest: &str) -> (Kind, Option<usize>) {
    let line = || Some(rest.find(['\n', '\r']).unwrap_or(rest.len()));
    match rest.as_bytes() {
        [b'\'', ..] => (Kind::Text, quoted_length(rest)),
        [b'`' | b'"', ..] => (Kind::QuotedName, quoted_length(rest)),
        [b'#', ..] => (Kind::Comment, line()),
        [b'-', b'-', ..] if !is_double_minus(before, rest) => (Kind::Comment, line()),
        [b'/', b'*', ..] => (Kind::Comment, rest[2..].find("*/").map(|end| end + 4)),
        [b'@', b'@', ..] => (Kind::Variable, Some(2 + word_length(&rest[2..]))),
        [b'@', ..] => {
            let number = rest[1..].trim_start_matches(is_blank);
            match digits_length(number) {
                0 => (Kind::Invalid, Some(1)),
                digits => (Kind::Placeholder, Some(rest.len() - number.len() + digits)),
            }
        }
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            let length = number_length(rest);
            // A name may start with digits, as in 2020_sales.
            let word = word_length(rest);
            if word > length { (Kind::Word, Some(word)) } else { (Kind::Number, Some(length)) }
        }
        _ => match (word_length(rest), SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol))) {
            (0, Some(symbol)) => (Kind::Symbol, Some(symbol.len())),
            (0, None) => (Kind::Invalid, rest.chars().next().map(char::len_utf8)),
            (length, _) => (Kind::Word, Some(length)),
        },
    }
}

/// `5--3` subtracts, as in MySQL, while `--note` and a line struck out with `--` are comments.
fn is_double_minus(before: &str, rest: &str) -> bool {
    if !matches!(rest.as_bytes().get(2), Some(b'0'..=b'9' | b'(' | b'`')) {
        return false;
    }
    match before.trim_end_matches([' ', '\t']).chars().next_back() {
        None => !rest.contains('\n'),
        Some(previous) => !matches!(previous, '\n' | '\r'),
    }
}

fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{200B}' | '\u{FEFF}')
}

fn word_length(text: &str) -> usize {
    let is_part = |letter: char| match letter {
        '‘' | '’' | '“' | '”' | '–' | '—' | '−' => false,
        _ if letter.is_ascii() => letter.is_ascii_alphanumeric() || matches!(letter, '_' | '$'),
        _ => !is_blank(letter),
    };
    text.find(|letter| !is_part(letter)).unwrap_or(text.len())
}

fn digits_length(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

fn number_length(text: &str) -> usize {
    let mut length = digits_length(text);
    if text[length..].starts_with('.') {
        length += 1 + digits_length(&text[length + 1..]);
    }
    if let Some(exponent) = text[length..].strip_prefix(['e', 'E']) {
        let exponent = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        if digits_length(exponent) > 0 {
            length = text.len() - exponent.len() + digits_length(exponent);
        }
    }
    length
}

fn quoted_length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut end = 1;
    loop {
        end += memchr::memchr(bytes[0], &bytes[end..])? + 1;
        if bytes.get(end) != Some(&bytes[0]) {
            return Some(end);
        }
        end += 1;
    }
}

/// Names of columns, tables and windows match in any case.
pub fn same_name(left: &str, right: &str) -> bool {
    if left.is_ascii() && right.is_ascii() {
        return left.eq_ignore_ascii_case(right);
    }
    left.to_lowercase() == right.to_lowercase()
}
