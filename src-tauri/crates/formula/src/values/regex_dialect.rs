//! From Java's syntax for regular expressions to Rust's.

/// Java's name for a set of characters, what it holds, and what it holds under the flag `U`.
const CLASSES: &[(&str, &str, &str)] = &[
    ("d", "0-9", r"\d"),
    ("w", "0-9A-Za-z_", r"\w"),
    ("s", r"\t-\r\x20", r"\s"),
    ("h", r"\t\p{Zs}", r"\t\p{Zs}"),
    ("v", r"\n-\r\x{85}\x{2028}\x{2029}", r"\n-\r\x{85}\x{2028}\x{2029}"),
    ("p{Alnum}", "0-9A-Za-z", r"\p{Alphabetic}\d"),
    ("p{Alpha}", "A-Za-z", r"\p{Alphabetic}"),
    ("p{ASCII}", r"\x00-\x7F", r"\x00-\x7F"),
    ("p{Blank}", r"\t\x20", r"\t\p{Zs}"),
    ("p{Cntrl}", r"\x00-\x1F\x7F", r"\p{Cc}"),
    ("p{Digit}", "0-9", r"\d"),
    ("p{Graph}", r"\x21-\x7E", r"[^\s\p{Cc}\p{Cn}]"),
    ("p{Lower}", "a-z", r"\p{Lowercase}"),
    ("p{Print}", r"\x20-\x7E", r"\p{Zs}[^\s\p{Cc}\p{Cn}]"),
    ("p{Punct}", r"\x21-\x2F\x3A-\x40\x5B-\x60\x7B-\x7E", r"\p{P}"),
    ("p{Space}", r"\t-\r\x20", r"\s"),
    ("p{Upper}", "A-Z", r"\p{Uppercase}"),
    ("p{XDigit}", "0-9A-Fa-f", r"\d\p{Hex_Digit}"),
    ("p{InCombiningDiacriticalMarks}", r"\x{300}-\x{36F}", r"\x{300}-\x{36F}"),
];

/// `end_anchor` is what `$` becomes.
pub fn translate(source: &str, ignores_case: bool, end_anchor: &str) -> String {
    let mode = Mode { ignores_case, ..Mode::default() };
    let mut translator = Translator { rest: source, end_anchor, mode, ..Translator::default() };
    while let Some(letter) = translator.next_letter() {
        translator.translate(letter);
    }
    translator.out
}

/// The flags that mean something else in Rust. There, case and classes always know all of Unicode.
#[derive(Clone, Copy, Default)]
struct Mode {
    ignores_case: bool,
    has_unicode_case: bool,
    has_unicode_classes: bool,
}

impl Mode {
    fn ignores_only_ascii_case(self) -> bool {
        self.ignores_case && !self.has_unicode_case
    }
}

#[derive(Default)]
struct Translator<'a> {
    rest: &'a str,
    out: String,
    end_anchor: &'a str,
    mode: Mode,
    /// The mode to go back to as each open group closes.
    outer_modes: Vec<Mode>,
    class_depth: usize,
    /// Where in `out` the outermost open class starts.
    class_start: usize,
    /// Whether that class spells out a character beyond ASCII.
    is_class_wide: bool,
}

