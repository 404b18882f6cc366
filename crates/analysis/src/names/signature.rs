//! The parts of the names of methods and fields.

/// How the name of a proxy's class starts. It goes on with the call that makes the proxy, and so holds a signature.
pub(crate) const PROXY: &str = "$Proxy in ";
/// What the signature has of a method through which `sharp` calls back what a class overrides.
pub(crate) const CALLBACKS: &str = ": void $callbacks";

/// A method such as `<a.B: void m(int)>`, or a field such as `<a.B: int f>`.
pub(crate) struct Signature<'a> {
    /// `a.B`
    pub(crate) class: &'a str,
    /// `void m(int)`
    pub(crate) member: &'a str,
    /// `m`
    pub(crate) name: &'a str,
    /// `(int)`, or empty for a field.
    pub(crate) parameters: &'a str,
}

impl<'a> Signature<'a> {
    pub(crate) fn parse(text: &'a str) -> Option<Self> {
        let inner = text.strip_prefix('<')?.strip_suffix('>')?;
        let (class, member) = if inner.starts_with(PROXY) { inner.rsplit_once(": ") } else { inner.split_once(": ") }?;
        let (name, parameters) = split_parameters(member.split_once(' ')?.1);
        Some(Self { class, member, name, parameters })
    }

    /// `a.B.m`
    pub(crate) fn path(&self) -> String {
        format!("{}.{}", self.class, self.name)
    }
}

/// `B.m(int)` as `B.m` and `(int)`. The second is empty if there is no parenthesis.
pub(crate) fn split_parameters(text: &str) -> (&str, &str) {
    text.split_at(text.find('(').unwrap_or(text.len()))
}

/// Whether `end` is all of a dotted `path`, or its last parts.
pub(crate) fn ends_with_parts(path: &str, end: &str) -> bool {
    path.strip_suffix(end).is_some_and(|before| before.is_empty() || before.ends_with('.'))
}

/// What to call an object that has no site. One that a library passes to a callback is named after a hidden method.
pub(crate) fn unplaced(object: &str, class: &str) -> String {
    let maker = if object.contains(" from a dependency") { "a dependency" } else { "the JDK" };
    if object.contains(CALLBACKS) { format!("{class} from {maker}") } else { object.to_owned() }
}

#[cfg(test)]
mod tests {
    use super::Signature;

    #[test]
    fn signatures_are_taken_apart() {
        let parts = |text| Signature::parse(text).map(|it| [it.class, it.member, it.name, it.parameters]);
        assert_eq!(parts("<a.B: void <init>(int)>"), Some(["a.B", "void <init>(int)", "<init>", "(int)"]));
        assert_eq!(parts("<a.B: int[] f>"), Some(["a.B", "int[] f", "f", ""]));
        assert_eq!(parts("<B: void a: b()>"), Some(["B", "void a: b()", "a: b", "()"]));
        let proxy = "<$Proxy in <B: void m()>/7: void run()>";
        assert_eq!(parts(proxy), Some(["$Proxy in <B: void m()>/7", "void run()", "run", "()"]));
        assert_eq!(["<outside>", "B.m", "<B: void m()>/7"].map(parts), [None; 3]);
    }
}
