//! The methods that an advisory names.
//!
//! OSV has no field for them, so each database has its own keys and its own spelling. A name is taken apart at every
//! separator, and means each method that has those parts in a row. So `a.B#m` is a method, `a.B` is a class with its
//! nested ones, `a` is a package, and all still fit after a shaded jar has moved the class to `shaded.a.B`.

use std::collections::BTreeSet;

use serde_json::Value;
use whither_jvm::ClassPath;
use whither_jvm::classfile::Class;

use crate::names::signature::{Signature, split_parameters};

/// Adds the names in an `ecosystem_specific` or a `database_specific`.
pub(super) fn collect(specific: &Value, names: &mut BTreeSet<String>) {
    for (key, value) in specific.as_object().into_iter().flatten() {
        let key = key.to_lowercase().replace(['_', '-'], "");
        match key.trim_start_matches("affected").trim_start_matches("vulnerable") {
            "functions" | "methods" | "symbols" | "classes" | "imports" => add("", value, names),
            "affects" => collect(value, names),
            _ => {}
        }
    }
}

/// What cannot be understood is added as it is, and so means no method.
fn add(prefix: &str, value: &Value, names: &mut BTreeSet<String>) {
    let text = |keys: &[&str]| keys.iter().find_map(|&key| value[key].as_str()).filter(|it| !it.is_empty());
    match value {
        Value::Null => {}
        Value::String(name) if name.trim().is_empty() => {}
        Value::String(name) if name.starts_with(prefix) => _ = names.insert(name.trim().to_owned()),
        Value::String(name) => _ = names.insert(format!("{prefix}{}", name.trim())),
        Value::Array(values) => values.iter().for_each(|value| add(prefix, value, names)),
        _ => {
            let owners = [text(&["path", "package"]), text(&["class", "className", "class_name"])];
            let owner = String::from_iter(owners.into_iter().flatten().flat_map(|part| [part, "."]));
            let keys = ["symbols", "methods", "functions", "method", "function", "methodName", "functionName", "name"];
            let is_given = |it: &&Value| !it.is_null() && it.as_array().is_none_or(|all| !all.is_empty());
            match keys.iter().map(|&key| &value[key]).find(is_given) {
                Some(members) => add(&owner, members, names),
                None => _ = names.insert(owner.strip_suffix('.').map_or_else(|| value.to_string(), str::to_owned)),
            }
        }
    }
}

/// The signatures of the methods that a name means among `classes`.
pub(super) fn find<'a>(name: &str, classes: &[&'a Class], path: &'a ClassPath) -> BTreeSet<&'a str> {
    let symbol = Symbol::new(name);
    let mut named = Vec::new();
    for &class in classes {
        for method in class.methods() {
            if let Some(signature) = Signature::parse(class.signature(method)).filter(|it| symbol.names(it)) {
                named.push((class, method, symbol.takes(signature.parameters)));
            }
        }
    }
    // People write `m()` for a method that has parameters, too.
    let means_all = symbol.parameters.as_ref().is_some_and(Vec::is_empty) && !named.iter().any(|&(_, _, fits)| fits);
    named.retain(|&(_, _, fits)| fits || means_all);
    named.into_iter().flat_map(|(class, method, _)| path.implementations(class, method)).collect()
}

struct Symbol {
    parts: Vec<String>,
    /// The simple names of their types.
    parameters: Option<Vec<String>>,
}

impl Symbol {
    fn new(name: &str) -> Self {
        let plain = Signature::parse(name).map(|it| it.path() + it.parameters);
        let (path, parameters) = split_parameters(plain.as_deref().unwrap_or(name));
        // Modifiers and a result may come first.
        let path = path.split_whitespace().next_back().unwrap_or_default();
        let path = path.strip_suffix(".class").or(path.strip_suffix(".java")).unwrap_or(path);
        let path = path.strip_prefix('L').filter(|it| it.contains(';')).unwrap_or(path).replace("->", ".");
        let parameters = parameters.strip_prefix('(').map(|rest| rest.split(')').next().unwrap_or_default());
        let parameters = parameters.filter(|it| !["*", "..", "..."].contains(&it.trim()));
        Self { parts: parts(&path).map(str::to_owned).collect(), parameters: parameters.map(types) }
    }

    fn names(&self, method: &Signature) -> bool {
        let mut path = Vec::from_iter(parts(method.class));
        let (class, class_parts) = (path.last().copied().unwrap_or_default(), path.len());
        let spellings: &[&str] = if method.name == "<init>" { &["<init>", "new", class] } else { &[method.name] };
        let fits = |(part, wanted): (&&str, &String)| match wanted.strip_suffix('*') {
            Some(start) => part.starts_with(start),
            None => part == wanted,
        };
        let is_named = |spelling| {
            path.truncate(class_parts);
            path.extend(parts(spelling));
            path.windows(self.parts.len()).any(|window| window.iter().zip(&self.parts).all(fits))
        };
        !self.parts.is_empty() && spellings.iter().copied().any(is_named)
    }

