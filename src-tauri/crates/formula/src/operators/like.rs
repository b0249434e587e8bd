//! `LIKE`.

use memchr::memmem::Finder;

use crate::engine::{Call, Prepared, Text, Typed};
use crate::error::Result;

pub fn like(call: Call) -> Result<Typed> {
    let mut pattern = Prepared::new(&call, &[1], |texts| Ok(Pattern::new(texts[0])));
    call.of::<(Text, Text)>()
        .map(move |(text, source)| pattern.get(&[source]).is_ok_and(|pattern| pattern.matches(text)))
}

/// Rewrites a pattern that has its own escape character, or none, into one that escapes with a backslash.
pub fn with_escape(mut call: Call, escape: Option<char>) -> Result<Call> {
    call.arguments[1] = call.with(&call.arguments[1..]).of::<Text>().write(move |source, out| {
        let mut letters = source.chars();
        while let Some(letter) = letters.next() {
            match letter {
                _ if Some(letter) == escape => out.extend(['\\', letters.next().unwrap_or(letter)]),
                '\\' => out.push_str(r"\\"),
                _ => out.push(letter),
            }
        }
    })?;
    Ok(call)
}

/// The runs between the pattern's `%` signs. There is at least one.
struct Pattern(Vec<Run>);

struct Run {
    /// Nothing stands for `_`.
    letters: Vec<Option<char>>,
    /// For a run without `_`.
    literal: Option<Finder<'static>>,
}

impl Pattern {
    fn new(source: &str) -> Pattern {
        let (mut runs, mut run) = (Vec::new(), Vec::new());
        let mut letters = source.chars();
        while let Some(letter) = letters.next() {
            match letter {
                '%' => runs.push(Run::new(std::mem::take(&mut run))),
                '_' => run.push(None),
                '\\' => run.push(letters.next().or(Some('\\'))),
                _ => run.push(Some(letter)),
            }
        }
        runs.push(Run::new(run));
        Pattern(runs)
    }

    /// Each inner run takes its earliest match, which leaves the most for the rest, so nothing is retried.
    fn matches(&self, text: &str) -> bool {
        match &self.0[..] {
            [first, inner @ .., last] => (first.strip_from_start(text))
                .and_then(|rest| last.strip_from_end(rest))
                .and_then(|rest| inner.iter().try_fold(rest, |rest, run| run.skip_past(rest)))
                .is_some(),
            runs => runs.iter().any(|run| run.strip_from_start(text) == Some("")),
        }
    }
}

impl Run {
    fn new(letters: Vec<Option<char>>) -> Run {
        let literal = letters.iter().copied().collect::<Option<String>>();
        Run { letters, literal: literal.map(|literal| Finder::new(&literal).into_owned()) }
    }

    fn strip_from_start<'a>(&self, text: &'a str) -> Option<&'a str> {
        let mut rest = text.chars();
        self.letters.iter().all(|wanted| fits(*wanted, rest.next())).then_some(rest.as_str())
    }

    fn strip_from_end<'a>(&self, text: &'a str) -> Option<&'a str> {
        let mut rest = text.chars();
        self.letters.iter().rev().all(|wanted| fits(*wanted, rest.next_back())).then_some(rest.as_str())
    }

    /// What follows the first match.
    fn skip_past<'a>(&self, text: &'a str) -> Option<&'a str> {
        match &self.literal {
            Some(literal) => text.get(literal.find(text.as_bytes())? + literal.needle().len()..),
            None => text.char_indices().find_map(|(start, _)| self.strip_from_start(&text[start..])),
        }
    }
}

fn fits(wanted: Option<char>, found: Option<char>) -> bool {
    found.is_some() && (wanted.is_none() || wanted == found)
}
