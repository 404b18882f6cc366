//! What a page is called within its web application, and what Jasper calls its class.

use std::collections::BTreeSet;

use crate::classfile::Class;

const PACKAGE: &str = "org/apache/jsp/";
const KEYWORDS: &str = "abstract assert boolean break byte case catch char class const continue default do double else \
    enum extends final finally float for goto if implements import instanceof int interface long native new package \
    private protected public return short static strictfp super switch synchronized this throw throws transient try void \
    volatile while";

/// The folders that are served: those that hold a `WEB-INF`, and the `META-INF/resources` of a jar.
pub(super) fn web_roots<'a>(files: impl Iterator<Item = &'a str>) -> BTreeSet<&'a str> {
    const RESOURCES: &str = "META-INF/resources/";
    let root = |file: &'a str| {
        let end = file.find(RESOURCES).map(|start| start + RESOURCES.len()).or(file.find("WEB-INF/"))?;
        Some(&file[..end]).filter(|root| root.is_empty() || root.ends_with('/'))
    };
    files.filter_map(root).collect()
}

/// The path of a file below the innermost of `roots` that it is in.
pub(super) fn below<'a>(roots: &BTreeSet<&str>, file: &'a str) -> &'a str {
    let mut folders = file.rmatch_indices('/').map(|(slash, _)| file.split_at(slash + 1));
    folders.find(|(folder, _)| roots.contains(folder)).map_or(file, |(_, rest)| rest)
}

/// `a/x_jsp` for `a/x_jsp.class.smap`.
pub(super) fn without_extensions(file: &str) -> &str {
    let name = file.rfind('/').map_or(0, |slash| slash + 1);
    file[name..].find('.').map_or(file, |dot| &file[..name + dot])
}

/// Whether the class may come from a page or a tag file.
pub(super) fn is_generated(class: &Class) -> bool {
    is_page_class(top_level(class)) || class.source_map().is_some_and(|map| map.contains("*S JSP"))
}

/// Whether Jasper gives such a name to the class of a page or a tag file.
fn is_page_class(name: &str) -> bool {
    ["_jsp", "_jspx", "_tag", "_tagx"].iter().any(|ending| name.ends_with(ending))
}

/// The name of the class that it is nested in, or else its own.
pub(super) fn top_level(class: &Class) -> &str {
    let name = class.name();
    let simple = name.rfind('/').map_or(0, |slash| slash + 1);
    name[simple..].find('$').map_or(name, |dollar| &name[..simple + dollar])
}

/// The class that Jasper compiles a page or a tag file to, unless it is given another package.
pub(super) fn class_of(page: &str) -> String {
    match page.strip_prefix("WEB-INF/tags/") {
        Some(tag) if super::is_tag_file(page) => format!("{PACKAGE}tag/web/{}", mangled(tag)),
        _ => format!("{PACKAGE}{}", mangled(page)),
    }
}

/// The name of the class in this file, if it is in Jasper's package.
pub(super) fn default_class(file: &str) -> Option<&str> {
    file[file.find(PACKAGE)?..].strip_suffix(".class")
}

/// The one of `pages` whose class this is, in whatever package.
pub(super) fn page_of<'a>(class: &str, pages: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    pages.filter(|page| is_class_of(class, page)).max_by_key(|page| page.len())
}

fn is_class_of(class: &str, page: &str) -> bool {
    let below = page.split_once("-INF/tags/").filter(|_| super::is_tag_file(page)).map_or(page, |(_, tag)| tag);
    class.strip_suffix(&mangled(below)).is_some_and(|package| package.is_empty() || package.ends_with('/'))
}

/// `WEB_002dINF/_404_jsp` for `WEB-INF/404.jsp`.
fn mangled(path: &str) -> String {
    Vec::from_iter(path.split('/').map(identifier)).join("/")
}

fn identifier(name: &str) -> String {
    let is_start = |c: char| c.is_alphabetic() || c == '_' || c == '$';
    let mut identifier = String::from(if name.starts_with(is_start) { "" } else { "_" });
    for c in name.chars() {
        if c == '.' {
            identifier.push('_');
        } else if c.is_alphanumeric() || c == '$' {
            identifier.push(c);
        } else {
            identifier.extend(c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("_{unit:04x}")));
        }
    }
    if KEYWORDS.split_whitespace().any(|keyword| keyword == identifier) {
        identifier.push('_');
    }
    identifier
}
