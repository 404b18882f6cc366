//! The JSPs of the user's own code.

use super::container::Container;
use super::{ClassPath, File};

/// The paths of the pages.
#[derive(Default)]
pub(crate) struct Pages {
    pub(crate) names: Vec<String>,
}

pub(super) fn is_page(file: &str) -> bool {
    super::layout::has_extension(file, &["jsp", "jspx"])
}

/// Notes the pages among all the `files` of a container.
pub(super) fn add(path: &mut ClassPath, container: &Container, files: &[File]) {
    if container.source.is_input() {
        path.pages.names.extend(files.iter().filter(|file| is_page(&file.name)).map(|file| file.name.clone()));
    }
}
