//! The grammar of units, such as `kilogram-meters/second2`. The units themselves are in `unit_table`.

use std::sync::LazyLock;

use ahash::AHashMap;

use super::scanner::Scanner;
use super::unit_table::{BASES, BINARY_PREFIXES, METRIC_PREFIXES, Prefixes, UNITS};
use crate::engine::RowResult;
use crate::error::{shorten, with_suggestion};
use crate::syntax::quote_text;

const MOST_BRACKETS: usize = 32;

/// What to multiply by to turn a count of one unit into a count of the other.
pub fn ratio(from: &str, to: &str) -> RowResult<f64> {
    static TABLE: LazyLock<Table> = LazyLock::new(Table::new);
    let (source, target) = (TABLE.parse(from)?, TABLE.parse(to)?);
    if source.powers != target.powers {
        let (from_kind, to_kind) = (source.dimensions(), target.dimensions());
        return Err(
            format!("Cannot convert {} ({from_kind}) to {} ({to_kind})", quote(from), quote(to)).into()
        );
    }
    Ok(source.size / target.size)
}

fn quote(text: &str) -> String {
    quote_text(&shorten(text, 60))
}

/// A multiple of a product of powers of the base units.
#[derive(Clone, Copy)]
struct Quantity {
    size: f64,
    powers: [i32; BASES.len()],
}

impl Quantity {
    fn number(size: f64) -> Quantity {
        Quantity { size, powers: Default::default() }
    }

    fn times(self, other: Quantity) -> Quantity {
        Quantity {
            size: self.size * other.size,
            powers: std::array::from_fn(|base| self.powers[base].saturating_add(other.powers[base])),
        }
    }

    fn to_the(self, exponent: i32) -> Quantity {
        Quantity {
            size: self.size.powi(exponent),
            powers: self.powers.map(|power| power.saturating_mul(exponent)),
        }
    }

    fn dimensions(self) -> String {
        let used = BASES.iter().zip(self.powers).filter(|(_, power)| *power != 0);
        let names: Vec<String> = used
            .map(|(name, power)| if power == 1 { name.to_string() } else { format!("{name}^{power}") })
            .collect();
        if names.is_empty() { "a plain number".to_owned() } else { names.join(" × ") }
    }
}

#[derive(Default)]
struct Table {
    names: AHashMap<&'static str, (Quantity, Prefixes)>,
    symbols: AHashMap<&'static str, (Quantity, Prefixes)>,
}

impl Table {
    fn new() -> Table {
        let mut table = Table::default();
        for &(names, symbols, size, definition, prefixes) in UNITS {
            let unit = match BASES.iter().position(|base| *base == definition) {
                Some(base) => {
                    Quantity { size: 1.0, powers: std::array::from_fn(|other| (other == base).into()) }
                }
                None => table.parse(definition).expect("each unit is defined by earlier ones"),
            };
            let entry = (unit.times(Quantity::number(size)), prefixes);
            table.names.extend(names.split_whitespace().map(|name| (name, entry)));
            table.symbols.extend(symbols.split_whitespace().map(|symbol| (symbol, entry)));
        }
        table
    }

    fn parse(&self, text: &str) -> Result<Quantity, String> {
        let mut scanner = Scanner::new(text);
        let parsed = self.product(&mut scanner, 0).and_then(|unit| match scanner.rest {
            "" => Ok(unit),
            rest => Err(format!("{} is unexpected", quote(rest))),
        });
        parsed.map_err(|fault| format!("Cannot read the unit {}: {fault}", quote(text)))
    }

    /// Groups joined by `*`, `/` or `per`, from the left.
    fn product(&self, scanner: &mut Scanner, depth: usize) -> Result<Quantity, String> {
        let mut unit = self.group(scanner, depth)?;
        loop {
            let exponent = match () {
                _ if scanner.eat('*') || scanner.eat('·') => 1,
                _ if scanner.eat('/')
                    || scanner
                        .attempt(|ahead| word(ahead).eq_ignore_ascii_case("per").then_some(()))
                        .is_some() =>
                {
                    -1
                }
                _ => return Ok(unit),
            };
            unit = unit.times(self.group(scanner, depth)?.to_the(exponent));
        }
    }

    /// Powers side by side, with spaces or hyphens between.
    fn group(&self, scanner: &mut Scanner, depth: usize) -> Result<Quantity, String> {
        scanner.skip_spaces();
        let mut unit = self.power(scanner, depth)?;
        loop {
            skip_joiners(scanner);
            let next = word(&mut scanner.clone());
            if next.eq_ignore_ascii_case("per") || (next.is_empty() && !scanner.rest.starts_with('(')) {
                return Ok(unit);
            }
            unit = unit.times(self.power(scanner, depth)?);
        }
    }

