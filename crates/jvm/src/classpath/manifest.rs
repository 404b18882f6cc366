//! The main section of `META-INF/MANIFEST.MF`.

use std::path::{Path, PathBuf};

#[derive(Default)]
pub(super) struct Manifest(Vec<(String, String)>);

impl Manifest {
    pub(super) fn parse(bytes: &[u8]) -> Self {
        let text = super::resources::lines(bytes).replace("\n ", "");
        let headers = text.lines().take_while(|line| !line.is_empty()).filter_map(|line| line.split_once(':'));
        Self(headers.map(|(key, value)| (key.to_owned(), value.trim().to_owned())).collect())
    }

    fn get(&self, key: &str) -> Option<&str> {
        self.0.iter().find(|header| header.0.eq_ignore_ascii_case(key)).map(|header| &*header.1)
    }

    /// Spring Boot's `Main-Class` is a launcher, which starts its `Start-Class`.
    pub(super) fn main(&self) -> Option<&str> {
        self.get("Start-Class").or(self.get("Main-Class")).filter(|name| !name.is_empty())
    }

    pub(super) fn is_multi_release(&self) -> bool {
        self.get("Multi-Release").is_some_and(|value| value.eq_ignore_ascii_case("true"))
    }

    /// Its `Class-Path`, which is URLs relative to the `directory` of the jar. Only files are followed.
    pub(super) fn class_path(&self, directory: &Path) -> impl Iterator<Item = PathBuf> {
        self.get("Class-Path").unwrap_or_default().split_ascii_whitespace().map(|url| {
            let path = url.strip_prefix("file://").or(url.strip_prefix("file:")).unwrap_or(url);
            directory.join(&*percent_encoding::percent_decode_str(path).decode_utf8_lossy())
        })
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
    }
}
