//! Files that name classes for code to load: lists of service providers, properties, and the descriptors of containers.

pub(crate) mod expressions;

use std::collections::BTreeSet;

use whither_store::text::{decode, with_newlines};

/// Names are written with slashes, and need not be those of classes that exist.
#[derive(Default)]
pub(crate) struct Resources {
    /// Services and their providers.
    pub(crate) services: Vec<[String; 2]>,
    /// Keys, and the words of their values.
    pub(crate) properties: Vec<(String, Vec<String>)>,
    /// The XML files of the inputs.
    pub(crate) xml: Vec<ConfigurationFile>,
    /// The inputs' files that list the configurations for Spring Boot to import, each with one of those, named as in Java.
    pub(crate) imports: Vec<(String, String)>,
    /// The words with a dot in the inputs' XML, YAML and properties, and those of them that are in YAML.
    pub(crate) words: BTreeSet<String>,
    pub(crate) yaml_words: BTreeSet<String>,
    /// The members that the expressions of the inputs' templates and XML files name.
    pub(crate) expressions: BTreeSet<String>,
}

pub(crate) struct ConfigurationFile {
    /// Its path in its archive or folder.
    pub(crate) name: String,
    pub(crate) text: String,
}

/// A larger file is data, and no descriptor or template.
const MAX_DESCRIPTOR_BYTES: u64 = 4 << 20;

fn is_xml(file: &str) -> bool {
    (file.ends_with(".xml") || file.ends_with(".tld")) && file.rsplit('/').next() != Some("pom.xml")
}

fn is_template(file: &str) -> bool {
    let is_view = file.ends_with(".html") && (file.contains("templates/") || file.contains("WEB-INF/"));
    is_view || [".xhtml", ".ftl", ".ftlh", ".vm"].iter().any(|extension| file.ends_with(extension))
}

fn is_yaml(file: &str) -> bool {
    file.ends_with(".yml") || file.ends_with(".yaml")
}

fn dotted_words(text: &str) -> impl Iterator<Item = String> {
    let words = text.split(|c: char| !c.is_alphanumeric() && !"._$".contains(c));
    words.filter(|word| word.contains('.') && is_name(word)).map(|word| word.replace('.', "/"))
}

/// Whether it is a file that only containers read.
fn is_descriptor(file: &str) -> bool {
    is_xml(file) || is_yaml(file) || is_imports(file) || is_template(file)
}

fn is_imports(file: &str) -> bool {
    file.contains("META-INF/spring/") && file.ends_with(".imports")
}

/// Whether a resource has to be read. Only the user's own descriptors start anything.
pub(super) fn is_needed(file: &super::File, source: super::Source) -> bool {
    is_resource(&file.name)
        && (!is_descriptor(&file.name) || (source.is_input() && file.location.size() <= MAX_DESCRIPTOR_BYTES))
}

/// The service whose providers the file lists.
pub(super) fn service(file: &str) -> Option<&str> {
    file.rsplit_once("META-INF/services/").map(|parts| parts.1).filter(|name| is_name(name))
}

pub(super) fn is_resource(file: &str) -> bool {
    let is_properties = file.ends_with(".properties") || file.ends_with("META-INF/spring.factories");
    service(file).is_some() || is_properties || is_descriptor(file)
}

/// The text of a file, with `\n` between its lines. What is not Unicode is Latin-1, as properties once were.
pub(super) fn lines(bytes: &[u8]) -> String {
    let latin = || bytes.iter().map(|&byte| char::from(byte)).collect();
    // No JVM unpacks such a file, and it could be a bomb.
    let is_gzip = bytes.starts_with(&[0x1f, 0x8b]);
    with_newlines(&(!is_gzip).then(|| decode(bytes.to_vec()).ok()).flatten().unwrap_or_else(latin))
}

fn is_name(word: &str) -> bool {
    word.len() < 1024
        && word.starts_with(|c: char| !c.is_ascii_digit())
        && word.chars().all(|c| c.is_alphanumeric() || "._$".contains(c))
}

impl Resources {
    pub(super) fn add(&mut self, file: &str, bytes: &[u8], source: super::Source) {
        let (text, slashed) = (lines(bytes), |name: &str| name.replace('.', "/"));
        let listed = text.lines().filter_map(|line| line.split('#').next()).map(str::trim).filter(|name| is_name(name));
        if let Some(service) = service(file) {
            return self.services.extend(listed.map(|provider| [service, provider].map(slashed)));
        }
        if is_imports(file) {
            return self.imports.extend(listed.map(|class| (file.to_owned(), class.to_owned())));
        }
        if is_template(file) {
            return expressions::add_names(&text, &mut self.expressions);
        }
        if source.is_input() {
            self.words.extend(dotted_words(&text));
        }
        if is_yaml(file) {
            return self.yaml_words.extend(dotted_words(&text));
        }
        if is_xml(file) {
            expressions::add_names(&text, &mut self.expressions);
            return self.xml.push(ConfigurationFile { name: file.to_owned(), text });
        }
        for (key, value) in properties(&text) {
            // Lists have commas or, as for `java.util.logging`, spaces.
            let words: Vec<&str> = value.split([',', ';', ' ', '\t']).filter(|word| is_name(word)).collect();
            if source.is_input() && file.ends_with("META-INF/spring.factories") {
                self.imports.extend(words.iter().map(|&class| (file.to_owned(), class.to_owned())));
            }
            if !words.is_empty() && !key.contains(char::is_control) {
                self.properties.push((key, words.into_iter().map(slashed).collect()));
            }
        }
    }
}

/// The keys and values of a text in the format of `java.util.Properties.load`.
fn properties(text: &str) -> Vec<(String, String)> {
    let (mut pairs, mut lines) = (Vec::new(), text.lines().map(str::trim_start));
    while let Some(first) = lines.find(|line| !line.is_empty() && !line.starts_with(['#', '!'])) {
        let (mut parts, mut part, mut chars) = ([String::new(), String::new()], 0, first.chars());
        let mut has_separator = false;
        while let Some(c) = chars.next() {
            match c {
                '\\' => match chars.next() {
                    None => chars = lines.next().unwrap_or_default().chars(),
                    Some('u') => {
                        let code = u32::from_str_radix(&chars.by_ref().take(4).collect::<String>(), 16);
                        parts[part].extend(code.ok().and_then(char::from_u32));
                    }
                    Some('t' | 'n' | 'r' | 'f') => parts[part].push(' '),
                    Some(other) => parts[part].push(other),
                },
                '=' | ':' if !has_separator && parts[1].is_empty() => (part, has_separator) = (1, true),
                ' ' | '\t' | '\x0c' if parts[1].is_empty() => part = 1,
                _ => parts[part].push(c),
            }
        }
        pairs.push(parts.into());
    }
    pairs
}

#[cfg(test)]
mod tests {
    /// The cases are of the kinds that the documentation of `Properties.load` describes.
    #[test]
    fn properties_have_separators_escapes_comments_and_continuations() {
        let text = "# a=b \\\n a = x.A\nb:x.\\u0042\n\n! c\nc\\:d x.C, \\\n   x.D\ne\nf==g";
        let expected = [("a", "x.A"), ("b", "x.B"), ("c:d", "x.C, x.D"), ("e", ""), ("f", "=g")];
        assert_eq!(super::properties(text), expected.map(|(key, value)| (key.to_owned(), value.to_owned())));
    }
}
