//! Compares the relations that Rust knows with the `.decl`s of the built-in programs.

use std::collections::BTreeSet;

use whither_compiler::ir::{DirectiveKind, Program};
use whither_datalog::Input;

use super::{Declaration, Relation, analysis, checks, stored, why};
use crate::rules::{Rules, Variant, add_generated};
use crate::{Must, check};

type Group = &'static [&'static Declaration];

fn compile(mut input: Input) -> Program {
    whither_datalog::thread_pool(1).unwrap().install(|| input.compile(&Default::default())).unwrap()
}

#[track_caller]
fn assert_declares(program: &Program, groups: &[Group]) {
    let faults = groups.iter().copied().flatten().filter_map(|relation| relation.id(program).err());
    assert_eq!(Vec::from_iter(faults.map(|fault| fault.to_string())), [""; 0]);
}

fn outputs(program: &Program) -> BTreeSet<&str> {
    let outputs = program.relations.iter().filter(|relation| relation.has(DirectiveKind::Output));
    outputs.map(|relation| relation.name.as_str()).collect()
}

fn names(groups: &[Group]) -> BTreeSet<&'static str> {
    groups.iter().copied().flatten().map(|relation| relation.name).collect()
}

/// The program of an analysis, which must store and have what all do, and these groups.
fn analysis_with(name: &str, variant: Variant, must: Option<Must>, stores: &[Group], has: &[Group]) -> Program {
    let mut input = Rules::default().analysis(name, &variant).unwrap();
    if let Some(must) = must {
        must.add_rules(&mut input);
    }
    let (program, stores) = (compile(input), [&[stored::ALWAYS], stores].concat());
    assert_declares(&program, &[&stores, &[analysis::ALWAYS][..], has].concat());
    assert_eq!(&names(&stores) - &outputs(&program), BTreeSet::new(), "`{name}` does not store these");
    program
}

#[test]
fn analyses_declare_and_store_what_is_read() {
    let plain = Variant::default;
    let ci = analysis_with("ci", plain(), None, &[stored::CONTEXTS], &[]);
    let sharp = analysis_with("sharp", plain(), None, &[stored::CONTEXTS, stored::SHARP], &[analysis::SHARP]);
    let must = analysis_with("ci", plain(), Some(Must::default()), &[stored::MUST], &[analysis::MUST]);
    analysis_with("2-obj+H", Variant { selective: true, ..plain() }, None, &[stored::CONTEXTS], &[]);
    analysis_with("cloning", plain(), None, &[stored::CLONING, stored::CLONED_OBJECTS], &[analysis::CLONING]);
    analysis_with("cloning-types", plain(), None, &[stored::CLONING, stored::CLONED_TYPES], &[analysis::CLONING]);

    assert_declares(&ci, &[analysis::FLAVOUR]);
    assert_eq!(&outputs(&sharp) - &outputs(&ci), names(&[stored::SHARP]));
    assert_eq!(&outputs(&must) - &outputs(&ci), names(&[stored::MUST]));
}

#[test]
fn checks_declare_what_they_are_asked() {
    let rules = Rules::default();
    for name in rules.checks() {
        let program = compile(check::program(&rules, name).unwrap());
        let own: &[Group] = match name {
            "taint" => &[checks::FLOWS, checks::TAINT],
            "reaches" => &[checks::FLOWS, checks::REACHES],
            _ => &[],
        };
        assert_declares(&program, &[&[checks::ALWAYS], own].concat());
    }
}

#[test]
fn the_rules_for_unknown_answers_declare_what_they_are_asked() {
    assert_declares(&compile(crate::reach::unknown::program(&Rules::default())), &[checks::ALWAYS, checks::UNKNOWN]);
}

#[test]
fn the_rules_that_find_slips_declare_what_is_read() {
    let rules = Rules::default();
    assert_declares(&compile(rules.program("test", "#include \"checks/shared/own.dl\"")), &[checks::OWN]);
    let mut input = rules.analysis("1-obj", &Variant::default()).unwrap();
    add_generated(&mut input, "test", "#include \"slips/flavour.dl\"");
    assert_declares(&compile(input), &[analysis::SLIPS]);
}

#[test]
fn explanations_declare_what_they_are_asked() {
    let programs: [(&str, &[Group]); 6] = [
        ("trail", &[why::TRAIL, checks::ALWAYS, checks::FLOWS]),
        ("objects", &[why::OBJECTS]),
        ("methods", &[why::METHODS]),
        ("calls", &[why::METHODS, why::CALLS]),
        ("lines", &[why::REREADING, why::LINES]),
        ("versions", &[why::REREADING, why::VERSIONS]),
    ];
    for (name, groups) in programs {
        assert_declares(&compile(crate::why::program(&Rules::default(), name)), groups);
    }
}

#[test]
fn a_relation_that_is_missing_or_has_other_columns_is_an_error() {
    let fault = |text: &str| {
        let mut input = Input::default();
        input.add_text("test", text);
        <stored::FirstLine>::DECLARATION.id(&compile(input)).err().map(|fault| fault.to_string())
    };
    assert_eq!(fault(".decl FirstLine(method: symbol, line: number)"), None);
    assert!(fault(".decl FirstLines(method: symbol, line: number)").unwrap().contains("do not declare"));
    for columns in ["line: number, method: symbol", "method: symbol, line: symbol", "method: symbol"] {
        let fault = fault(&format!(".decl FirstLine({columns})")).unwrap();
        assert!(fault.ends_with(&format!("(method: symbol, line: number), but it has ({columns})")), "{fault}");
    }
}
