//! Text gives the trees that the language's grammar and C's preprocessor call for, and errors name their lines.

use whither_syntax::ast::{Constant, Expr, ExprKind, Formula, Item, Program};
use whither_syntax::{Loader, Sources};

/// The one file that programs can include.
struct Header;

impl Loader for Header {
    fn load(&self, _including: &str, path: &str) -> Result<(String, String), String> {
        match path {
            "header.dl" => Ok((path.to_owned(), "#pragma once\n#define TEN 10\nincluded(TEN).\n".to_owned())),
            _ => Err("no such file".to_owned()),
        }
    }
}

/// The tree of a program and its sources, or the place of each error.
fn parse(text: &str) -> Result<(Program, Sources), Vec<String>> {
    let mut sources = Sources::default();
    let file = sources.add("p.dl", text);
    match whither_syntax::parse(&mut sources, &[file], &Header) {
        Ok(program) => Ok((program, sources)),
        Err(errors) => Err(errors.iter().map(|error| sources.place(error.span())).collect()),
    }
}

fn list(head: &str, parts: impl Iterator<Item = String>) -> String {
    format!("({head}{})", parts.map(|part| format!(" {part}")).collect::<String>())
}

/// An expression in prefix form, with all of its brackets.
fn expr(it: &Expr) -> String {
    match &it.kind {
        ExprKind::Variable(name) => name.clone(),
        ExprKind::Constant(Constant::Integer(value)) => value.to_string(),
        ExprKind::Constant(constant) => format!("{constant:?}"),
        ExprKind::Operator(operator, parts) => list(operator.spelling(), parts.iter().map(expr)),
        other => panic!("no test has {other:?}"),
    }
}

fn formula(it: &Formula) -> String {
    match it {
        Formula::Atom(atom) => list(&atom.relation.text, atom.arguments.iter().map(expr)),
        Formula::Compare(test, left, right) => list(test.spelling(), [left, right].into_iter().map(expr)),
        Formula::Not(inner) => format!("(not {})", formula(inner)),
        Formula::And(parts) | Formula::Or(parts) if parts.len() == 1 => formula(&parts[0]),
        Formula::And(parts) => list("and", parts.iter().map(formula)),
        Formula::Or(parts) => list("or", parts.iter().map(formula)),
        other => panic!("no test has {other:?}"),
    }
}

/// The head of each clause, after its place.
fn heads(text: &str) -> Vec<String> {
    let (program, sources) = parse(text).unwrap();
    let head = |item: &Item| {
        let Item::Clause(clause) = item else { panic!("{item:?} is not a clause") };
        format!("{} {}", sources.place(clause.span), formula(&Formula::Atom(clause.heads[0].clone())))
    };
    program.items.iter().map(head).collect()
}

#[test]
fn expressions_bind_and_constants_read_as_in_souffle() {
    for (text, expected) in [
        ("a + b * c", "(+ a (* b c))"),
        ("a - b - c", "(- (- a b) c)"),
        ("a ^ b ^ c", "(^ a (^ b c))"),
        ("-a ^ b", "(- (^ a b))"),
        ("a bor b band c bshl 1", "(bor a (band b (bshl c 1)))"),
        ("(a + b) % min(c, 2)", "(% (+ a b) (min c 2))"),
        ("0x1F", "31"),
        ("0b101", "5"),
        ("-2147483648", "-2147483648"),
        ("7u", "Unsigned(7)"),
        ("2.5", "Float(2.5)"),
        (r#""a\"b // c""#, r#"Symbol("a\"b // c")"#),
    ] {
        assert_eq!(heads(&format!("r({text}).")), [format!("p.dl:1 (r {expected})")], "{text}");
    }
}

#[test]
fn a_comma_binds_tighter_than_a_semicolon() {
    let (program, _) = parse("r(x) :- a(x), !b(x) ; (c(x) ; d(x)), (x + 1) < 3.").unwrap();
    let [Item::Clause(clause)] = &program.items[..] else { panic!("{program:?}") };
    assert_eq!(formula(&clause.body), "(or (and (a x) (not (b x))) (and (or (c x) (d x)) (< (+ x 1) 3)))");
}

#[test]
fn the_preprocessor_expands_and_keeps_places() {
    let text = r#"#include "header.dl"
        #include "header.dl"
        #define PAIR(name, ...) name##_pair(#name, __VA_ARGS__)
        /* A comment
           of two lines. */
        #if defined(TEN) && TEN > 3 * 3
        PAIR(left, TEN, 2).
        #else
        wrong(1).
        #endif
        #undef TEN
        last(TEN, "PAIR(a)")."#;
    let expected = [
        "header.dl:3 (included 10)",
        r#"p.dl:7 (left_pair Symbol("left") 10 2)"#,
        r#"p.dl:12 (last TEN Symbol("PAIR(a)"))"#,
    ];
    assert_eq!(heads(text), expected);
}

#[test]
fn one_run_reports_each_faulty_line() {
    assert_eq!(
        parse("r(1 +).\nfine(1).\n.decl s(x number)\n.decl fine(x: number)\nt(min(1)).").unwrap_err(),
        ["p.dl:1", "p.dl:3", "p.dl:5"]
    );
    assert_eq!(parse("r(1).\n#include \"absent.dl\"").unwrap_err(), ["p.dl:2"]);
}

#[test]
fn deep_nesting_is_an_error_and_not_a_crash() {
    let nested = |depth: usize| format!("r({}1{}).", "(".repeat(depth), ")".repeat(depth));
    let check = move || [20, 1_000_000].map(|depth| parse(&nested(depth)).is_ok());
    let thread = std::thread::Builder::new().stack_size(64 << 20).spawn(check).unwrap();
    assert_eq!(thread.join().unwrap(), [true, false]);
}
