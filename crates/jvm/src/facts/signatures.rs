//! The parts of a method's signature, so that no rule has to take its text apart.

use super::{Cell, Facts, Relation};
use crate::classfile::{Declaration, descriptor};

/// The facts of a method that is reached or summarised. For a lambda's forwarder, `class` is the one that has the lambda.
pub(super) fn extract(method: Cell, class: &str, name: &str, descriptor: &str, facts: &mut Facts) {
    let (package, outermost) = package_and_outermost(class);
    if facts.wants(Relation::MethodName) {
        let name = facts.symbol(name);
        facts.add(Relation::MethodName, [method, name]);
    }
    if facts.wants(Relation::MethodPackage) {
        let package = facts.symbol(&package.replace('/', "."));
        facts.add(Relation::MethodPackage, [method, package]);
    }
    if facts.wants(Relation::OutermostClass) {
        let outermost = facts.type_name(outermost);
        facts.add(Relation::OutermostClass, [method, outermost]);
    }
    let Ok((parameters, result)) = descriptor::method(descriptor) else { return };
    facts.add(Relation::MethodArity, [method, Cell::Number(parameters.len() as u32)]);
    if facts.wants(Relation::MethodResult) {
        let result = facts.described_type(result);
        facts.add(Relation::MethodResult, [method, result]);
    }
    if facts.wants(Relation::MethodParameter) {
        for (position, parameter) in (0..).zip(parameters) {
            let parameter = facts.described_type(parameter);
            facts.add(Relation::MethodParameter, [method, Cell::Number(position), parameter]);
        }
    }
}

/// What is known of a method of the application from the start, whether or not it is reached.
pub(super) fn of_application(class: Cell, method: Cell, declaration: &Declaration, facts: &mut Facts) {
    if !facts.wants(Relation::ApplicationMethod) && !facts.wants(Relation::SignatureClass) {
        return;
    }
    let Ok((parameters, result)) = descriptor::method(&declaration.descriptor) else { return };
    let name = facts.symbol(&declaration.name);
    let list = facts.symbol_with(|out| descriptor::push_parameters(&parameters, out));
    let result_type = facts.described_type(result);
    facts.add(Relation::ApplicationMethod, [class, result_type, name, list, method]);

    if facts.wants(Relation::SignatureClass) {
        for (position, ty) in (-1..).zip([result].into_iter().chain(parameters)) {
            let element = ty.trim_start_matches('[');
            if descriptor::is_reference(element) {
                let element = facts.described_type(element);
                facts.add(Relation::SignatureClass, [method, Cell::signed(position), element]);
            }
        }
    }
}

/// `a/b/C$D` as `a/b` and `a/b/C`. A `$` at the start of a simple name is part of that name.
fn package_and_outermost(class: &str) -> (&str, &str) {
    let (package, simple) = class.rsplit_once('/').unwrap_or(("", class));
    let nested = simple.trim_start_matches('$').split_once('$');
    let suffix = nested.map_or(0, |(_, inner)| "$".len() + inner.len());
    (package, &class[..class.len() - suffix])
}

#[cfg(test)]
mod tests {
    use super::package_and_outermost;

    #[test]
    fn a_class_has_a_package_and_an_outermost_class() {
        assert_eq!(package_and_outermost("a/b/C$D$1"), ("a/b", "a/b/C"));
        assert_eq!(package_and_outermost("Main"), ("", "Main"));
        assert_eq!(package_and_outermost("a$b/$Proxy$1"), ("a$b", "a$b/$Proxy"));
    }
}
