//! Cutting text at a delimiter, for Split Column and Split to Rows.

use inlay_formula::Pattern;

use crate::{Problem, Result, Site};

pub enum Splitter {
    Literal(Box<memchr::memmem::Finder<'static>>),
    Pattern(Box<Pattern>),
}

impl Splitter {
    pub fn new(delimiter: &str, is_pattern: bool, site: &Site) -> Result<Self> {
        let site = site.field("delimiter");
        match (delimiter, is_pattern) {
            ("", _) => Err(site.fault("Enter the text to split at.")),
            (_, true) => Pattern::new(delimiter, "")
                .map(|pattern| Self::Pattern(Box::new(pattern)))
                .map_err(|message| site.fault(message)),
            (_, false) => Ok(Self::Literal(Box::new(memchr::memmem::Finder::new(delimiter).into_owned()))),
        }
    }

    /// Replaces `pieces` with at most `most` of them. The last holds the rest of the text.
    pub fn split<'a>(&self, text: &'a str, most: usize, pieces: &mut Vec<&'a str>) -> Result<()> {
        pieces.clear();
        let mut start = 0;
        let mut cut = |delimiter: std::ops::Range<usize>| {
            pieces.push(&text[start..delimiter.start]);
            start = delimiter.end;
        };
        match self {
            Self::Literal(finder) => {
                finder
                    .find_iter(text.as_bytes())
                    .take(most - 1)
                    .for_each(|at| cut(at..at + finder.needle().len()));
            }
            Self::Pattern(pattern) => {
                let is_inside = |found: &std::ops::Range<usize>| {
                    !found.is_empty() || (1..text.len()).contains(&found.start)
                };
                pattern
                    .matches(text)
                    .map_err(Problem::new)?
                    .into_iter()
                    .filter(is_inside)
                    .take(most - 1)
                    .for_each(cut);
            }
        }
        pieces.push(&text[start..]);
        Ok(())
    }
}
