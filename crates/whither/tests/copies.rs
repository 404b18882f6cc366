//! Copies of arrays, and the empty arrays that lists share. What a variable must hold is what it does on a JVM.

use crate::support::expect::{assert_exactly, findings};
use crate::support::small::{labels, with_classes};
use crate::support::{Desk, assert_contains, words};

/// The JDK's own lists, and what they need to grow.
fn desk_with_lists(source: &str) -> Desk {
    let lang = "lang/(Object|String|Class|System|Math|Iterable|Integer|Number|reflect/(Array|Method|Executable))";
    let util = "util/(Arrays|Objects|Iterator|function/BiFunction|(Abstract)?(Collection|List|SequentialList)|(Array|Linked)List.*)";
    with_classes(source, &format!("({lang}|{util})"))
}

const LISTS: &str = "
import java.util.*;
class Bag {
    static final Main[] NONE = {};
    Main[] items = NONE;
    void add(Main it) { items = Arrays.copyOf(items, items.length + 1); items[items.length - 1] = it; }
}
public class Main {
    public static void main(String[] args) {
        Main apple = new Main(); // apple
        Main pear = new Main(); // pear
        List<Object> one = new ArrayList<>();
        List<Object> two = new ArrayList<>();
        one.add(apple);
        two.add(pear);
        Object first = one.get(0), second = two.get(0), iterated = one.iterator().next(), dumped = two.toArray()[0];
        List<Object> more = new ArrayList<>(one);
        more.add(new Main()); // plum
        Object added = more.get(args.length);
        Bag left = new Bag();
        Bag right = new Bag();
        left.add(apple);
        right.add(pear);
        Object bagged = left.items[0];
    }
}";

#[test]
fn object_sensitivity_separates_lists_that_start_from_one_empty_array() {
    let desk = desk_with_lists(LISTS);
    let variables = ["first", "second", "iterated", "dumped", "added", "bagged"];
    for options in ["2-obj+H", "2-obj+H --selective", "2-obj+H --contexts transformer"] {
        let expected = ["apple", "pear", "apple", "pear", "apple plum", "apple"];
        assert_eq!(labels(&desk, options, &variables), expected, "{options}");
    }
    assert_eq!(labels(&desk, "ci", &["first", "bagged"]), ["apple pear plum", "apple pear"]);
}

