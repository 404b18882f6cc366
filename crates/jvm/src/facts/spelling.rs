//! The names that the application puts together from constants, which reflection may then look up.
//!
//! `"app.Codec" + (zip ? "Zip" : "Raw")` spells two names. A part that is not known is a `*`, so `"app.Codec" + kind`
//! spells the pattern `app.Codec*`, and with it each class of the application that fits. A text that cannot be part of
//! a name, as most messages cannot, spells nothing.

use rustc_hash::FxHashMap;

use super::body::Writer;
use super::definitions::Definitions;
use super::{Cell, Facts, Relation, objects};
use crate::ClassPath;
use crate::classfile::{Class, Constant, Dynamic, Member, descriptor};
use crate::ssa::{Body, Name, Operation, Statement, Value};

/// The most ways to spell one value, and the most classes that a pattern may mean. More would be no evidence.
const MAX_SPELLINGS: usize = 32;
/// The most statements that are looked at for one name, which ends the walk around a loop.
const MAX_STEPS: usize = 64;
/// A pattern needs this many letters. With fewer, such as `*.*`, it would fit by chance.
const MIN_LETTERS: usize = 4;

/// In the recipe of a concatenation, the places of an operand and of a constant, as the constant pool's reader escapes them.
const OPERAND: &str = "\\u0001";
const CONSTANT: &str = "\\u0002";

type Spellings = Vec<String>;

fn unknown() -> Spellings {
    vec!["*".to_owned()]
}

fn exactly(text: &str) -> Spellings {
    if text.chars().all(|c| c.is_alphanumeric() || "._$".contains(c)) { vec![text.to_owned()] } else { Vec::new() }
}

fn join(starts: &[String], ends: &[String]) -> Spellings {
    if starts.len() * ends.len() > MAX_SPELLINGS && ends.len() > 1 {
        return join(starts, &unknown());
    }
    starts.iter().flat_map(|start| ends.iter().map(move |end| format!("{start}{end}"))).collect()
}

fn is_builder(class: &str) -> bool {
    matches!(class, "java/lang/StringBuilder" | "java/lang/StringBuffer")
}

struct Speller<'a> {
    class: &'a Class,
    body: &'a Body<'a>,
    definitions: &'a Definitions<'a>,
    /// For each string builder, its constructor and the calls of `append`, in the order of the code.
    appends: FxHashMap<Value, Vec<&'a Statement<'a>>>,
    /// The builder that each call of `append` returns.
    builders: FxHashMap<Value, Value>,
    steps: usize,
}

impl<'a> Speller<'a> {
    fn new(class: &'a Class, body: &'a Body<'a>, definitions: &'a Definitions<'a>) -> Self {
        let mut speller =
            Self { class, body, definitions, appends: Default::default(), builders: Default::default(), steps: 0 };
        for statement in body.statements() {
            if let Operation::Invoke(_, method) = &statement.operation
                && is_builder(&method.class)
                && matches!(&*method.name, "<init>" | "append")
                && let Some(&receiver) = statement.operands.first()
            {
                let builder = speller.builder(receiver);
                speller.appends.entry(builder).or_default().push(statement);
                speller.builders.extend(statement.result.map(|result| (result, builder)));
            }
        }
        speller
    }

    fn builder(&self, value: Value) -> Value {
        let value = self.definitions.origin(value).and_then(|it| it.result).unwrap_or(value);
        self.builders.get(&value).copied().unwrap_or(value)
    }

    /// `ty` is the descriptor that the value is passed with.
    fn value(&mut self, value: Value, ty: &str) -> Spellings {
        self.steps += 1;
        let Some(statement) = self.definitions.origin(value).filter(|_| self.steps <= MAX_STEPS) else {
            return unknown();
        };
        match &statement.operation {
            Operation::Constant(Constant::String(text)) => exactly(text),
            &Operation::Constant(Constant::Integer(code)) if ty == "C" => {
                char::from_u32(code.cast_unsigned()).map_or_else(unknown, |c| exactly(&c.to_string()))
            }
            Operation::Constant(Constant::Integer(number)) if ty == "I" => exactly(&number.to_string()),
            Operation::Phi => {
                let all: Spellings = statement.operands.iter().flat_map(|&it| self.value(it, ty)).collect();
                if all.len() > MAX_SPELLINGS { unknown() } else { all }
            }
            _ => self.computed(statement).unwrap_or_else(unknown),
        }
    }

    /// What the statement spells, if it is one that puts a text together.
    fn computed(&mut self, statement: &Statement<'_>) -> Option<Spellings> {
        let Member { class, name, descriptor } = match &statement.operation {
            Operation::InvokeDynamic(site) => return self.concatenation(site, &statement.operands),
            Operation::Invoke(_, method) => method,
            _ => return None,
        };
        match (&**class, &**name, &statement.operands[..]) {
            (_, "toString", &[builder]) if is_builder(class) => self.built(builder),
            (objects::STRING, "concat", &[start, end]) => Some(join(&self.value(start, ""), &self.value(end, ""))),
            (objects::STRING, "valueOf" | "intern", &[only]) => {
                Some(self.value(only, descriptor::method(descriptor).ok()?.0.first().unwrap_or(&"")))
            }
            (objects::STRING, "format" | "formatted", &[.., format, arguments]) => self.formatted(format, arguments),
            ("java/lang/Class", "getName", &[class]) => {
                Some(exactly(&self.definitions.class_literal(class)?.replace('/', ".")))
            }
            ("java/lang/Class", "getPackageName", &[class]) => self.package(class),
            ("java/lang/Package", "getName", &[package]) => {
                self.package(*self.definitions.origin(package)?.operands.first()?)
            }
            _ => None,
        }
    }

