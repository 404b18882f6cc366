//! The main section of `META-INF/MANIFEST.MF`, as `java.util.jar.Manifest` reads it.
//!
//! What `java` would refuse, such as a byte-order mark or a line without a colon, is passed over.

#[derive(Default)]
pub(super) struct Manifest {
    headers: Vec<Header>,
    /// The last header, if no line end follows it. `java` drops it without a word.
    unfinished: Option<Header>,
}

struct Header {
    key: String,
    value: String,
}

impl Header {
    fn parse(line: &[u8]) -> Option<Self> {
        let line = String::from_utf8_lossy(line);
        let (key, value) = line.split_once(':')?;
        Some(Self { key: key.to_owned(), value: value.strip_prefix(' ').unwrap_or(value).to_owned() })
    }

    fn has_key(&self, key: &str) -> bool {
        self.key.eq_ignore_ascii_case(key)
    }
}

impl Manifest {
    pub(super) fn parse(bytes: &[u8]) -> Self {
        if bytes.starts_with(&[0xFF, 0xFE]) || bytes.starts_with(&[0xFE, 0xFF]) {
            return Self::parse(super::resources::lines(bytes).as_bytes());
        }
        // Lines are folded at a number of bytes, even within a character, so they are joined before they are decoded.
        let mut lines: Vec<Vec<u8>> = Vec::new();
        let mut rest = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let mut is_finished = true;
        while !matches!(rest, [] | [b'\r' | b'\n', ..]) {
            let end = rest.iter().position(|byte| b"\r\n".contains(byte));
            let (line, after) = rest.split_at(end.unwrap_or(rest.len()));
            match (line.strip_prefix(b" "), lines.last_mut()) {
                (Some(continuation), Some(last)) => last.extend(continuation),
                _ => lines.push(line.to_vec()),
            }
            is_finished = end.is_some();
            rest = after.strip_prefix(b"\r\n").or(after.get(1..)).unwrap_or_default();
        }
        let unfinished = lines.pop_if(|_| !is_finished).and_then(|line| Header::parse(&line));
        Self { headers: lines.iter().filter_map(|line| Header::parse(line)).collect(), unfinished }
    }

    /// Of several headers with one key, the last counts.
    fn get(&self, key: &str) -> Option<&str> {
        self.headers.iter().rfind(|header| header.has_key(key)).map(|header| &*header.value)
    }

    /// The class or file that a header names.
    pub(super) fn name(&self, key: &str) -> Option<&str> {
        self.get(key).map(str::trim).filter(|name| !name.is_empty())
    }

    /// Spring Boot's `Main-Class` is a launcher, which starts its `Start-Class`. Without either, `java` would not run
    /// the jar at all, so an unfinished header is the best guess.
    pub(super) fn main(&self) -> Option<&str> {
        let unfinished = |key| self.unfinished.as_ref().filter(|it| it.has_key(key)).map(|it| it.value.trim());
        let class = |key| self.name(key).or(unfinished(key)).filter(|name| !name.is_empty());
        class("Start-Class").or(class("Main-Class"))
    }

    /// The key of a header that would have mattered, had a line end followed it.
    pub(super) fn lost_key(&self) -> Option<&str> {
        let keys = ["Class-Path", "Multi-Release", "Launcher-Agent-Class", "Premain-Class", "Agent-Class"];
        keys.into_iter().find(|key| self.unfinished.as_ref().is_some_and(|header| header.has_key(key)))
    }

    pub(super) fn is_multi_release(&self) -> bool {
        self.get("Multi-Release").is_some_and(|value| value.eq_ignore_ascii_case("true"))
    }

    /// The URLs of its `Class-Path`.
    pub(super) fn class_path(&self) -> Vec<String> {
        self.get("Class-Path").unwrap_or_default().split_ascii_whitespace().map(str::to_owned).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::Manifest;

    #[test]
    fn a_manifest_may_fold_lines_and_end_them_any_way() {
        for end in ["\n", "\r\n", "\r"] {
            let manifest = ["\u{feff}Manifest-Version: 1.0", "main-class: org.exam", " ple.Main", ""].join(end);
            assert_eq!(Manifest::parse(manifest.as_bytes()).main(), Some("org.example.Main"));
        }
        assert_eq!(Manifest::parse(b"Manifest-Version: 1.0\n\nName: a\nMain-Class: b\n").main(), None);
        assert_eq!(Manifest::parse(b"Manifest-Version: 1.0\nMain-Class: b").main(), Some("b"));
    }
}
