//! The JSPs that are not analysed.

use super::{Facts, Relation};
use crate::ClassPath;

pub(super) fn extract(path: &ClassPath, facts: &mut Facts) {
    for page in &path.pages.names {
        let cells = [facts.symbol("JSP"), facts.symbol(&page.replace(char::is_control, "?"))];
        facts.add(Relation::Unstarted, cells);
    }
}