    fn package(&self, class: Value) -> Option<Spellings> {
        let package = self.definitions.class_literal(class)?.rsplit_once('/').map_or("", |(package, _)| package);
        Some(exactly(&package.replace('/', ".")))
    }

    fn concatenation(&mut self, site: &Dynamic<'_>, operands: &[Value]) -> Option<Spellings> {
        let (bootstrap, arguments) = self.class.bootstrap(site.bootstrap).ok()?;
        if bootstrap.class != "java/lang/invoke/StringConcatFactory" {
            return None;
        }
        let recipe = match arguments.first() {
            Some(Constant::String(recipe)) if recipe.contains(CONSTANT) => return None,
            Some(Constant::String(recipe)) => recipe.to_string(),
            _ => OPERAND.repeat(operands.len()),
        };
        let mut texts = recipe.split(OPERAND);
        let mut all = exactly(texts.next()?);
        for ((text, &operand), ty) in texts.zip(operands).zip(descriptor::method(&site.descriptor).ok()?.0) {
            all = join(&join(&all, &self.value(operand, ty)), &exactly(text));
        }
        Some(all)
    }

    fn built(&mut self, builder: Value) -> Option<Spellings> {
        let (builder, mut all) = (self.builder(builder), exactly(""));
        for statement in self.appends.get(&builder).filter(|it| it.len() <= MAX_STEPS)?.clone() {
            let Operation::Invoke(_, method) = &statement.operation else { continue };
            let part = match (&descriptor::method(&method.descriptor).ok()?.0[..], &statement.operands[..]) {
                // A constructor's number is a capacity.
                ([] | ["I"], _) if method.name == "<init>" => continue,
                (&[ty], &[_, value]) => self.value(value, ty),
                _ => unknown(),
            };
            all = join(&all, &part);
        }
        // A builder in a variable may have got more, or less, than these calls show.
        if self.body.values[builder as usize].name != Name::None {
            all.extend(unknown());
        }
        Some(all)
    }

    /// Only `%s` and `%d` are understood.
    fn formatted(&mut self, format: Value, arguments: Value) -> Option<Spellings> {
        let definitions = self.definitions;
        let Operation::Constant(Constant::String(format)) = &definitions.origin(format)?.operation else { return None };
        let mut texts = format.split('%');
        let mut all = exactly(texts.next()?);
        for (index, text) in (0..).zip(texts) {
            if all.is_empty() {
                break;
            }
            let mut stores = definitions.array_stores.iter().map(|it| &it.operands);
            let store = stores.find(|it| it[0] == arguments && definitions.integer(it[1]) == Some(index));
            let part = store.map_or_else(unknown, |store| self.value(store[2], ""));
            all = join(&join(&all, &part), &exactly(text.strip_prefix(['s', 'd'])?));
        }
        Some(all)
    }
}

impl Writer<'_> {
    pub(super) fn spellings(&mut self) {
        let gives_string = |it: &&Statement<'_>| match &it.operation {
            Operation::Invoke(_, Member { descriptor, .. }) | Operation::InvokeDynamic(Dynamic { descriptor, .. }) => {
                descriptor.ends_with(")Ljava/lang/String;")
            }
            _ => false,
        };
        let mut candidates = self.body.statements().filter(gives_string).peekable();
        if !self.origin.is_application || candidates.peek().is_none() {
            return;
        }
        let definitions = self.definitions();
        let mut speller = Speller::new(self.origin.class, self.body, &definitions);
        for statement in candidates {
            speller.steps = 0;
            let spellings = speller.computed(statement).unwrap_or_default();
            let (mut patterns, names): (Spellings, Spellings) = spellings.into_iter().partition(|it| it.contains('*'));
            let is_complete = patterns.is_empty();
            patterns.retain(|it| it.chars().filter(|c| c.is_alphabetic()).count() >= MIN_LETTERS);
            if names.is_empty() && patterns.is_empty() {
                continue;
            }
            let Some(variable) = statement.result.and_then(|value| self.variable(value)) else { continue };
            for name in names {
                spelled(self.origin.path, variable, &name, self.facts);
            }
            if !is_complete {
                spelled(self.origin.path, variable, "?", self.facts);
            }
            self.facts.patterns.extend(patterns.into_iter().map(|pattern| (variable, pattern)));
        }
    }
}

fn spelled(path: &ClassPath, variable: Cell, text: &str, facts: &mut Facts) {
    let symbol = facts.symbol(text);
    facts.add(Relation::Spelled, [variable, symbol]);
    objects::class_name(path, text, symbol, facts);
}

/// Says which of the application's `classes`, named as in Java, the patterns among the facts fit.
pub(super) fn match_patterns(path: &ClassPath, classes: &[String], facts: &mut Facts) {
    for (variable, pattern) in std::mem::take(&mut facts.patterns) {
        let parts: Vec<&str> = pattern.split('*').collect();
        let fitting: Vec<&String> = classes.iter().filter(|it| fits(&parts, it)).take(MAX_SPELLINGS + 1).collect();
        if fitting.len() <= MAX_SPELLINGS {
            fitting.into_iter().for_each(|class| spelled(path, variable, class, facts));
        }
    }
}

/// Whether the name has these parts in order, with anything between them.
fn fits(parts: &[&str], name: &str) -> bool {
    let [first, middle @ .., last] = parts else { return false };
    let between = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    between
        .is_some_and(|between| middle.iter().try_fold(between, |rest, part| Some(rest.split_once(part)?.1)).is_some())
}
