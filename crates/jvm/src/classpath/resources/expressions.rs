//! The members that expressions name: those of JSPs and Faces, of templates, and of Spring.
//!
//! ```text
//! ${order.total(2)}   #{cart.checkOut}   @guard.allows(#id)      total, checkOut and allows
//! ${order.date}                                                  nothing: it may be a placeholder, and getters run anyway
//! ```

use std::collections::BTreeSet;

/// Adds the names that follow a dot in the expressions of a text.
pub(crate) fn add_names(text: &str, names: &mut BTreeSet<String>) {
    for (brace, _) in text.match_indices('{') {
        let (before, rest) = text.split_at(brace);
        if before.ends_with(['$', '*', '#']) {
            let end = rest[1..].find(['{', '}']).map_or(rest.len(), |end| end + 1);
            add_members(&rest[..end], !before.ends_with('#'), names);
        }
    }
    // The annotations of Spring have expressions without braces.
    if text.contains(['@', '#']) && text.ends_with(')') && !text.contains('\n') {
        add_members(text, true, names);
    }
}

fn add_members(expression: &str, needs_call: bool, names: &mut BTreeSet<String>) {
    for part in expression.split('.').skip(1) {
        let (name, rest) = part.split_at(part.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(part.len()));
        if !name.is_empty() && (!needs_call || rest.starts_with('(')) {
            names.insert(name.to_owned());
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn calls_count_everywhere_and_properties_in_deferred_expressions() {
        let names = |text: &str| {
            let mut names = std::collections::BTreeSet::new();
            super::add_names(text, &mut names);
            Vec::from_iter(names).join(" ")
        };
        assert_eq!(names("<p>${a.b.total(2)} x.y() ${app.title} *{é.ü()}</p>"), "total ü");
        assert_eq!(names("#{cart.checkOut} {no.call()} ${"), "checkOut");
        assert_eq!(names("@guard.allows(#order.id)"), "allows");
    }
}
