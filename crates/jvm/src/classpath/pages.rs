//! The JSPs and tag files of the user's own code, and the classes that Jasper has compiled from them.

mod includes;
mod names;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use whither_store::text::{decode, with_newlines};
use xxhash_rust::xxh3::xxh3_128;

use self::includes::Includes;
use super::container::Container;
use super::layout::{has_extension, is_stray};
use super::{ClassPath, File};
use crate::classfile::descriptor::java_name;
use crate::classfile::{Class, Page, SourceMap};

const PAGES: [&str; 2] = ["jsp", "jspx"];
const TAG_FILES: [&str; 2] = ["tag", "tagx"];
/// These are only ever included, so the page that does so stands for them.
const FRAGMENTS: [&str; 2] = ["jspf", "tagf"];
const SOURCE_MAP: &str = "smap";
/// How many bytes of pages and source maps are read, lest a small archive stand for gigabytes. The rest go by their names.
const MAX_BYTES: u64 = 256 << 20;

/// What the inputs have.
#[derive(Default)]
pub(crate) struct Pages {
    /// The pages and tag files, by their paths within the web application. Several applications may have one path.
    versions: BTreeMap<String, Vec<Version>>,
    includes: Includes,
    /// The source maps that are files, by the paths of the classes that they lie beside, without an extension.
    maps: BTreeMap<String, MapFile>,
    bytes_read: u64,
    /// The pages that no class stands for.
    pub(crate) uncompiled_pages: Vec<String>,
    /// The same for tag files.
    pub(crate) uncompiled_tag_files: Vec<String>,
}

struct Version {
    place: String,
    hash: u128,
    /// Whether its own archive or folder has the class that Jasper would make of it.
    has_class: bool,
}

struct MapFile {
    place: String,
    text: String,
}

/// Whether the file is a page, a part of one, or a source map.
pub(super) fn is_page(file: &str) -> bool {
    [&PAGES[..], &FRAGMENTS, &[SOURCE_MAP]].iter().any(|it| has_extension(file, it)) || is_tag_file(file)
}

/// A server looks for them only in two folders, and other tools use the extension too.
fn is_tag_file(file: &str) -> bool {
    has_extension(file, &TAG_FILES) && (file.contains("WEB-INF/tags/") || file.contains("META-INF/tags/"))
}

/// Notes the pages and source maps among all the `files` of a container.
pub(super) fn add(path: &mut ClassPath, container: &Container, files: &[File]) {
    let wanted = Vec::from_iter(files.iter().filter(|file| is_page(&file.name) && !is_stray(&file.name)));
    if !container.source.is_input() || wanted.is_empty() {
        return;
    }
    let roots = names::web_roots(files.iter().map(|file| file.name.as_str()));
    let classes = BTreeSet::from_iter(files.iter().filter_map(|file| names::default_class(&file.name)));
    for file in wanted {
        let (text, place) = (read(path, file), path.describe(&file.location));
        if has_extension(&file.name, &[SOURCE_MAP]) {
            path.pages.maps.entry(names::without_extensions(&file.name).to_owned()).or_insert(MapFile { place, text });
            continue;
        }
        let name = names::below(&roots, &file.name).replace(char::is_control, "?");
        path.pages.includes.add(&name, &text);
        if has_extension(&name, &FRAGMENTS) {
            continue;
        }
        let (hash, has_class) = (xxh3_128(text.as_bytes()), classes.contains(names::class_of(&name).as_str()));
        let versions = path.pages.versions.entry(name).or_default();
        match versions.iter_mut().find(|version| version.hash == hash) {
            Some(copy) => copy.has_class |= has_class,
            None => versions.push(Version { place: place.replace(char::is_control, "?"), hash, has_class }),
        }
    }
}

/// A page declares its own encoding, but its directives and line ends can be read without it.
fn read(path: &mut ClassPath, file: &File) -> String {
    path.pages.bytes_read = path.pages.bytes_read.saturating_add(file.location.size());
    if path.pages.bytes_read > MAX_BYTES {
        return String::new();
    }
    match path.read(&file.location) {
        // `decode` would unpack it, with no limit.
        Ok(bytes) if bytes.starts_with(&[0x1f, 0x8b]) => String::new(),
        Ok(bytes) => with_newlines(&decode(bytes.to_vec()).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into())),
        Err(error) => {
            path.warnings.push(format!("{error}; ignoring what is in it"));
            String::new()
        }
    }
}

