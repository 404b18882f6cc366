//! Names abstract objects.
//!
//! An object stands for all that one instruction allocates. There are three exceptions. The rows of a
//! table are one object (`tables.rs`). A constant is one object wherever it is loaded.
//! And a *stand-in* is one object for a whole type: it is used for
//! what the JVM or native code makes, and for the JDK's own strings, string builders and
//! exceptions, which are half of its allocation sites and tell nobody anything apart.

use std::fmt::Write;

use super::{Cell, Facts, Relation};
use crate::ClassPath;
use crate::classfile::{Constant, Member, descriptor};

pub(super) const STRING: &str = "java/lang/String";

/// Kinds of method handle (JVMS §5.4.3.5).
pub(super) const INVOKE_STATIC: u8 = 6;
pub(super) const INVOKE_SPECIAL: u8 = 7;
pub(super) const NEW_INVOKE_SPECIAL: u8 = 8;

/// What the JVM makes without any `new`, by role.
const MADE_BY_JVM: &[(&str, &str)] = &[
    ("string", STRING),
    ("thread", "java/lang/Thread"),
    ("thread group", "java/lang/ThreadGroup"),
    ("exception", "java/lang/ArithmeticException"),
    ("exception", "java/lang/ArrayIndexOutOfBoundsException"),
    ("exception", "java/lang/ArrayStoreException"),
    ("exception", "java/lang/ClassCastException"),
    ("exception", "java/lang/ExceptionInInitializerError"),
    ("exception", "java/lang/IllegalMonitorStateException"),
    ("exception", "java/lang/NegativeArraySizeException"),
    ("exception", "java/lang/NoClassDefFoundError"),
    ("exception", "java/lang/NullPointerException"),
    ("exception", "java/lang/OutOfMemoryError"),
    ("exception", "java/lang/StackOverflowError"),
];

/// What it throws besides if a class cannot be loaded or linked (JVMS §5.3 and §5.4), or if it fails itself (§6.3).
const LINKAGE_ERRORS: &[&str] = &[
    "java/lang/AbstractMethodError",
    "java/lang/BootstrapMethodError",
    "java/lang/ClassCircularityError",
    "java/lang/ClassFormatError",
    "java/lang/IllegalAccessError",
    "java/lang/IncompatibleClassChangeError",
    "java/lang/InstantiationError",
    "java/lang/InternalError",
    "java/lang/LinkageError",
    "java/lang/NoSuchFieldError",
    "java/lang/NoSuchMethodError",
    "java/lang/UnsatisfiedLinkError",
    "java/lang/UnsupportedClassVersionError",
    "java/lang/VerifyError",
];

pub(super) fn made_by_jvm(path: &ClassPath, facts: &mut Facts) {
    let arguments = described("[Ljava/lang/String;", format_args!("from the command line"), facts);
    let (role, string) = (facts.symbol("arguments"), stand_in(path, STRING, facts));
    facts.add(Relation::JvmObject, [role, arguments]);
    facts.add(Relation::HeapElement, [arguments, string]);
    let errors = LINKAGE_ERRORS.iter().filter(|class| path.has(class)).map(|&class| ("exception", class));
    for (role, class) in MADE_BY_JVM.iter().copied().chain(errors) {
        let cells = [facts.symbol(role), stand_in(path, class, facts)];
        facts.add(Relation::JvmObject, cells);
    }
}

/// Whether the JDK's allocations of this class share a stand-in.
pub(super) fn is_merged(path: &ClassPath, class: &str) -> bool {
    matches!(class, STRING | "java/lang/StringBuilder" | "java/lang/StringBuffer")
        || path.is_subclass(class, "java/lang/Throwable")
}

/// Whether the class or array type can have objects of exactly that type.
pub(super) fn is_concrete(path: &ClassPath, class: &str) -> bool {
    class.starts_with('[') || path.get(class).is_some_and(|class| !class.flags.has(crate::classfile::Flags::ABSTRACT))
}

/// An object of type `class`, whose name is the type's and then `description`.
fn described(class: &str, description: std::fmt::Arguments<'_>, facts: &mut Facts) -> Cell {
    let object = facts.symbol_with(|out| {
        descriptor::push_class(class, out);
        let _ = write!(out, " {description}");
    });
    typed(object, class, facts);
    facts.add(Relation::Shared, [object]);
    object
}

