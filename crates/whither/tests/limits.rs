//! What a run may use of the machine: time, memory, address space and threads.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::support::{Desk, assert_contains, words};

const ENGINES: [&str; 3] = ["native", "bdd", "dataflow"];

/// A rule that would run for days without deriving anything, after one that ends at once.
const ENDLESS: &str = ".decl first, o(a: number) .output o
    first(0). first(x + 1) :- first(x), x < 3.
    o(i) :- first(1), i = range(0, 30000), j = range(0, 30000), k = range(0, 30000), 2 * i * j + 2 * k = -1.";

/// A rule that fills any memory, on any engine.
const VAST: &str = ".decl n(a: number) .decl o(a: number, b: number, c: number, d: number) .printsize o
    n(i) :- i = range(0, 1000).
    o(a * b, b * c, c * d, d * a) :- n(a), n(b), n(c), n(d).";

/// A run is to stop within about a second. This leaves room for a machine that is very busy.
const PATIENCE: Duration = Duration::from_secs(8);

#[test]
fn a_timeout_stops_one_long_rule_and_names_it() {
    let desk = Desk::new();
    desk.write("p.dl", ENDLESS);
    desk.write("o.csv", "earlier\n");
    for options in ["-j 1", "-j 3", "--engine bdd", "--engine dataflow", "--why o(1)"] {
        let start = Instant::now();
        let message = desk.refusal(&words(&format!("run p.dl --timeout 1s {options}")));
        assert!(start.elapsed() < PATIENCE, "{options} took {:?}", start.elapsed());
        assert_contains(&message, &["error: stopped at the time limit of 1s (--timeout), in ", "`o`"]);
        assert!(message.contains("p.dl:3") || options.ends_with("dataflow"), "{message}");
        assert_eq!(message.lines().count(), 1, "{message}");
    }
    assert_eq!(desk.read("o.csv"), "earlier\n");
}

#[test]
fn a_timeout_stops_a_run_that_waits_for_input() {
    let desk = Desk::new();
    desk.write("p.dl", ".decl e(a: number) .input e(IO=stdin) .output e");
    for command in ["run p.dl", "run p.dl --engine dataflow", "cost p.dl -F ."] {
        let mut command = desk.command(&words(&format!("{command} --timeout 200ms")));
        let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (start, _open) = (Instant::now(), child.stdin.take());
        let output = child.wait_with_output().unwrap();
        assert!(start.elapsed() < PATIENCE, "{command:?} took {:?}", start.elapsed());
        assert_eq!(output.status.code(), Some(1));
        assert_eq!(
            String::from_utf8(output.stderr).unwrap(),
            "error: stopped at the time limit of 200ms (--timeout)\n"
        );
    }
}

/// The message of a run that fails, and the most kibibytes that the kernel was seen to count for it.
#[cfg(target_os = "linux")]
fn message_and_peak(mut command: Command) -> (String, u64) {
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut peak = 0;
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        if let Some(line) = status.lines().find(|line| line.starts_with("VmHWM:")) {
            peak = words(line)[1].parse().unwrap();
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1), "{command:?}");
    (String::from_utf8(output.stderr).unwrap(), peak)
}

#[test]
#[cfg(target_os = "linux")]
fn memory_stays_within_a_tenth_of_its_limit() {
    const LIMIT: u64 = 100 << 10;
    let desk = Desk::new();
    desk.write("p.dl", VAST);
    for engine in ENGINES {
        // On a busy machine the watchdog may get its turn late, so one good run of three will do.
        let mut peaks = Vec::new();
        while peaks.last().is_none_or(|&peak| peak > LIMIT + LIMIT / 10) {
            assert!(peaks.len() < 3, "{engine} took {peaks:?} KiB");
            let (message, peak) =
                message_and_peak(desk.command(&["run", "p.dl", "--max-memory=100M", "--engine", engine]));
            assert_contains(&message, &["error: stopped at the memory limit of 100.00 MiB (--max-memory), in ", "`o`"]);
            assert!(peak > LIMIT / 2, "{engine} was stopped at {peak} KiB");
            peaks.push(peak);
        }
    }
}

