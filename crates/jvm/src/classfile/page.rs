//! The places of a class that was compiled from a JSP.
//!
//! All the lines of a method are in one file. That is an included file if the whole method comes from there. Otherwise it is
//! the page, and what an included file has added stands at the directive that includes it.

use std::sync::Arc;

use super::smap::{Line, SourceMap};
use super::{Class, Code, Declaration};

/// A page's source map, which its nested classes share.
pub(crate) struct Page {
    pub(crate) map: SourceMap,
    /// The page's own index among the map's files.
    pub(crate) file: usize,
    /// For each of those files, the lines of the page that include it, ascending.
    pub(crate) directives: Vec<Vec<u32>>,
}

/// A page, and the file of each method of one of its classes.
pub(super) struct Places {
    page: Arc<Page>,
    files: Vec<usize>,
}

impl Class {
    /// The text of its source map, of whatever language.
    pub(crate) fn source_map(&self) -> Option<String> {
        let value = self.attribute_at(self.attributes, b"SourceDebugExtension").ok()??;
        Some(String::from_utf8_lossy(value.rest()).into_owned())
    }

    /// From now on its files and lines are those of `page`.
    pub(crate) fn place_in(&self, page: Arc<Page>) {
        let file = |method: &Declaration| {
            let code = Code::of(self, method).ok()??;
            let mut files = code.lines().filter_map(|line| page.map.origin(line)).map(|line| line.file);
            let first = files.next()?;
            files.all(|file| file == first).then_some(first)
        };
        let files = self.methods.iter().map(|method| file(method).unwrap_or(page.file)).collect();
        self.places.get_or_init(|| Box::new(Places { page, files }));
    }
}

impl Places {
    /// The path of the file of the method at `index`.
    pub(super) fn file(&self, index: usize) -> &str {
        &self.page.map.files[*self.files.get(index).unwrap_or(&self.page.file)]
    }

    /// Replaces the Java lines in that method's table, which is in the order of the code. 0 is no line.
    pub(super) fn translate(&self, index: usize, table: &mut [(u16, u32)]) {
        let mut latest = 0;
        for (_, line) in table {
            *line = match self.page.map.origin(*line) {
                None => 0,
                Some(Line { file, number }) if file == self.files[index] => {
                    latest = number;
                    number
                }
                Some(Line { file, .. }) => {
                    let directives = &self.page.directives[file];
                    let next = directives.partition_point(|&directive| directive < latest);
                    directives.get(next).or(directives.last()).copied().unwrap_or(0)
                }
            };
        }
    }
}