    fn power(&self, scanner: &mut Scanner, depth: usize) -> Result<Quantity, String> {
        let leading = exponent_word(scanner, [["sq", "square"], ["cu", "cubic"]]);
        skip_joiners(scanner);
        let base = if depth < MOST_BRACKETS && scanner.eat('(') {
            let inner = self.product(scanner, depth + 1)?;
            scanner.expect(')').map(|()| inner).ok_or("a bracket is never closed")?
        } else if let Some(count) = scanner.number(1..=15) {
            Quantity::number(count as f64)
        } else {
            self.named(scanner)?
        };
        let trailing = scanner.attempt(|ahead| {
            let written =
                ahead.attempt(|caret| caret.expect('^').map(|()| if caret.eat('-') { -1 } else { 1 }));
            ahead.number(1..=2).map(|digits| written.unwrap_or(1) * digits as i32)
        });
        let trailing =
            trailing.or_else(|| scanner.expect('²').map(|()| 2)).or_else(|| scanner.expect('³').map(|()| 3));
        let trailing = trailing.or_else(|| exponent_word(scanner, [["squared"], ["cubed"]]));
        Ok(base.to_the(leading.unwrap_or(1) * trailing.unwrap_or(1)))
    }

    /// A unit's name or symbol. A name of two words may also be written with its space.
    fn named(&self, scanner: &mut Scanner) -> Result<Quantity, String> {
        let first = word(scanner);
        if first.is_empty() {
            return Err("a unit's name is missing".to_owned());
        }
        let two_words = scanner.attempt(|ahead| {
            skip_joiners(ahead);
            let second = Some(word(ahead)).filter(|second| !second.is_empty())?;
            self.name(&format!("{first}{second}").to_lowercase())
                .filter(|_| second.len() > 1)
                .map(|(unit, _)| unit)
        });
        two_words.or_else(|| self.find(&first.replace('_', ""))).ok_or_else(|| {
            let mut known: Vec<&str> = self.names.keys().copied().collect();
            known.sort_unstable();
            with_suggestion(format!("{} is not known", quote(first)), first, known)
        })
    }

    fn name(&self, name: &str) -> Option<(Quantity, Prefixes)> {
        let singular = |ending: &str| self.names.get(name.strip_suffix(ending)?);
        ["", "s", "es"].into_iter().find_map(singular).copied()
    }

    fn find(&self, written: &str) -> Option<Quantity> {
        let lower_case = written.to_lowercase();
        let plain = self.symbols.get(written).copied().or_else(|| self.name(&lower_case));
        let metric = METRIC_PREFIXES.iter().map(|prefix| (prefix, Prefixes::Metric));
        let mut prefixes =
            metric.chain(BINARY_PREFIXES.iter().map(|prefix| (prefix, Prefixes::MetricAndBinary)));
        plain.map(|(unit, _)| unit).or_else(|| {
            prefixes.find_map(|(&(name, symbol, size), needed)| {
                let by_symbol = written.strip_prefix(symbol).and_then(|rest| self.symbols.get(rest).copied());
                let found = by_symbol
                    .into_iter()
                    .chain(lower_case.strip_prefix(name).and_then(|rest| self.name(rest)));
                found
                    .filter(|(_, allowed)| *allowed >= needed)
                    .map(|(unit, _)| unit.times(Quantity::number(size)))
                    .next()
            })
        })
    }
}

fn word<'a>(scanner: &mut Scanner<'a>) -> &'a str {
    scanner.skip(|letter| letter.is_alphabetic() || letter == '_')
}

fn skip_joiners(scanner: &mut Scanner) {
    scanner.skip(|letter| letter == '-' || letter.is_whitespace());
}

/// Takes a word for the power 2 or the power 3.
fn exponent_word<const SPELLINGS: usize>(
    scanner: &mut Scanner,
    words: [[&str; SPELLINGS]; 2],
) -> Option<i32> {
    scanner.attempt(|ahead| {
        skip_joiners(ahead);
        let found = ahead.skip(char::is_alphabetic);
        ahead.eat('_');
        words
            .iter()
            .zip(2..)
            .find(|(spellings, _)| spellings.iter().any(|word| word.eq_ignore_ascii_case(found)))
            .map(|(_, power)| power)
    })
}
