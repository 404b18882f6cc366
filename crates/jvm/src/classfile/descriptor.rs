//! Type descriptors, and the names that Java gives the same types.

use super::Malformed;

/// Splits off the first type of `text`.
fn split_type(text: &str) -> Option<(&str, &str)> {
    let dimensions = text.bytes().take_while(|&byte| byte == b'[').count();
    let len = match text.as_bytes().get(dimensions).filter(|_| dimensions <= 255)? {
        b'L' => text.find(';')? + 1,
        b'B' | b'C' | b'D' | b'F' | b'I' | b'J' | b'S' | b'Z' => dimensions + 1,
        _ => return None,
    };
    Some(text.split_at(len))
}

/// The parameter and result types of a method descriptor.
pub(crate) fn method(descriptor: &str) -> Result<(smallvec::SmallVec<[&str; 6]>, &str), Malformed> {
    let split = || {
        let (mut parameters, mut rest) = (smallvec::SmallVec::new(), descriptor.strip_prefix('(')?);
        while !rest.starts_with(')') {
            let (parameter, after) = split_type(rest)?;
            parameters.push(parameter);
            rest = after;
        }
        let result = &rest[1..];
        (result == "V" || split_type(result)?.1.is_empty()).then_some((parameters, result))
    };
    split().ok_or_else(|| format!("`{descriptor}` is not a method descriptor"))
}

/// Whether `text` is the whole descriptor of a class or array.
pub(crate) fn is_reference_type(text: &str) -> bool {
    is_reference(text) && split_type(text).is_some_and(|parts| parts.1.is_empty())
}

pub(crate) fn is_reference(descriptor: &str) -> bool {
    descriptor.starts_with(['L', '['])
}

/// The name that a class constant has for this reference type: arrays keep their descriptor.
pub(crate) fn class_name(descriptor: &str) -> &str {
    descriptor.strip_prefix('L').and_then(|name| name.strip_suffix(';')).unwrap_or(descriptor)
}

/// The array type whose elements are the class or array `name`.
pub(crate) fn array_of(name: &str) -> String {
    if name.starts_with('[') { format!("[{name}") } else { format!("[L{name};") }
}

/// A class file may have a class called `int`. This goes before its name, to tell it from the primitive type.
const KEYWORD_MARK: &str = "class-";

fn is_keyword(name: &str) -> bool {
    matches!(name, "byte" | "char" | "double" | "float" | "int" | "long" | "short" | "boolean" | "void")
}

/// Appends a class or array name as Java writes it.
pub(crate) fn push_class(name: &str, out: &mut String) {
    if name.starts_with('[') {
        return push_type(name, out);
    }
    if is_keyword(name) {
        return out.extend([KEYWORD_MARK, name]);
    }
    for (index, part) in name.split('/').enumerate() {
        out.extend([if index > 0 { "." } else { "" }, part]);
    }
}

/// Appends a descriptor as Java writes its type.
pub(crate) fn push_type(descriptor: &str, out: &mut String) {
    let element = descriptor.trim_start_matches('[');
    match element {
        "B" => out.push_str("byte"),
        "C" => out.push_str("char"),
        "D" => out.push_str("double"),
        "F" => out.push_str("float"),
        "I" => out.push_str("int"),
        "J" => out.push_str("long"),
        "S" => out.push_str("short"),
        "Z" => out.push_str("boolean"),
        "V" => out.push_str("void"),
        _ => push_class(class_name(element).trim_start_matches('['), out),
    }
    (element.len()..descriptor.len()).for_each(|_| out.push_str("[]"));
}

/// A class or array name as Java writes it.
pub(crate) fn java_name(name: &str) -> String {
    let mut text = String::new();
    push_class(name, &mut text);
    text
}

/// Appends `void main(java.lang.String[])`, or `int count` for a field.
pub(crate) fn push_member(name: &str, descriptor: &str, out: &mut String) {
    let parts = if descriptor.starts_with('(') { method(descriptor).ok() } else { None };
    push_type(parts.as_ref().map_or(descriptor, |parts| parts.1), out);
    out.extend([" ", name]);
    if let Some((parameters, _)) = parts {
        push_parameters(&parameters, out);
    }
}

/// Appends `(int,java.lang.String)`.
pub(crate) fn push_parameters(parameters: &[impl AsRef<str>], out: &mut String) {
    out.push('(');
    for (index, parameter) in parameters.iter().enumerate() {
        out.push_str(if index > 0 { "," } else { "" });
        push_type(parameter.as_ref(), out);
    }
    out.push(')');
}

/// The descriptor of each primitive type, and the class of its boxes.
pub(crate) const BOXES: [(&str, &str); 8] = [
    ("Z", "java/lang/Boolean"),
    ("B", "java/lang/Byte"),
    ("C", "java/lang/Character"),
    ("S", "java/lang/Short"),
    ("I", "java/lang/Integer"),
    ("J", "java/lang/Long"),
    ("F", "java/lang/Float"),
    ("D", "java/lang/Double"),
];

/// The name that a class constant has for the class or array that Java calls `name`.
pub(crate) fn from_java(name: &str) -> String {
    let element = name.trim_end_matches("[]");
    let dimensions = "[".repeat((name.len() - element.len()) / 2);
    let class = element.strip_prefix(KEYWORD_MARK).filter(|it| is_keyword(it)).unwrap_or(element).replace('.', "/");
    if dimensions.is_empty() {
        return class;
    }
    match BOXES.iter().find(|(primitive, _)| java_name(&format!("[{primitive}")) == format!("{element}[]")) {
        Some((primitive, _)) => dimensions + primitive,
        None => format!("{dimensions}L{class};"),
    }
}

/// The part of a signature that follows its class, as `void main(java.lang.String[])`.
pub(crate) fn without_class<'a>(signature: &'a str, class: &str) -> &'a str {
    let mark = if is_keyword(class) { KEYWORD_MARK.len() } else { 0 };
    &signature["<: ".len() + mark + class.len()..signature.len() - 1]
}

/// `<antlr.Tool: void main(java.lang.String[])>`
pub(crate) fn signature(class: &str, name: &str, descriptor: &str) -> String {
    let mut text = String::with_capacity(class.len() + name.len() + descriptor.len() + 16);
    text.push('<');
    push_class(class, &mut text);
    text.push_str(": ");
    push_member(name, descriptor, &mut text);
    text + ">"
}