const COPIES: &str = "
import java.util.*;
import java.util.function.BiFunction;
public class Main {
    static class Seed extends Main {}
    public static void main(String[] args) throws Exception {
        Main apple = new Main(); // apple
        Main pear = new Main(); // pear
        Main[] none = {}; // none
        Main[] grown = Arrays.copyOf(none, 1); // grown
        grown[0] = apple;
        Object filled = grown[0], nothing = none[0];
        Main[] ranged = Arrays.copyOfRange(none.clone(), 0, 1);
        ranged[0] = pear;
        Object inRange = ranged[0];

        Main[] apples = {apple};
        Main[] mixed = Arrays.copyOf(apples, 2);
        mixed[1] = pear;
        Object kept = apples[0], both = mixed[args.length];

        Object[] seeds = Arrays.copyOf(new Seed[0], 1);
        seeds[0] = args.length > 0 ? apple : new Seed(); // seed
        Object checked = seeds[0];

        BiFunction<Object[], Integer, Object[]> copier = Arrays::copyOf;
        Object referenced = copier.apply(apples, null)[0];
        Object[] reflected = (Object[]) Arrays.class.getMethod(\"copyOf\", Object[].class, int.class).invoke(null, none, 1);
        reflected[0] = pear;
        Object mirrored = reflected[0];

        List<Main> list = new ArrayList<>(), chain = new LinkedList<>();
        list.add(apple);
        chain.add(pear);
        Main typed = list.toArray(new Main[0])[0], linked = chain.toArray(new Main[0])[0];
        Object untyped = list.toArray(new Object[0])[0];

        Object made = java.lang.reflect.Array.newInstance(Class.forName(args[0]), 1);
        Seed[] guessed = (Seed[]) Arrays.copyOf((Object[]) made, 1);
        guessed[0] = new Seed(); // sown
        Object sown = guessed[0];

        Main[] perhaps = new Main[args.length > 0 ? 0 : 1];
        perhaps[0] = apple;
        Main[][] rows = new Main[1][0];
        rows[0] = perhaps;
        Object inRow = rows[0][0];
    }
}";

#[test]
fn a_copy_has_the_type_and_elements_of_its_original_and_room_for_more() {
    let desk = desk_with_lists(COPIES);
    let exact = [
        ("grown", "grown"),
        ("filled", "apple"),
        ("nothing", ""),
        ("inRange", "pear"),
        ("kept", "apple"),
        ("both", "apple pear"),
        ("checked", "seed"),
        ("referenced", "apple"),
        ("sown", "sown"),
        ("inRow", "apple"),
    ];
    let at_least = [("mirrored", "pear"), ("typed", "apple"), ("linked", "pear"), ("untyped", "apple")];
    for options in ["ci", "1-call", "2-obj+H", "2-obj+H --selective", "2-type+H", "cloning"] {
        let found = labels(&desk, options, &Vec::from_iter(exact.iter().chain(&at_least).map(|it| it.0)));
        assert_eq!(found[..exact.len()], exact.map(|it| it.1), "{options}");
        for (held, (variable, label)) in found[exact.len()..].iter().zip(at_least) {
            assert!(held.contains(label), "{options}: `{variable}` holds `{held}`");
        }
        let grown = desk.answer(&words("query out points-to Main.main grown"));
        assert_eq!(grown, ["Main[] at Main.java:10"], "{options}");
    }
}

#[test]
fn why_follows_an_element_through_a_copy() {
    let desk = desk_with_lists(COPIES);
    labels(&desk, "ci", &[]);
    let (way, _) = desk.run(&words("why out points-to Main.main both --object Main.java:7"));
    assert_contains(&way, &["Main.java:7", "Main.java:17", "Main.java:18", "Main.java:20"]);
    assert_contains(&desk.run(&words("why out points-to Main.main grown")).0, &["Main.java:10", "new Main[]"]);
}

/// The first pass of `--selective` does not have a user's rules.
#[test]
fn an_array_that_only_added_rules_bring_is_copied_too() {
    let desk = desk_with_lists(
        "
public class Main {
    static native Object wrap(Object it);
    public static void main(String[] args) {
        Main[] grown = java.util.Arrays.copyOf((Main[]) wrap(new Main[0]), 1);
        grown[0] = new Main(); // apple
        Object filled = grown[0];
    }
}",
    );
    desk.write("wrap.dl", "Assign(a, r) :- Calls(i, m), contains(\" wrap(\", m), Actual(i, 0, a), Result(i, r).");
    for analysis in ["ci", "2-obj+H --selective"] {
        assert_eq!(labels(&desk, &format!("{analysis} --rules wrap.dl"), &["filled"]), ["apple"], "{analysis}");
    }
}

#[test]
fn taint_passes_to_a_copy_and_not_back() {
    let source = "
import java.util.Arrays;
public class Main {
    static native String[] source();
    static void sink(String it) {}
    public static void main(String[] args) {
        sink(Arrays.copyOf(source(), 2)[0]); //: sql-injection
        String[] clean = {\"clean\"};
        String[] copy = Arrays.copyOf(clean, 2);
        copy[1] = source()[0];
        sink(copy[1]); //: sql-injection
        sink(clean[0]); //: no sql-injection
    }
}";
    let desk = desk_with_lists(source);
    labels(&desk, "ci", &[]);
    desk.write("main.spec", "source Main.source\nsink sql-injection Main.sink arg0\n");
    assert_exactly(&findings(&desk, &words("taint --no-defaults --spec main.spec")), source);
}