impl Translator<'_> {
    fn next_letter(&mut self) -> Option<char> {
        let letter = self.rest.chars().next()?;
        self.rest = &self.rest[letter.len_utf8()..];
        Some(letter)
    }

    fn translate(&mut self, letter: char) {
        let is_in_class = self.class_depth > 0;
        match letter {
            '\\' => self.escape(),
            '[' => self.open_class(),
            ']' if is_in_class => self.close_class(),
            // Doubled within a class, these are set operations in Rust but plain characters in Java.
            '~' if is_in_class => self.literal(letter),
            '-' if is_in_class && self.out.ends_with('-') => self.literal(letter),
            '$' if !is_in_class => self.out.push_str(self.end_anchor),
            '(' if !is_in_class => self.open_group(),
            ')' if !is_in_class => {
                self.mode = self.outer_modes.pop().unwrap_or(self.mode);
                self.out.push(letter);
            }
            // The letter may be part of a group's name, so it is only rewritten where that matters.
            _ if !letter.is_ascii() && self.mode.ignores_only_ascii_case() => self.literal(letter),
            _ => self.out.push(letter),
        }
    }

    fn literal(&mut self, letter: char) {
        let escaped = format!(r"\x{{{:X}}}", u32::from(letter));
        self.is_class_wide |= !letter.is_ascii();
        if self.class_depth == 0 && !letter.is_ascii() && self.mode.ignores_only_ascii_case() {
            self.out.extend(["(?-i:", &escaped, ")"]);
        } else {
            self.out.push_str(&escaped);
        }
    }

    fn open_class(&mut self) {
        if self.class_depth == 0 {
            (self.class_start, self.is_class_wide) = (self.out.len(), false);
        }
        self.class_depth += 1;
        self.out.push('[');
    }

    fn close_class(&mut self) {
        self.class_depth -= 1;
        self.out.push(']');
        if self.class_depth == 0 && self.is_class_wide && self.mode.ignores_only_ascii_case() {
            let class = self.out.split_off(self.class_start);
            self.out.extend(["(?:[", &class, r"&&[\x00-\x7F]]|(?-i:[", &class, r"&&[^\x00-\x7F]]))"]);
        }
    }

    /// A group, perhaps with flags as in `(?i:…)`, or flags alone as in `(?iu-m)`.
    fn open_group(&mut self) {
        let outer = self.mode;
        let header = self.rest.strip_prefix('?').and_then(|rest| {
            let (flags, rest) = rest.split_at(rest.find(|letter| !"imsuxU-".contains(letter))?);
            Some((flags, rest, rest.starts_with(':'))).filter(|_| rest.starts_with([':', ')']))
        });
        let Some((flags, rest, has_body)) = header else {
            self.outer_modes.push(outer);
            return self.out.push('(');
        };

        self.rest = &rest[1..];
        let shared_flags = self.apply_flags(flags);
        if has_body {
            self.outer_modes.push(outer);
            self.out.extend(["(?", &shared_flags, ":"]);
        } else if !shared_flags.is_empty() {
            self.out.extend(["(?", &shared_flags, ")"]);
        }
    }

    /// Gives the flags that Rust has too. Its own `U` would make every repetition lazy.
    fn apply_flags(&mut self, flags: &str) -> String {
        let mut is_on = true;
        for flag in flags.chars() {
            match flag {
                '-' => is_on = false,
                'i' => self.mode.ignores_case = is_on,
                'u' => self.mode.has_unicode_case = is_on,
                'U' => (self.mode.has_unicode_case, self.mode.has_unicode_classes) = (is_on, is_on),
                _ => {}
            }
        }
        flags.replace(['u', 'U'], "").trim_end_matches('-').to_owned()
    }

    /// What follows a backslash.
    fn escape(&mut self) {
        let Some(letter) = self.next_letter() else { return self.out.push('\\') };
        let mut named = CLASSES.iter().filter(|(name, ..)| name.starts_with(letter.to_ascii_lowercase()));
        if let Some((name, ascii, unicode)) = named.find(|(name, ..)| self.rest.starts_with(&name[1..])) {
            let members = if self.mode.has_unicode_classes { unicode } else { ascii };
            self.out.extend([if letter.is_ascii_uppercase() { "[^" } else { "[" }, members, "]"]);
            self.rest = &self.rest[name.len() - 1..];
        } else if let Some((coded, rest)) = coded_letter(letter, self.rest) {
            self.rest = rest;
            self.literal(coded);
        } else if letter == 'Q' {
            let quoted;
            (quoted, self.rest) = self.rest.split_once(r"\E").unwrap_or((self.rest, ""));
            quoted.chars().for_each(|letter| self.literal(letter));
        } else if letter.is_ascii_alphanumeric() {
            self.out.extend(['\\', letter]);
        } else {
            // In Rust, \< and \> would be word boundaries.
            self.literal(letter);
        }
    }
}

/// The character of `\0351`, `\xE9`, `\x{E9}` or `\u00E9`, and the text after it.
fn coded_letter(kind: char, text: &str) -> Option<(char, &str)> {
    let octal_digits = || text.bytes().take(3).take_while(|byte| (b'0'..=b'7').contains(byte)).count();
    let ((digits, rest), radix) = match kind {
        '0' if octal_digits() == 0 => return Some(('\0', text)),
        '0' => (text.split_at(octal_digits()), 8),
        'x' if text.starts_with('{') => (text[1..].split_once('}')?, 16),
        'x' => (text.split_at_checked(2)?, 16),
        'u' => (text.split_at_checked(4)?, 16),
        _ => return None,
    };
    Some((char::from_u32(u32::from_str_radix(digits, radix).ok()?)?, rest))
}
