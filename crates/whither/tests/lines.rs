//! Questions about the moment after a line.

use crate::support::expect::line_of;
use crate::support::small::{desk_with, held};
use crate::support::{assert_contains, words};

const SOURCE: &str = "public class Main {
    static class Car { Object wheel = new int[0]; } // old
    static void use(Object o) {}
    public static void main(String[] args) {
        Object left = new Object(); // left
        Object right = new Object(); // right
        use(right); // before
        right = left;
        use(right); // after
        if (args.length > 0) {
            right = new Object(); // branch
        }
        use(right); // joined

        Car car = new Car();
        car.wheel = new long[0]; // new
        Object fitted = car.wheel;
    }
}";

fn line(label: &str) -> String {
    line_of(SOURCE, &format!("// {label}")).to_string()
}

#[test]
fn a_variable_has_the_objects_of_its_version_at_the_line() {
    let desk = desk_with(SOURCE);
    for options in ["-a ci", "-a 1-call", "--must"] {
        desk.run(&words(&format!("analyze classes --jdk jdk {options}")));
        assert_eq!(held(&desk, &["Main.main", "right"]), "branch left right");
        for (label, objects) in
            [("before", "right"), ("after", "left"), ("branch", "branch"), ("joined", "branch left")]
        {
            assert_eq!(held(&desk, &["Main.main", "right", "--line", &line(label)]), objects, "{options} {label}");
        }
        let alias =
            |label| desk.answer(&["query", "out", "alias", "Main.main", "left", "right", "--line", &line(label)]);
        assert_eq!([alias("before"), alias("joined")], [["no"], ["may"]], "{options}");
        assert_eq!(held(&desk, &["Main.main", "fitted"]), if options == "--must" { "new" } else { "new old" });
    }
}

#[test]
fn a_line_without_code_or_without_the_variable_is_refused() {
    let desk = desk_with(SOURCE);
    desk.run(&words("analyze classes --jdk jdk"));
    let refusal = |line: &str| desk.refusal(&["query", "out", "points-to", "Main.main", "right", "--line", line]);
    assert_contains(&refusal("40"), &["no code at line 40", "the nearest line is 18"]);
    assert_contains(&refusal(&line("left")), &["`right` has no value after line 5"]);

    // `alias` took a line before it could use one, so it still answers without the inputs.
    std::fs::remove_dir_all(desk.path("classes")).unwrap();
    assert_contains(&refusal("7"), &["classes"]);
    let (answer, said) = desk.run(&words("query out alias Main.main left right --line 7"));
    assert_eq!(answer, "may\n");
    assert_contains(&said, &["the answer is for the whole method"]);
}
