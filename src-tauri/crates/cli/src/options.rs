//! The options that every command takes, and the ways that commands print.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use indicatif::HumanCount;
use inlay_flow::{Environment, MIN_MEMORY_LIMIT};
use inlay_formula::{Locale, Zone};
use inlay_workspace::Workspace;
use serde::Serialize;

use crate::Outcome;

#[derive(clap::Args)]
#[command(next_help_heading = "Common options")]
pub struct Options {
    /// The workspace folder, created on first use [default: the platform's data folder]
    #[arg(long, global = true, env = "INLAY_WORKSPACE", value_name = "DIR")]
    workspace: Option<PathBuf>,
    /// Print one JSON value
    #[arg(long, global = true)]
    pub json: bool,
    /// The time zone, where neither the flow nor the tile sets one
    #[arg(long = "tz", global = true, default_value = "UTC", value_name = "ZONE", value_parser = parse_zone, allow_hyphen_values = true)]
    pub zone: Zone,
    /// The locale, where neither the flow nor the tile sets one
    #[arg(long, global = true, default_value = "en-US", value_parser = parse_locale)]
    pub locale: Locale,
    /// Memory to use before spilling to disk, such as 1GB [default: half of the machine's]
    #[arg(long, global = true, value_name = "SIZE", value_parser = parse_size)]
    pub memory_limit: Option<usize>,
}

impl Options {
    pub fn workspace(&self) -> inlay_workspace::Result<Workspace> {
        Workspace::open(&self.workspace.clone().unwrap_or_else(Workspace::default_folder))
    }

    pub fn environment(&self) -> inlay_workspace::Result<Environment> {
        Ok(Environment {
            zone: self.zone,
            locale: self.locale.clone(),
            memory_limit: self.memory_limit,
            ..Environment::new(self.workspace()?)
        })
    }

    /// Prints a list like [`Self::print`], but says in words that it is empty.
    pub fn print_list<T: Display>(
        &self,
        list: &[impl Serialize],
        plural: &str,
        text: impl FnOnce() -> T,
    ) -> Outcome {
        if list.is_empty() && !self.json {
            return print(format_args!("There are no {plural}."));
        }
        self.print(&list, text)
    }

    /// Prints `value` under `--json`, and otherwise the text.
    pub fn print<T: Display>(&self, value: &impl Serialize, text: impl FnOnce() -> T) -> Outcome {
        print(if self.json { serde_json::to_string(value)? } else { text().to_string() })
    }
}

/// A reader that stops early, such as `head`, is no failure.
pub fn print(text: impl Display) -> Outcome {
    match writeln!(std::io::stdout().lock(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// Such as "1 row" or "2,000 rows".
pub fn count(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", HumanCount(number), if number == 1 { "" } else { "s" })
}

pub fn warn(warning: impl Display) {
    report("warning", warning);
}

pub fn report(label: &str, message: impl Display) {
    // With standard error closed there is nowhere left to say so.
    writeln!(std::io::stderr(), "{label}: {}", printable(message)).ok();
}

/// Messages quote users' data, so control characters in them are escaped.
pub fn printable(text: impl Display) -> String {
    let escape = |character: char| match character {
        '\n' | '\t' => character.to_string(),
        _ if character.is_control() => character.escape_default().to_string(),
        _ => character.to_string(),
    };
    text.to_string().chars().map(escape).collect()
}

fn parse_zone(name: &str) -> Result<Zone, &'static str> {
    Zone::parse(name).ok_or("use a time zone such as America/Denver or +05:30")
}

fn parse_locale(name: &str) -> Result<Locale, &'static str> {
    Locale::parse(name).ok_or("use a locale such as en-GB or de")
}

fn parse_size(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_ascii_uppercase();
    let prefix = unit.trim_end_matches('B');
    let (prefix, base) = prefix.strip_suffix('I').map_or((prefix, 1000.0_f64), |prefix| (prefix, 1024.0));
    let power = ["", "K", "M", "G", "T"].iter().position(|&known| known == prefix);
    let number = number.trim().parse::<f64>().ok();
    match number.zip(power).map(|(number, power)| (number * base.powi(power as i32)) as usize) {
        Some(bytes) if bytes >= MIN_MEMORY_LIMIT => Ok(bytes),
        Some(_) => Err(format!("the least is {}MB", MIN_MEMORY_LIMIT / 1_000_000)),
        None => Err("use a size such as 512MB or 2GB".into()),
    }
}
