//! A gap is followed or listed, and an answer that may rest on a listed one says so. `sweep.rs` tries the JDK's API.

use serde_json::Value;
use whither_testkit::java;

use crate::support::expect::{check, findings, line_of};
use crate::support::small::{held, with_classes};
use crate::support::{Desk, assert_contains, words};

/// Enough of the JDK for exceptions, and for no class to be missing in a program without calls of the JDK.
const ERRORS: &str = "(lang/(Object|String|Class|[A-Za-z]*(Error|Exception)|Throwable|Runnable)|io/Serializable)";
const DOUBT: &str = "some of the application was not followed";

fn analysed(source: &str, options: &str) -> Desk {
    let desk = with_classes(source, ERRORS);
    desk.run(&words(&format!("analyze classes --jdk jdk {options}")));
    desk
}

fn answer(desk: &Desk, question: &str) -> Vec<String> {
    desk.answer(&words(&format!("query out {question}")))
}

#[test]
fn an_error_of_an_initialiser_arrives_where_its_class_is_used() {
    let source = "public class Main {
        static class Box { Object next; }
        static class Failure extends Error { Box box; }
        static final Failure FAILURE = new Failure();
        static class Broken { static { if (FAILURE != null) throw FAILURE; } }
        public static void main(String[] args) {
            Box first = new Box(), second = new Box(), x = first;
            FAILURE.box = second;
            try { new Broken(); } catch (Failure e) { x = e.box; }
            first.next = null;
            x.next = x;
            Object a = first.next;
            System.out.println((a == x) + \" \" + (x == second));
        }
    }";
    let desk = analysed(source, "--must");
    assert_eq!(
        java::output(java::tool(&java::home(), "java").arg("-cp").arg(desk.path("classes")).arg("Main")),
        "false true\n"
    );
    let line = line_of(source, "println");
    assert_eq!(answer(&desk, &format!("alias Main.main a x --line {line}")), ["may"]);
    assert_eq!(answer(&desk, &format!("alias Main.main x second --line {line}")), ["may"]);
}

#[test]
fn an_object_with_a_missing_ancestor_may_pass_a_test_or_fail_it() {
    let desk = with_classes(
        "public class Main {
            static class Root extends Exception {}
            static class Failure extends Base {}
            static class Sibling extends Base {}
            static class Job implements Unseen { public void run() {} }
            static final class Closed {}
            static void work() throws Exception { throw new Failure(); } // failure
            public static void main(String[] args) throws Throwable {
                try { work(); } catch (Root root) {}
                try { try { work(); } catch (Sibling sibling) {} finally { args = null; } } catch (Exception outer) {}
                Object failure = new Failure(), job = new Job();
                Exception passes = (Exception) failure;
                ((Runnable) job).run();
                Closed closed = failure instanceof Exception ? (Closed) failure : null;
                Root noClass = (Root) job;
            }
        }
        class Base extends Main.Root {}
        interface Unseen extends Runnable {}",
        ERRORS,
    );
    for class in ["Base", "Unseen"] {
        std::fs::remove_file(desk.path(&format!("classes/{class}.class"))).unwrap();
    }
    desk.run(&words("analyze classes --jdk jdk"));
    let has_failure = |line: u64, variable: &str| {
        let objects = answer(&desk, &format!("points-to Main.main {variable}"));
        objects.contains(&format!("Main$Failure at Main.java:{line}"))
    };
    // `javac` leaves out the names of variables whose scope is empty, so these are the handlers' slots.
    assert!(has_failure(7, "local1") && has_failure(11, "passes"));
    assert!(answer(&desk, "callees Main.main").contains(&"<Main$Job: void run()>".to_owned()));
    assert_eq!(Vec::from_iter(findings(&desk, &["casts"]).iter().map(|it| it["line"].clone())), [14, 15]);
    assert_contains(&desk.run(&words("why out points-to Main.main passes")).0, &["new Main$Failure"]);
}

