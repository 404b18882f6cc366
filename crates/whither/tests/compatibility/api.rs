//! The public items of release 0.1.0. If one is removed or its type changes, this does not compile.

use std::path::{Path, PathBuf};

use whither::{Database, Error, Live, Results, Transaction, Value};

type Outcome<T> = Result<T, Error>;

const _: fn(&str) -> Outcome<Database> = Database::from_text;
const _: fn(&'static str) -> Outcome<Database> = Database::from_file;
const _: fn(&'static Path) -> Outcome<Database> = Database::from_file;
const _: fn(PathBuf) -> Outcome<Database> = Database::from_file;
const _: fn(&mut Database, usize) = Database::set_threads;
const _: fn(&mut Database, &str, &[Value]) -> Outcome<()> = Database::insert;
const _: fn(Database) -> Outcome<Results> = Database::run;
const _: fn(Database) -> Outcome<Live> = Database::keep_running;
const _: fn(&Results, &str) -> Outcome<u64> = Results::size;
const _: fn(&mut Live) -> Transaction<'_> = Live::transaction;
const _: fn(&Live, &str) -> Outcome<u64> = Live::size;
const _: fn(&mut Live, &str) -> Outcome<Vec<Vec<Value>>> = Live::tuples;
const _: fn(&mut Transaction<'static>, &str, &[Value]) -> Outcome<()> = Transaction::insert;
const _: fn(&mut Transaction<'static>, &str, &[Value]) -> Outcome<()> = Transaction::remove;
const _: fn(Transaction<'static>) -> Outcome<()> = Transaction::commit;

const _: fn(i32) -> Value = Value::Number;
const _: fn(u32) -> Value = Value::Unsigned;
const _: fn(f32) -> Value = Value::Float;
const _: fn(String) -> Value = Value::Symbol;
const _: fn(String) -> Value = Value::Term;

const fn is_error<T: std::error::Error + Send + Sync + 'static>() {}
const fn is_shared<T: Send + Sync>() {}
const fn is_plain<T: Clone + PartialEq + std::fmt::Debug>() {}

const _: () = {
    is_error::<Error>();
    is_shared::<(Database, Results, Value)>();
    is_plain::<Value>();
};

/// The functions whose types cannot be written down, and the conversions.
#[test]
fn a_program_for_the_first_release_runs() -> Outcome<()> {
    let mut database = Database::from_text(
        ".functor add(number): number
         .decl given(n: number, u: unsigned, f: float, s: symbol, t: symbol)
         .decl found(n: number, u: unsigned, f: float, s: symbol, t: symbol)
         found(@add(n), u, f, s, t) :- given(n, u, f, s, t).",
    )?;
    let step = Box::new(10);
    database.set_functor("add", move |arguments: &[Value]| match arguments {
        [Value::Number(number)] => Some(Value::Number(number + *step)),
        _ => None,
    })?;
    let tuple = |number: i32| [number.into(), 2_u32.into(), 0.5_f32.into(), "a".into(), String::from("b").into()];
    database.insert("given", &tuple(1))?;
    let results = database.run()?;
    // The tuples borrow the results, and not the name.
    let tuples = results.tuples(&String::from("found"))?;
    assert_eq!(tuples.collect::<Vec<Vec<Value>>>(), [tuple(11)]);
    Ok(())
}