/// What a run prints in an address space of so many mebibytes, or else its one line of error.
#[cfg(target_os = "linux")]
fn in_address_space(desk: &Desk, mebibytes: u64, arguments: &str) -> Result<String, String> {
    let script = format!("ulimit -v {} && exec \"$0\" {arguments}", mebibytes << 10);
    let mut command = Command::new("sh");
    let output =
        command.args(["-c", &script, env!("CARGO_BIN_EXE_whither")]).current_dir(desk.path("")).output().unwrap();
    let [printed, message] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    if output.status.success() {
        return Ok(printed);
    }
    let is_clear = output.status.code() == Some(1) && message.starts_with("error: ") && message.lines().count() == 1;
    assert!(is_clear, "{script} ended with {}:\n{message}", output.status);
    Err(message)
}

#[test]
#[cfg(target_os = "linux")]
fn in_any_address_space_a_run_works_or_says_why_not() {
    let desk = Desk::new();
    desk.write("p.dl", ".decl n(x: number) .printsize n\nn(0).\nn(x + 1) :- n(x), x < 9.");
    // The node `c` has two paths that lead to it, and the others have one.
    desk.write(
        "paths.dl",
        r#".type Node <: symbol .type Label <: symbol .type Number <: unsigned
           .decl Graph(source: Node, label: Label, target: Node)
           Graph("a", "1", "b"). Graph("b", "2", "c"). Graph("a", "3", "c").
           .decl n(node: Node, number: Number) .input n(paths="Graph") .printsize n"#,
    );
    for (arguments, expected) in [
        ("p.dl", "n\t10\n"),
        ("p.dl --engine bdd", "n\t10\n"),
        ("p.dl --engine bdd --max-memory 500M", "n\t10\n"),
        ("p.dl --engine dataflow", "n\t10\n"),
        ("paths.dl", "n\t4\n"),
    ] {
        for mebibytes in (100..1000).step_by(47).chain([1000, 1465, 2000, 3906]) {
            match in_address_space(&desk, mebibytes, &format!("run {arguments}")) {
                Ok(printed) => assert_eq!(printed, expected, "{arguments} in {mebibytes} MiB"),
                Err(message) => assert!(mebibytes < 1000, "{arguments} in {mebibytes} MiB: {message}"),
            }
        }
    }
    let message = in_address_space(&desk, 1000, "run p.dl -j 8").unwrap_err();
    assert_contains(&message, &["cannot start threads"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_run_that_outgrows_its_address_space_says_so() {
    let desk = Desk::new();
    desk.write("p.dl", VAST);
    for engine in ["native", "dataflow"] {
        let message = in_address_space(&desk, 600, &format!("run p.dl --engine {engine}")).unwrap_err();
        assert_contains(&message, &["out of memory", "`o`", "`ulimit -v` or `-d` allows 600 MiB"]);
    }
    let message = in_address_space(&desk, 690, "run p.dl --engine bdd").unwrap_err();
    assert!(message.contains("out of memory") || message.contains("the diagrams need more"), "{message}");
}

/// A dear rule and a cheap one compete for the nodes of a graph.
#[test]
fn a_choice_is_the_same_for_any_threads() {
    let (desk, mut rng) = (Desk::new(), fastrand::Rng::with_seed(1));
    let hops: String = (0..90_000).map(|edge| format!("{}\t{}\n", edge / 3, rng.u32(..30_000))).collect();
    desk.write("hop.facts", hops);
    desk.write(
        "p.dl",
        ".decl hop(x: number, y: number) .input hop
         .decl owner(node: number, who: number) choice-domain node .output owner
         owner(0, 1). owner(29999, 2).
         owner(d, 1) :- owner(a, 1), hop(a, b), hop(b, c), hop(c, d).
         owner(x - 1, 2) :- owner(x, 2), x > 0.",
    );
    let [alone, others @ ..] = ["1", "2", "2", "4"].map(|threads| desk.answer(&["run", "p.dl", "-D-", "-j", threads]));
    for player in ["\t1", "\t2"] {
        assert!(alone.iter().filter(|line| line.ends_with(player)).count() > 5, "there was no contest");
    }
    assert!(others.iter().all(|other| *other == alone));
}

#[test]
fn nothing_keeps_a_selective_analysis_from_running_in_parallel() {
    let rules = Desk::new().run(&["rules", "2-obj+H", "--selective"]).0;
    assert_contains(&rules, &["float", "sum "]);
    let evaluate = move || {
        let program = whither_testkit::programs::compile(&rules, None);
        whither_runtime::Database::new(program, Default::default()).order_matters()
    };
    let thread = std::thread::Builder::new().stack_size(whither_runtime::STACK_BYTES).spawn(evaluate).unwrap();
    assert!(!thread.join().unwrap());
}