#[test]
fn members_that_do_not_resolve_are_listed_and_every_negative_answer_says_so() {
    let desk = with_classes(
        "public class Main {
            static class Job { void run() {} }
            public static void main(String[] args) {
                Job job = new Job(), other = new Job(); // job
                Job back = Old.added(job);
                back.run();
                Object either = args.length > 0 ? Old.field : new Object();
                try { Old.added(null); } catch (NoSuchMethodError error) { either = error; }
            }
        }
        class Old { static Object field; static Main.Job added(Main.Job job) { return job; } }",
        ERRORS,
    );
    java::compile(&java::home(), &[desk.write("Old.java", "class Old {}")], &desk.path("classes"));
    let said = desk.run(&words("analyze classes --jdk jdk")).1;
    assert_contains(&said, &["methods and fields that their classes lack", "another version"]);
    assert_contains(
        &answer(&desk, "unresolved").join("\n"),
        &[
            "missing method <Old: Main$Job added(Main$Job)> at Main.java:5",
            "missing field <Old: java.lang.Object field> at Main.java:7",
        ],
    );
    assert_eq!(answer(&desk, "points-to Main.main error"), ["java.lang.NoSuchMethodError from the JDK"]);
    assert_eq!(held(&desk, &["Main.main", "job"]), "job");

    assert_eq!(answer(&desk, "alias Main.main back job"), ["may"], "an empty set is no grounds for `no`");
    for question in ["alias Main.main either job", "callers Main$Job.run", "points-to Main.main back"] {
        assert_contains(&desk.run(&words(&format!("query out {question}"))).1, &[DOUBT]);
    }
    assert_contains(&check(&desk, &["dead-code"]).2, &[DOUBT]);
    assert_contains(&check(&desk, &["reaches", "--method", "Main$Job.run"]).2, &[DOUBT]);
    let log: Value = serde_json::from_str(&check(&desk, &["dead-code", "--format", "sarif"]).1).unwrap();
    assert_contains(&log["runs"][0]["invocations"][0]["toolExecutionNotifications"].to_string(), &[DOUBT]);

    desk.run(&words("analyze classes --jdk jdk --must"));
    assert_eq!(answer(&desk, "alias Main.main either job"), ["may"]);
}

/// With the whole JDK, since a cut-down one has missing classes.
#[test]
fn callbacks_have_callers_and_a_program_without_gaps_gets_no_warning() {
    let desk = Desk::new();
    desk.compile_main(
        "import java.io.*;
        public class Main {
            static class Ticket implements Serializable { private void readObject(ObjectInputStream in) {} }
            static class Finalized { protected void finalize() {} }
            static class Box { Object item; }
            static void spare() {}
            public static void main(String[] args) throws Exception {
                new Thread(() -> new Finalized()).start();
                new ObjectOutputStream(System.out).writeObject((Runnable & Serializable) () -> {});
                Ticket ticket = (Ticket) new ObjectInputStream(System.in).readObject();
                Box box = new Box();
                StackWalker.getInstance().forEach(frame -> box.item = frame);
                box.item.toString();
            }
        }",
    );
    desk.run(&words("analyze classes --must"));
    let from_main = desk.run(&words("export out --from Main.main --format csv")).0;
    let callbacks = [
        "Thread: void exit",
        "Ticket: void readObject",
        "$deserializeLambda$",
        "SerializedLambda: java.lang.Object readResolve",
    ];
    assert_contains(&from_main, &callbacks);
    assert_contains(&answer(&desk, "callers Main$Finalized.finalize").join("\n"), &["invokeFinalize"]);
    assert_contains(&desk.run(&words("why out calls Main.main Main$Ticket.readObject")).0, &["Main.java:10"]);
    assert_eq!(findings(&desk, &["null"]), [Value::Null; 0]);
    let (_, dead, said) = check(&desk, &["dead-code"]);
    assert!(dead.contains("spare") && !said.contains("warning"), "{dead}{said}");
}

#[test]
fn code_that_the_jdk_is_handed_and_never_runs_is_listed() {
    // This JDK lacks the timer's queue and thread, and all that `stream` needs.
    let desk = with_classes(
        "public class Main {
            static class Box { Object item; }
            public static void main(String[] args) {
                Box box = new Box();
                new java.util.Timer().schedule(new java.util.TimerTask() { public void run() { box.item = box; } }, 0);
                Object seen = box.item;
                Object stream = java.util.Optional.of(box).stream();
            }
        }",
        "(lang/(Object|String)|util/(Timer|TimerTask|Optional))",
    );
    desk.run(&words("analyze classes --jdk jdk"));
    let listed = ["idle callback Main$1 at Main.java:5", "empty result of java.util.Optional.stream at Main.java:7"];
    assert_contains(&answer(&desk, "unresolved").join("\n"), &listed);
}

