//! Regular expressions.

use super::{Definition, row};
use crate::engine::{Call, Prepared, Text, Typed};
use crate::error::Result;
use crate::values::regex::{Pattern, Replacement};

pub(super) const FUNCTIONS: &[Definition] = &[
    row(
        "REGEXP_LIKE(text, pattern[, flags])",
        "Whether a Java regular expression matches anywhere. Flags: i ignores case, c respects it, m \
         anchors at each line, and n lets a dot match a line end.",
        ["REGEXP_LIKE('Order 66', '^order \\d+$', 'i')", "true"],
        matches,
    ),
    row(
        "REGEXP_REPLACE(text, pattern, replacement[, flags])",
        "Replaces every match. $1 in the replacement is the first group. The flags are those of \
         REGEXP_LIKE.",
        ["REGEXP_REPLACE('Doe, Jo', '(\\w+), (\\w+)', '$2 $1')", "'Jo Doe'"],
        |call| {
            let call = call.or_else(3, Typed::text(""));
            let mut pattern = Prepared::new(&call, &[1, 3], |texts| Ok(Pattern::new(texts[0], texts[1])?));
            let mut replacement = Prepared::new(&call, &[2], |texts| Ok(Replacement::new(texts[0])));
            call.of::<(Text, Text, Text, Text)>().write(move |(text, source, new, flags), out| {
                pattern.get(&[source, flags])?.replace(text, replacement.get(&[new])?, out)
            })
        },
    ),
];

pub(crate) fn matches(call: Call) -> Result<Typed> {
    let call = call.or_else(2, Typed::text(""));
    let mut pattern = Prepared::new(&call, &[1, 2], |texts| Ok(Pattern::new(texts[0], texts[1])?));
    call.of::<(Text, Text, Text)>()
        .map(move |(text, source, flags)| pattern.get(&[source, flags])?.is_match(text))
}
