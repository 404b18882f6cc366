//! Pieces of messages for a reader.

use std::borrow::Cow;

/// `text` with escapes for the characters that would break its line or command a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// A list to follow a colon, with each item on a line of its own.
pub fn indented<'a>(items: impl IntoIterator<Item = &'a str>) -> String {
    items.into_iter().map(|item| format!("\n  {item}")).collect()
}

/// The first `limit` items, [`indented`], and how many more there are.
pub fn abridged<'a>(items: impl ExactSizeIterator<Item = &'a str>, limit: usize) -> String {
    match items.len().saturating_sub(limit) {
        0 => indented(items),
        more => format!("{}\n  and {more} more", indented(items.take(limit))),
    }
}

/// `1,234,567`
pub fn grouped(count: u64) -> String {
    let digits = count.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    Vec::from_iter(groups).join(",")
}

/// `text` as one word of a shell command.
pub fn shell_word(text: &str) -> String {
    let harmless = if cfg!(windows) { r"_-./\:" } else { "_-./" };
    if !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || harmless.contains(c)) {
        text.to_owned()
    } else if cfg!(windows) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
