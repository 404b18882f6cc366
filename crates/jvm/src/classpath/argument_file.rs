//! The `@file` of `java`: words between white space, with quotes and `#` comments.

use std::iter::Peekable;
use std::str::Chars;

/// The options of `java` that a class path follows.
const OPTIONS: [&str; 4] = ["-cp", "-classpath", "--class-path", "-jar"];

#[derive(Debug, PartialEq)]
pub(super) struct Word {
    pub(super) line: usize,
    pub(super) text: String,
}

/// The inputs in `text`, whose lines end in `\n`. Build tools write paths without quotes, so a line of which
/// `is_whole` holds is one word even if it has spaces.
pub(super) fn inputs(text: &str, is_whole: impl Fn(&str) -> bool) -> Vec<Word> {
    let (mut words, mut lines) = (Vec::new(), (1..).zip(text.lines().map(str::trim)));
    while let Some((line, text)) = lines.next() {
        if !text.is_empty() && !text.starts_with('#') && is_whole(text) {
            words.push(Word { line, text: text.to_owned() });
            continue;
        }
        let mut chars = text.chars().peekable();
        while let Some(text) = next_word(&mut chars, &mut lines) {
            if !OPTIONS.contains(&&*text) {
                words.push(Word { line, text: text.strip_prefix("--class-path=").unwrap_or(&text).to_owned() });
            }
        }
    }
    words
}

/// Within quotes a backslash escapes a character, and at the end of a line it goes on with the next of `lines`.
fn next_word<'a>(
    chars: &mut Peekable<Chars<'a>>,
    lines: &mut impl Iterator<Item = (usize, &'a str)>,
) -> Option<String> {
    while chars.next_if(char::is_ascii_whitespace).is_some() {}
    chars.peek().filter(|&&c| c != '#')?;
    let (mut word, mut quote) = (String::new(), None);
    while let Some(c) = chars.next_if(|&c| quote.is_some() || !(c == '#' || c.is_ascii_whitespace())) {
        match c {
            '"' | '\'' if quote.is_none() => quote = Some(c),
            _ if quote == Some(c) => quote = None,
            '\\' if quote.is_some() => match chars.next() {
                None => *chars = lines.next().map_or("", |(_, text)| text).chars().peekable(),
                Some('n') => word.push('\n'),
                Some('r') => word.push('\r'),
                Some('t') => word.push('\t'),
                Some('f') => word.push('\x0c'),
                Some(other) => word.push(other),
            },
            _ => word.push(c),
        }
    }
    Some(word)
}
