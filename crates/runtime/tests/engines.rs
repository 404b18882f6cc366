//! What every engine owes its caller beside the results: facts on demand, progress, and stopping when told.

mod support;

use std::sync::mpsc;
use std::time::Duration;

use support::Engine;
use whither_compiler::ir::RelationId;
use whither_runtime::{Database, Error, Host, Progress, Supply, Value};
use whither_testkit::programs;

fn numbers(database: &Database, name: &str) -> Vec<u32> {
    let mut found = Vec::new();
    database.table(database.program().find(name).unwrap()).for_each(database.sets(), |tuple| found.push(tuple[0]));
    found.sort_unstable();
    found
}

/// Supplies the next number of the Collatz sequence for each one that is asked about, and the label of any.
#[derive(Default)]
struct Collatz {
    asked: Vec<String>,
}

impl Host for Collatz {
    fn supply(&mut self, demand: RelationId, tuples: &[u32], supply: &mut Supply<'_>) -> Result<(), Error> {
        let program = supply.program();
        for &number in tuples {
            self.asked.push(format!("{} {number}", program.relations[demand].name));
            if program.relations[demand].name == "reached" {
                let next = if number % 2 == 0 { number / 2 } else { 3 * number + 1 };
                supply.insert(program.find("next").unwrap(), &[number, next]);
            } else {
                supply.insert(program.find("label").unwrap(), &[100 + number]);
            }
        }
        Ok(())
    }
}

#[test]
fn the_host_is_asked_once_about_each_tuple_that_is_demanded() {
    let text = ".decl reached, missed, label(x: number)\n.decl next(x: number, y: number)
        .input next(demand=\"reached\")\n.input label(demand=\"missed\")\n.output reached, label
        reached(6).\nreached(y) :- reached(x), next(x, y).\nmissed(x) :- x = range(1, 9), !reached(x).";
    for engine in Engine::all() {
        let (mut database, mut host) = (programs::database(text), Collatz::default());
        engine.run(&mut database, &mut host).unwrap();
        assert_eq!(numbers(&database, "reached"), [1, 2, 3, 4, 5, 6, 8, 10, 16], "{engine:?}");
        assert_eq!(numbers(&database, "label"), [107], "{engine:?}");
        let sequence = [6, 3, 10, 5, 16, 8, 4, 2, 1].map(|number| format!("reached {number}"));
        assert_eq!(host.asked, [&sequence[..], &["missed 7".to_owned()]].concat(), "{engine:?}");
    }
}

/// It takes two thousand million rounds.
const ENDLESS: &str = ".decl n(x: number)\n.output n\nn(0).\nn(x + 1) :- n(x), x < 2000000000.";

#[test]
fn an_error_of_the_host_ends_the_run_for_good() {
    struct Impatient(usize);
    impl Host for Impatient {
        fn progress(&mut self, progress: Progress<'_>) -> Result<(), Error> {
            self.0 += usize::from(progress.rule.is_some());
            if self.0 < 20 { Ok(()) } else { Err(Error::Host("too slow".into())) }
        }
    }
    for engine in Engine::all() {
        let mut database = programs::database(ENDLESS);
        let error = engine.run(&mut database, &mut Impatient(0)).unwrap_err();
        assert!(matches!(error, Error::Host(_)), "{engine:?}: {error}");
        assert!(database.program().find("n").is_some());
        assert!(engine.run(&mut database, &mut ()).unwrap_err().to_string().contains("did not finish"), "{engine:?}");
    }
}

#[test]
fn an_interruption_stops_every_engine() {
    // The second spends all of its time in one step of one rule, and the third in one call of a function.
    let in_one_rule = ".decl n, o(x: number)\n.output o\nn(x) :- x = range(0, 3000).
        o(a) :- n(a), n(b), n(c), (a * b * c) % 7 = 9.";
    let in_one_call = ".decl o(x: number)\n.output o\n.function f(depth: number, x: number): number
        @f(depth, x) = if depth = 0 then x else @f(depth - 1, 3 * x) + @f(depth - 1, 3 * x + 1).
        .decl n(x: number)\nn(60).\no(@f(x, 0)) :- n(x).";
    for text in [ENDLESS, in_one_rule, in_one_call] {
        for engine in Engine::all() {
            let mut database = programs::database(text);
            let activity = database.activity().clone();
            let (sender, receiver) = mpsc::channel();
            let name = engine.name();
            std::thread::spawn(move || sender.send(engine.run(&mut database, &mut ())));
            while activity.rule().is_none() {
                std::thread::yield_now();
            }
            std::thread::sleep(Duration::from_millis(20));
            activity.interrupt("enough");
            let outcome = receiver.recv_timeout(Duration::from_secs(30));
            assert!(
                matches!(&outcome, Ok(Err(Error::Interrupted(why))) if why == "enough"),
                "{name}: {outcome:?}\n{text}"
            );
        }
    }
}

#[test]
fn threads_run_their_own_databases_at_once() {
    let text = ".decl n(x: number)\n.output n\n.functor step(number): number\nn(0).\nn(@step(x)) :- n(x), x < 300.";
    std::thread::scope(|scope| {
        for (step, engine) in (1..).zip([Engine::all(), Engine::all()].concat()) {
            let mut database = programs::database(text);
            database.set_functor(
                0,
                Box::new(move |arguments| match arguments {
                    [Value::Number(x)] => Some(Value::Number(x + step)),
                    _ => None,
                }),
            );
            scope.spawn(move || {
                engine.run(&mut database, &mut ()).unwrap();
                assert_eq!(numbers(&database, "n"), Vec::from_iter((0..=300).step_by(step as usize)), "{engine:?}");
            });
        }
    });
}
