//! Finds the program's `main` method.

use crate::classfile::{Class, Flags, descriptor};
use crate::resolve::Found;
use crate::{ClassPath, Error};

/// How many classes a message lists.
const MAX_LISTED: usize = 8;

/// The `Main-Class` in the main section of a manifest.
pub(crate) fn manifest_main(manifest: &[u8]) -> Option<String> {
    let text = String::from_utf8_lossy(manifest).replace("\r\n", "\n").replace('\r', "\n").replace("\n ", "");
    let mut headers = text
        .trim_start_matches('\u{feff}')
        .lines()
        .take_while(|line| !line.is_empty())
        .filter_map(|line| line.split_once(':'));
    headers.find(|(key, _)| key.eq_ignore_ascii_case("Main-Class")).map(|(_, value)| value.trim().to_owned())
}

impl ClassPath {
    /// The class to start and its `main`: that of `requested`, or else of the manifest's main class,
    /// or else of the only class that has one.
    pub(crate) fn main_method(&self, requested: Option<&str>) -> Result<(&Class, Found<'_>), Error> {
        let candidates = || {
            let declares_main = |class: &Class| {
                class.method("main", "([Ljava/lang/String;)V").is_some_and(|main| main.flags.has(Flags::STATIC))
            };
            let classes = self.loaded().filter(|&(class, is_application)| is_application && declares_main(class));
            classes.map(|(class, _)| descriptor::java_name(&class.name)).collect::<Vec<String>>()
        };
        let name = match requested.or(self.manifest_main.as_deref()) {
            Some(name) => name.to_owned(),
            None => match <[String; 1]>::try_from(candidates()) {
                Ok([only]) => only,
                Err(all) if all.is_empty() => {
                    return Err(Error(
                        "no class of the inputs has a `static void main(String[])`; name a main class with --main"
                            .to_owned(),
                    ));
                }
                Err(all) => {
                    return Err(Error(format!(
                        "several classes have a `main`; choose one with --main:{}",
                        listing("", all)
                    )));
                }
            },
        };
        let class = Some(name.replace('.', "/")).filter(|name| self.has(name)).and_then(|name| self.get(&name));
        let main = class.and_then(|class| self.resolve_method(&class.name, "main", "([Ljava/lang/String;)V"));
        self.check()?;
        let problem = match (class, main) {
            (Some(class), Some(main)) if main.member.flags.has(Flags::STATIC) => return Ok((class, main)),
            (Some(_), _) => format!("the main class `{name}` has no `static void main(String[])`"),
            (None, _) => format!("the main class `{name}` is in neither the inputs nor the JDK"),
        };
        let candidates = candidates();
        let advice = if candidates.is_empty() {
            String::new()
        } else {
            format!("; --main can be:{}", listing(&name, candidates))
        };
        Err(Error(problem + &advice))
    }
}

/// The names, one a line, those most like `wanted` first.
fn listing(wanted: &str, mut names: Vec<String>) -> String {
    names.sort_by_cached_key(|name| (!name.ends_with(wanted), strsim::levenshtein(wanted, name), name.clone()));
    let more = names.len().checked_sub(MAX_LISTED).filter(|&more| more > 0).map(|more| format!("and {more} more"));
    names.into_iter().take(MAX_LISTED).chain(more).map(|line| format!("\n  {line}")).collect()
}

#[cfg(test)]
mod tests {
    use super::manifest_main;

    #[test]
    fn a_manifest_may_fold_lines_and_end_them_any_way() {
        for end in ["\n", "\r\n", "\r"] {
            let manifest = ["Manifest-Version: 1.0", "main-class: org.exam", " ple.Main", ""].join(end);
            assert_eq!(manifest_main(manifest.as_bytes()).as_deref(), Some("org.example.Main"));
        }
        assert_eq!(manifest_main(b"Manifest-Version: 1.0\n\nName: a\nMain-Class: b\n"), None);
    }
}
