//! Durations and times of day as text.

use super::calendar::{Elapsed, HOUR, MINUTE, SECOND};
use super::number::write_padded;
use super::scanner::Scanner;

/// Reads `[-]H:MM[:SS[.fff]]`, or a time of day with AM or PM.
pub fn parse(text: &str) -> Option<Elapsed> {
    let mut scanner = Scanner::new(text);
    let sign = if scanner.eat('-') { -1 } else { 1 };
    let elapsed = clock(&mut scanner)?;
    scanner.rest.is_empty().then_some(Elapsed(sign * elapsed))
}

/// A clock's reading, whose hours may pass 23. Hours alone need AM or PM.
pub fn clock(scanner: &mut Scanner) -> Option<i64> {
    let mut hours = scanner.number(1..=12)?;
    let mut sixtieths = || {
        scanner
            .attempt(|ahead| ahead.expect(':').and_then(|()| ahead.number(2..=2)).filter(|&count| count < 60))
    };
    let (minutes, seconds) = (sixtieths(), sixtieths());
    let fraction =
        seconds.and_then(|_| scanner.attempt(|ahead| ahead.expect('.').and_then(|()| ahead.fraction())));
    let meridiem = scanner.attempt(|ahead| {
        ahead.skip_spaces();
        if ahead.rest.is_empty() { None } else { ahead.meridiem() }
    });
    match meridiem {
        Some(is_afternoon) => hours = hour_of_day(hours, is_afternoon)?,
        None if minutes.is_none() => return None,
        None => {}
    }
    Some(hours * HOUR + minutes.unwrap_or(0) * MINUTE + seconds.unwrap_or(0) * SECOND + fraction.unwrap_or(0))
}

pub fn hour_of_day(hour: i64, is_afternoon: bool) -> Option<i64> {
    (hour <= 12).then_some(hour % 12 + if is_afternoon { 12 } else { 0 })
}

/// Writes `[-]HH:MM:SS[.fff]`.
pub fn write(elapsed: i64, out: &mut String) {
    let size = elapsed.saturating_abs();
    out.extend((elapsed < 0).then_some('-'));
    write_padded(size / HOUR, 2, out);
    for count in [size / MINUTE % 60, size / SECOND % 60] {
        out.push(':');
        write_padded(count, 2, out);
    }
    if size % SECOND != 0 {
        out.push('.');
        write_padded(size % SECOND, 3, out);
    }
}
