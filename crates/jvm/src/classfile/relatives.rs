//! The other classes that a class names for reflection: its nest, its permitted subclasses and its type arguments.

use std::borrow::Cow;

use super::{Class, Declaration, Malformed, Reader};

impl Class {
    /// Each related class, after how it is related: "permitted", "member", "nestmate" or "outer".
    pub(crate) fn relatives(&self) -> Result<Vec<(&'static str, Cow<'_, str>)>, Malformed> {
        let attribute = |name: &[u8]| self.attribute_at(self.attributes, name);
        let mut found = Vec::new();
        for (name, relation) in [("PermittedSubclasses", "permitted"), ("NestMembers", "nestmate")] {
            if let Some(mut reader) = attribute(name.as_bytes())? {
                found.extend(reader.list(Reader::u16)?.into_iter().map(|index| (relation, index)));
            }
        }
        for name in ["NestHost", "EnclosingMethod"] {
            if let Some(mut reader) = attribute(name.as_bytes())? {
                found.push(("outer", reader.u16()?));
            }
        }
        if let Some(mut reader) = attribute(b"InnerClasses")? {
            for _ in 0..reader.u16()? {
                let (inner, outer, _name_and_flags) = (reader.u16()?, reader.u16()?, reader.u32()?);
                // A local or anonymous class is a member of none.
                if outer == 0 {
                    continue;
                }
                if self.pool().class(outer)? == *self.name {
                    found.push(("member", inner));
                } else if self.pool().class(inner)? == *self.name {
                    found.push(("outer", outer));
                }
            }
        }
        found.into_iter().map(|(relation, index)| Ok((relation, self.pool().class(index)?))).collect()
    }

    /// The generic signature of a member, or else of the class (JVMS §4.7.9.1).
    pub(crate) fn generic_signature(&self, member: Option<&Declaration>) -> Option<Cow<'_, str>> {
        let offset = member.map_or(self.attributes, |member| member.attributes);
        let mut reader = self.attribute_at(offset, b"Signature").ok()??;
        self.pool().text(reader.u16().ok()?).ok()
    }
}

/// The classes between the angle brackets of a generic signature, as arguments or as bounds.
pub(crate) fn type_arguments(signature: &str) -> Vec<&str> {
    let (mut classes, mut depth) = (Vec::new(), 0);
    for token in signature.split_inclusive(['<', '>', ';', ':']) {
        let class = token.trim_start_matches(['+', '-', '*', '[']).strip_prefix('L');
        if depth > 0 {
            classes.extend(class.and_then(|class| class.strip_suffix([';', '<'])));
        }
        depth += i32::from(token.ends_with('<')) - i32::from(token.ends_with('>'));
    }
    classes
}

#[cfg(test)]
mod tests {
    /// The signature is what `javac` writes for `class C<Left extends B> extends Base<Left, List<? extends A[]>>`.
    #[test]
    fn type_arguments_leave_out_variables_and_the_generic_class() {
        let signature = "<Left:Lp/B;>Lp/Base<TLeft;Ljava/util/List<+[Lp/A;>;>;";
        assert_eq!(super::type_arguments(signature), ["p/B", "java/util/List", "p/A"]);
    }
}