    fn takes(&self, parameters: &str) -> bool {
        let Some(wanted) = &self.parameters else { return true };
        let actual = types(parameters.trim_matches(['(', ')']));
        let is_variable = |name: &str| name.trim_end_matches("[]").len() == 1;
        let fits = |(wanted, actual): (&String, &String)| wanted == actual || is_variable(wanted);
        wanted.len() == actual.len() && wanted.iter().zip(&actual).all(fits)
    }
}

fn parts(path: &str) -> impl Iterator<Item = &str> {
    path.split(['.', '/', '$', '#', ':', ';']).filter(|part| !part.is_empty())
}

/// `final List<String> a, int... b`, or the descriptor `Ljava/util/List;[I`, as `List` and `int[]`.
fn types(parameters: &str) -> Vec<String> {
    if let Some(types) = from_descriptor(parameters) {
        return types;
    }
    let mut depth = 0;
    let outside_brackets = parameters.chars().filter(|&c| {
        depth += i32::from(c == '<') - i32::from(c == '>');
        depth == 0 && c != '>'
    });
    let erased = String::from_iter(outside_brackets).replace("...", "[] ");
    let simple = |parameter: &str| {
        let name = parameter.split([' ', '[']).find(|word| !word.is_empty() && *word != "final")?;
        Some(parts(name).last()?.to_owned() + &"[]".repeat(parameter.matches('[').count()))
    };
    erased.split(',').filter_map(simple).collect()
}

fn from_descriptor(mut rest: &str) -> Option<Vec<String>> {
    const PRIMITIVES: [(char, &str); 8] = [
        ('B', "byte"),
        ('C', "char"),
        ('D', "double"),
        ('F', "float"),
        ('I', "int"),
        ('J', "long"),
        ('S', "short"),
        ('Z', "boolean"),
    ];
    let mut types = Vec::new();
    while !rest.is_empty() {
        let element = rest.trim_start_matches('[');
        let (name, after) = match element.strip_prefix('L') {
            Some(class) => class.split_once(';')?,
            None => PRIMITIVES.iter().find_map(|&(letter, name)| Some((name, element.strip_prefix(letter)?)))?,
        };
        types.push(parts(name).last()?.to_owned() + &"[]".repeat(rest.len() - element.len()));
        rest = after;
    }
    Some(types)
}

#[cfg(test)]
mod tests {
    use super::{BTreeSet, Signature, Symbol};

    fn check(method: &str, meant: &[&str], others: &[&str]) {
        let method = Signature::parse(method).unwrap();
        let means = |name: &str| Symbol::new(name).names(&method) && Symbol::new(name).takes(method.parameters);
        meant.iter().for_each(|name| assert!(means(name), "{name}"));
        others.iter().for_each(|name| assert!(!means(name), "{name}"));
    }

    #[test]
    fn a_method_has_many_spellings() {
        let meant = [
            "org.a.Yaml.Reader.load",
            "org.a.Yaml$Reader#load",
            "org.a.Yaml.Reader::load",
            "Reader.load(java.util.Map, int[])",
            "public Object Reader.load(final Map<String, List<T>> values, int... sizes) throws Exception",
            "Reader.load(T,int[])",
            "Reader.load(..)",
            "org/a/Yaml$Reader.load(Ljava/util/Map;[I)V",
            "org/a/Yaml$Reader.load:(Ljava/util/Map;[I)V",
            "Lorg/a/Yaml$Reader;->load(Ljava/util/Map;[I)V",
            "<org.a.Yaml$Reader: void load(java.util.Map,int[])>",
            "org.a.Yaml",
            "org.a.*",
            "Reader.lo*",
            "load",
        ];
        let others =
            ["", "org.a.Yaml.load", "Reader.loadAll", "eader.load", "load(Map)", "load(Map,int)", "Reader.new"];
        check("<shaded.org.a.Yaml$Reader: void load(java.util.Map,int[])>", &meant, &others);
        check("<a.B: void <init>(int)>", &["a.B.<init>", "a.B#B(int)", "a.B::new", "a/B.<init>(I)V"], &["a.B.init"]);
    }

    #[test]
    fn databases_have_their_own_keys() {
        let specific = serde_json::json!({
            "affected_functions": ["a.A.m"],
            "vulnerableMethods": [{"class": "a.B", "method": "m"}],
            "imports": [{"path": "a", "symbols": ["C.m", "a.D.m"]}, {"path": "b", "symbols": []}],
            "affects": {"functions": "a.E.m"},
            "symbols": [7],
            "cwe_ids": ["CWE-502"],
        });
        let mut names = BTreeSet::new();
        super::collect(&specific, &mut names);
        assert_eq!(Vec::from_iter(names), ["7", "a.A.m", "a.B.m", "a.C.m", "a.D.m", "a.E.m", "b"]);
    }
}
