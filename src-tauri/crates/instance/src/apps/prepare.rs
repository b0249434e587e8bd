//! What is added to each page of an app.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::bytes::{Captures, Regex};

pub(super) const FRAME_SCRIPT: &str = "/public-assets/inlay-frame.js";

/// What may stand before the first script: a byte order mark, the doctype, comments, and the opening tags.
static PROLOGUE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r#"^(?:\xEF\xBB\xBF)?(?:\s|<!--.*?-->|<[!?][a-z][^>]*>|<(?:html|head)(?:\s(?:"[^"]*"|'[^']*'|[^>"'])*)?>)*"#,
    )
});
static CDN_TAG: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r#"<script(\s[^>]*?)?\ssrc\s*=\s*["']?(?:https?:)?//[^\s"'>]*/ryuu\.js(?:[@/?][^\s"'>]*)?(?:["']([^>]*)|(\s[^>]*))?>"#,
    )
});
static INTEGRITY: LazyLock<Regex> = LazyLock::new(|| pattern(r#"\sintegrity\s*=\s*(?:"[^"]*"|'[^']*'|\S+)"#));

fn pattern(source: &str) -> Regex {
    Regex::new(&format!("(?is-u){source}")).unwrap_or_else(|error| unreachable!("{error}"))
}

/// Puts the session's id before any script, and Inlay's `domo.js` in place of one from a CDN.
pub(super) fn prepare_page(html: &[u8], session_id: &str, has_cookies: bool) -> Vec<u8> {
    let html: Cow<[u8]> = CDN_TAG.replace_all(html, |tag: &Captures| {
        let attributes: Vec<u8> =
            tag.iter().skip(1).flatten().flat_map(|part| part.as_bytes()).copied().collect();
        let attributes = INTEGRITY.replace_all(&attributes, b"");
        [&b"<script src=\"/public-assets/domo.js\""[..], &attributes, b">"].concat()
    });
    let flag = if has_cookies { "" } else { " data-cookies-disabled" };
    let scripts = format!(
        "<script>window.__RYUU_SID__ = \"{session_id}\"; window.__RYUU_AUTHENTICATION_TOKEN__ = \"{session_id}\";</script>\
         <script src=\"{FRAME_SCRIPT}\"{flag}></script>"
    );
    let (before, after) = html.split_at(PROLOGUE.find(&html).map_or(0, |prologue| prologue.end()));
    [before, scripts.as_bytes(), after].concat()
}
