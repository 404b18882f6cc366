//! A name that means every overload of a method, and may have a `*`.

use whither_jvm::ClassPath;

use super::signature::{Signature, ends_with_parts, split_parameters};

/// How the names of the JDK's packages start.
const JDK_PACKAGES: [&str; 8] =
    ["java.", "javax.", "jdk.", "sun.", "com.sun.", "org.w3c.dom.", "org.xml.sax.", "org.ietf.jgss."];
/// Where a class of the JDK is looked for if its package is left out.
const USUAL_PACKAGES: [&str; 8] =
    ["lang", "util", "io", "net", "nio/file", "util/concurrent", "util/stream", "lang/reflect"];

pub(crate) struct Asked {
    /// The class and the name, with dots for the `$` of nested classes.
    path: String,
    /// With their parentheses, or empty for any.
    pub(crate) parameters: String,
}

impl Asked {
    /// From a signature, or a name with or without parameters.
    pub(crate) fn new(text: &str) -> Self {
        let short = Signature::parse(text).map(|it| it.path() + it.parameters);
        let (path, parameters) = split_parameters(short.as_deref().unwrap_or(text));
        Self { path: path.replace('$', "."), parameters: parameters.replace(' ', "") }
    }

    pub(crate) fn means(&self, signature: &str) -> bool {
        let other = Self::new(signature);
        self.names(&other.path) && (self.parameters.is_empty() || self.parameters == other.parameters)
    }

    /// The package may be left out, unless there is a `*`.
    pub(crate) fn names(&self, path: &str) -> bool {
        match self.path.split_once('*') {
            Some((before, after)) => path.strip_prefix(before).is_some_and(|rest| rest.ends_with(after)),
            None => ends_with_parts(path, &self.path),
        }
    }

    /// Whether the `*` stands for classes, and some of them may be the JDK's.
    pub(crate) fn spans_jdk_classes(&self, jdk: &ClassPath) -> bool {
        let Some((before, _)) = self.path.split_once('*') else { return false };
        let is_in_jdk = JDK_PACKAGES.iter().any(|package| package.starts_with(before) || before.starts_with(package));
        // A class that is spelt out has a capital, and has to exist.
        let class = before.rsplit_once('.').map_or("", |it| it.0);
        is_in_jdk && (!class.contains(char::is_uppercase) || self.is_in(jdk))
    }

    /// A quick test that lets through every method with this simple name that is meant.
    pub(crate) fn may_end_with(&self, name: &str) -> bool {
        let last = name.rsplit('$').next().unwrap_or(name);
        match self.path.rsplit_once('*') {
            Some((_, after)) => after.ends_with(last) || last.ends_with(after),
            None => self.path.ends_with(last),
        }
    }

    pub(crate) fn is_in(&self, jdk: &ClassPath) -> bool {
        !self.methods_in(jdk).is_empty()
    }

    /// The signatures of the methods that it means in the one class that it spells out.
    pub(crate) fn methods_in(&self, jdk: &ClassPath) -> Vec<String> {
        let mut class = self.path.rsplit_once('.').map_or("", |it| it.0).replace('.', "/");
        loop {
            let in_usual_package = || USUAL_PACKAGES.iter().find_map(|it| jdk.get(&format!("java/{it}/{class}")));
            if let Some(class) = jdk.get(&class).or_else(in_usual_package) {
                let signatures = class.methods().iter().map(|method| class.signature(method));
                return signatures.filter(|it| self.means(it)).map(str::to_owned).collect();
            }
            let Some(slash) = class.rfind('/') else { return Vec::new() };
            class.replace_range(slash..=slash, "$");
        }
    }
}
