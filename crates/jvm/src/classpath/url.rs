//! The URLs of a manifest's `Class-Path`.

use std::path::{Path, PathBuf};

/// What a URL names.
#[derive(Debug, PartialEq)]
pub(super) struct Target {
    pub(super) path: PathBuf,
    /// To `java` a URL is a folder if it ends in a slash, and otherwise a jar, whatever is really there.
    pub(super) is_folder: bool,
}

/// Resolves `url` against the `directory` of its jar. `None` is for what is not a file of this machine.
pub(super) fn resolve(directory: &Path, url: &str) -> Option<Target> {
    let url = url.split_once('#').map_or(url, |(url, _fragment)| url);
    let text = match url.split_once(':') {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => without_host(rest)?,
        Some((scheme, _)) if is_scheme(scheme) => return None,
        _ => without_host(url)?,
    };
    let (mut path, mut segments) = (directory.to_owned(), text);
    if let Some(below_root) = text.strip_prefix('/') {
        (path, segments) = match below_root.split_once('/') {
            Some((drive, rest)) if cfg!(windows) && drive.ends_with(':') => (format!("{drive}\\").into(), rest),
            _ => (directory.ancestors().last()?.to_owned(), below_root),
        };
    }
    // A URL's `..` drops the segment before it, even if that is a symbolic link or does not exist.
    for segment in segments.split('/') {
        match segment {
            "" | "." => {}
            ".." => _ = path.pop(),
            name => path.push(percent_encoding::percent_decode_str(name).decode_utf8_lossy().trim_start_matches('/')),
        }
    }
    Some(Target { path, is_folder: matches!(segments.rsplit('/').next(), Some("" | "." | "..")) })
}

fn is_scheme(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
}

fn without_host(text: &str) -> Option<&str> {
    let Some(rest) = text.strip_prefix("//") else { return Some(text) };
    let (host, path) = rest.split_at(rest.find('/')?);
    (host.is_empty() || host.eq_ignore_ascii_case("localhost")).then_some(path)
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_files_of_this_machine_are_named() {
        for url in ["https://example.org/a.jar", "jar:file:a.jar!/", "file://example.org/a.jar", "//example.org/a.jar"]
        {
            assert_eq!(super::resolve("lib".as_ref(), url), None, "{url}");
        }
    }
}