/// Once all classes are known, gives the compiled pages their lines, and finds the pages that are not compiled.
pub(super) fn place(path: &mut ClassPath) {
    let own = path.loaded().filter(|(_, source)| source.is_input()).map(|(class, _)| class);
    let mut classes = Vec::from_iter(own.filter(|class| names::is_generated(class)));
    // A class comes before those that are nested in it.
    classes.sort_by_key(|class| class.name());

    let (mut placed, mut compiled) = (FxHashMap::<&str, Arc<Page>>::default(), BTreeSet::new());
    let (mut unmapped, mut warnings) = (Vec::new(), Vec::new());
    for class in classes {
        let top = names::top_level(class);
        let map = source_map(path, class).unwrap_or_else(|error| {
            warnings.push(error);
            None
        });
        let has_map = map.is_some();
        let page = match map {
            Some(map) => page(map, top, &path.pages.includes).map(Arc::new),
            None => placed.get(top).cloned(),
        };
        if let Some(page) = page {
            compiled.extend(page.map.files.iter().cloned());
            placed.entry(top).or_insert_with(|| page.clone());
            class.place_in(page);
        } else if !has_map && top == class.name() && has_jaspers_methods(class) {
            unmapped.push(top);
        }
    }

    let has_class = |page: &&String| unmapped.binary_search(&names::class_of(page).as_str()).is_ok();
    compiled.extend(path.pages.versions.keys().filter(has_class).cloned());
    // The classes of further damaged maps are in the next count.
    warnings.truncate(1);
    if let Some(first) = unmapped.first() {
        warnings.push(format!(
            "compiled JSPs without a source map: {}, such as {}; their lines are those of the generated Java, so give \
             JspC the option -smap",
            unmapped.len(),
            java_name(first)
        ));
    }
    path.warnings.extend(warnings);
    path.pages.find_uncompiled(compiled);
}

impl Pages {
    /// `compiled` has the paths that classes stand for.
    fn find_uncompiled(&mut self, compiled: BTreeSet<String>) {
        let compiled = self.includes.closure(compiled);
        for (name, versions) in &self.versions {
            let is_tag_file = has_extension(name, &TAG_FILES);
            let list = if is_tag_file { &mut self.uncompiled_tag_files } else { &mut self.uncompiled_pages };
            if versions.len() > 1 {
                // A class stands for only one of them, so each must have its own.
                let uncompiled = versions.iter().filter(|version| !version.has_class || !compiled.contains(name));
                list.extend(uncompiled.map(|version| version.place.clone()));
            } else if !compiled.contains(name) {
                list.push(name.clone());
            }
        }
        // Jasper compiles the tag files that pages use. So if it has compiled all pages, the others never run.
        if self.uncompiled_pages.is_empty() && !compiled.is_empty() {
            self.uncompiled_tag_files.clear();
        }
    }
}

/// A name alone, such as `Price_tag`, does not show that Jasper has written a class.
fn has_jaspers_methods(class: &Class) -> bool {
    class.methods.iter().any(|method| ["_jspService", "getDependants"].contains(&&*method.name))
}

/// The class's own, or else the one beside it.
fn source_map(path: &ClassPath, class: &Class) -> Result<Option<SourceMap>, String> {
    let damaged = |cause: String| format!("its source map is damaged: {cause}; ignoring that map");
    if let Some(text) = class.source_map() {
        return SourceMap::parse(&text).map_err(|cause| path.error(class, damaged(cause)).to_string());
    }
    let is_beside = |stem: &str| stem.strip_suffix(class.name()).is_some_and(|it| it.is_empty() || it.ends_with('/'));
    match path.pages.maps.iter().find(|(stem, _)| is_beside(stem)) {
        Some((_, file)) => SourceMap::parse(&file.text).map_err(|cause| format!("{}: {}", file.place, damaged(cause))),
        None => Ok(None),
    }
}

/// `class` is the page's top-level class. `None` if no file of it is known.
fn page(mut map: SourceMap, class: &str, includes: &Includes) -> Option<Page> {
    // A page that has nothing but directives is not in its own map.
    let mapped = || map.files.iter().map(String::as_str);
    let named = names::page_of(class, mapped()).or_else(|| names::page_of(class, includes.files()));
    let own = named.or(mapped().next())?.to_owned();
    let file = map.files.iter().position(|file| *file == own).unwrap_or(map.files.len());
    let mut lines = includes.directives(&own);
    if file == map.files.len() {
        map.files.push(own);
    }
    let directives = map.files.iter().map(|included| lines.remove(included).unwrap_or_default()).collect();
    Some(Page { map, file, directives })
}