pub(super) fn typed(object: Cell, class: &str, facts: &mut Facts) {
    let ty = facts.type_name(class);
    facts.add(Relation::HeapType, [object, ty]);
    facts.instantiated.push(class.to_owned());
}

pub(super) fn stand_in(path: &ClassPath, class: &str, facts: &mut Facts) -> Cell {
    let maker = if path.is_dependency(class) { "a dependency" } else { "the JDK" };
    let object = described(class, format_args!("from {maker}"), facts);
    facts.add(Relation::StandIn, [object]);
    let element =
        class.strip_prefix('[').filter(|element| descriptor::is_reference(element)).map(descriptor::class_name);
    if let Some(element) = element.filter(|element| *element != crate::classfile::OBJECT && is_concrete(path, element))
    {
        let element = stand_in(path, element, facts);
        facts.add(Relation::HeapElement, [object, element]);
    }
    object
}

/// An object that a summary gives, from the JDK as a whole or from one of its fields.
pub(super) fn from_library(class: &str, origin: &str, facts: &mut Facts) -> Cell {
    let object = described(class, format_args!("from {origin}"), facts);
    facts.add(Relation::StandIn, [object]);
    object
}

/// The stand-in for the application's strings in tables.
pub(super) fn table_string(facts: &mut Facts) -> Cell {
    let object = described(STRING, format_args!("from a table"), facts);
    facts.add(Relation::StandIn, [object]);
    object
}

/// The object of a constant, unless it is primitive or dynamic.
pub(super) fn constant(
    path: &ClassPath,
    constant: &Constant<'_>,
    is_application: bool,
    facts: &mut Facts,
) -> Option<Cell> {
    Some(match constant {
        Constant::String(text) if is_application => {
            let cells = [described(STRING, format_args!("constant \"{text}\""), facts), facts.symbol(text)];
            facts.add(Relation::StringConstant, cells);
            cells[0]
        }
        Constant::String(_) => stand_in(path, STRING, facts),
        Constant::Class(name) => {
            let object = described("java/lang/Class", format_args!("constant {}", descriptor::java_name(name)), facts);
            let class = facts.type_name(name);
            facts.add(Relation::ClassConstant, [object, class]);
            object
        }
        Constant::MethodType(_) => stand_in(path, "java/lang/invoke/MethodType", facts),
        Constant::MethodHandle(kind, member) => handle(*kind, member, facts),
        Constant::Integer(_) | Constant::Primitive(_) | Constant::Dynamic(_) => return None,
    })
}

pub(super) fn handle(kind: u8, Member { class, name, descriptor }: &Member<'_>, facts: &mut Facts) -> Cell {
    let kind = match kind {
        1 | 2 => "getter",
        3 | 4 => "setter",
        INVOKE_SPECIAL => "special",
        _ => "method",
    };
    let signature = descriptor::signature(class, name, descriptor);
    let object = described("java/lang/invoke/MethodHandle", format_args!("constant {kind} {signature}"), facts);
    let parameters = facts.symbol_with(|out| match descriptor::method(descriptor) {
        Ok((parameters, _)) => descriptor::push_parameters(&parameters, out),
        Err(_) => out.push_str("field"),
    });
    let cells = [object, facts.symbol(kind), facts.type_name(class), facts.symbol(name), parameters];
    facts.add(Relation::HandleConstant, cells);
    object
}

/// The facts of a string literal that is loaded into `variable`. Returns whether it names a class.
pub(super) fn literal(path: &ClassPath, text: &str, variable: Cell, facts: &mut Facts) -> bool {
    let symbol = facts.symbol(text);
    facts.add(Relation::StringLiteral, [variable, symbol]);
    class_name(path, text, symbol, facts)
}

/// Says so, and returns true, if the text is the name of a class.
pub(super) fn class_name(path: &ClassPath, text: &str, symbol: Cell, facts: &mut Facts) -> bool {
    if text.contains([' ', '/']) {
        return false;
    }
    let name = text.replace('.', "/");
    let element = name.trim_start_matches('[');
    let is_class = path.has(if element == name { element } else { descriptor::class_name(element) });
    if is_class {
        let class = facts.type_name(&name);
        facts.add(Relation::NamesClass, [symbol, class]);
        facts.mentioned.push(name);
    }
    is_class
}