#[test]
fn clients_of_a_library_write_its_fields_and_inherit_its_methods() {
    let desk = analysed(
        "public class Main {
            public static class Clock { public void tick() {} }
            public static class Fast extends Clock { public void tick() {} }
            public Clock open = new Fast();
            public static Clock[] all = {new Fast()};
            public final Clock fixed = new Fast();
            public void useOpen() { open.tick(); }
            public void useAll() { all[0].tick(); }
            public void useFixed() { fixed.tick(); }

            public interface Closer { void shut(); }
            public static class Door { public void shut() {} public void run() {} }
            public static final class Wall { public void shut() {} }
            public static void leave(Closer closer, Runnable task) { closer.shut(); task.run(); }
        }",
        "--library",
    );
    let [clock, fast] = ["<Main$Clock: void tick()>", "<Main$Fast: void tick()>"];
    assert_eq!(answer(&desk, "callees Main.useOpen"), [clock, fast]);
    assert_eq!(answer(&desk, "callees Main.useAll"), [clock, fast]);
    assert_eq!(answer(&desk, "callees Main.useFixed"), [fast]);
    assert_eq!(answer(&desk, "callees Main.leave"), ["<Main$Door: void run()>", "<Main$Door: void shut()>"]);
}

/// An obfuscator may use a keyword as a name, which no compiler does.
#[test]
fn a_class_called_int_is_not_the_primitive_type() {
    let desk = with_classes(
        "public class Main {
            static void m(int x) { one(); }
            static void m(inq x) { x.two(); }
            static void one() {}
            public static void main(String[] args) { m(1); m(new inq()); }
        }
        class inq { public void two() {} }",
        ERRORS,
    );
    for (from, to) in [("Main", "Main"), ("inq", "int")] {
        let path = desk.path(&format!("classes/{from}.class"));
        let mut bytes = std::fs::read(&path).unwrap();
        while let Some(at) = bytes.windows(3).position(|it| it == b"inq") {
            bytes[at + 2] = b't';
        }
        std::fs::remove_file(path).unwrap();
        desk.write(&format!("classes/{to}.class"), bytes);
    }
    java::output(java::tool(&java::home(), "java").arg("-cp").arg(desk.path("classes")).arg("Main"));
    desk.run(&words("analyze classes --jdk jdk"));
    assert_contains(&answer(&desk, "reachable").join("\n"), &["<Main: void one()>", "<class-int: void two()>"]);
}

#[test]
fn null_is_not_reported_behind_a_branch_that_is_never_taken() {
    let source = "public class Main {
        static class Switch { boolean on; boolean ready = true; int count; }
        static boolean verbose;
        static void fields(Switch other) {
            Switch s = new Switch();
            String t = null;
            if (s.on) t.length();
            if (!s.ready) t.length();
            if (s.count > 2) t.length();
            if (verbose) t.length();
            int level = 1;
            if (level == 2) t.length();
            if (other.on) t.length(); //: null
            if (level == 1 && !s.on) t.length(); //: null
        }
        static int pattern(Object o) {
            if (o == null && o instanceof String s) return s.length();
            return 0;
        }
        public static void main(String[] args) {
            Switch other = new Switch();
            other.on = args.length > 0;
            fields(other);
            pattern(null);
            pattern(\"a\");
        }
    }";
    let desk = Desk::new();
    desk.compile_main(source);
    desk.run(&words("analyze classes --must"));
    crate::support::expect::assert_exactly(&findings(&desk, &["null"]), source);
}

#[test]
fn lines_of_a_reflection_log_that_match_nothing_get_a_warning() {
    let desk = with_classes(
        "public class Main {
            public static void main(String[] args) throws Exception { Class.forName(args[0]); }
        }
        class Plugin { static { new Object(); } }",
        ERRORS,
    );
    let said = |log: &str| {
        desk.write("refl.log", log);
        desk.run(&words("analyze classes --jdk jdk --reflection-log refl.log")).1
    };
    let right = "Class.forName;Plugin;Main.main;2;;\nClass.getMethods;Plugin;Main.main;2;;\n";
    assert!(!said(right).contains("--reflection-log"));
    for wrong in
        ["Class.forName;Plugin;Main.main;3", "Class.forName;Gone;Main.main;2", "Class.forName;Plugin;No.main;2"]
    {
        assert_contains(&said(&format!("{right}{wrong};;\n")), &["1 of its 2 calls match no", wrong]);
    }
}
