//! The JSPs and tag files that are not analysed, because no class stands for them.

use super::{Facts, Relation};
use crate::ClassPath;

pub(super) fn extract(path: &ClassPath, facts: &mut Facts) {
    for (kind, files) in [("JSP", &path.pages.uncompiled_pages), ("tag file", &path.pages.uncompiled_tag_files)] {
        for file in files {
            let cells = [facts.symbol(kind), facts.symbol(file)];
            facts.add(Relation::Unstarted, cells);
        }
    }
}
