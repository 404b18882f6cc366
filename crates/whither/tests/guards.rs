//! A cast is no finding for the classes that a test keeps from it. The JVM says which casts really fail.

use whither_testkit::java;

use crate::support::expect::{assert_exactly, findings};
use crate::support::{Desk, words};

const SOURCE: &str = r#"public class Main {
    interface Fruit {}
    static class Apple implements Fruit {
        public boolean equals(Object o) { return o != null && getClass() == o.getClass() && (Apple) o == this; }
    }
    static class Pear implements Fruit {}
    static class Stone {}
    static Object kept;

    static void pattern(Object o) { if (o instanceof Apple apple) kept = apple; }
    static void early(Object o) { if (!(o instanceof Apple)) return; kept = (Apple) o; }
    static void either(Object o) { if (o instanceof Apple || o instanceof Pear) kept = (Fruit) o; }
    static void rest(Object o) { if (!(o instanceof Stone)) kept = (Fruit) o; }
    static void copy(Object o) { Object same = o; boolean is = same instanceof Pear; if (is) kept = (Pear) o; }
    static void literal(Object o) { if (o.getClass() == Pear.class || Apple.class.isInstance(o)) kept = (Fruit) o; }
    static void isNull(Object o) { if (o == null) kept = (Apple) o; }
    static void equal(Object o) { new Apple().equals(o); }
    static void wider(Object o) { if (o instanceof Fruit) kept = (Apple) o; } //: cast Main$Pear !Main$Stone
    static void otherwise(Object o) { if (o instanceof Apple) kept = o; else kept = (Pear) o; } //: cast Main$Stone !Main$Apple
    static void after(Object o) { if (o instanceof Apple) kept = o; kept = (Apple) o; } //: cast Main$Pear Main$Stone
    static void another(Object o) { Object other = new Apple(); if (other instanceof Apple) kept = (Apple) o; } //: cast Main$Pear
    static void twice(Object o) {
        kept = (Apple) o; //: cast Main$Pear Main$Stone
        kept = (Apple) o;
    }
    static void caught(Object o) {
        try { kept = (Apple) o; } catch (ClassCastException e) { failed(e); } //: cast Main$Pear Main$Stone
        kept = (Apple) o; //: cast Main$Pear Main$Stone
    }
    static void loop(Object o) {
        Object next = new Apple();
        if (!(next instanceof Apple)) return;
        for (int round = 0; round < 2; round++, next = o) kept = (Apple) next; //: cast Main$Pear
    }

    public static void main(String[] args) {
        for (int index = 0; index < 3; index++) {
            Object o = index == 0 ? new Apple() : index == 1 ? new Pear() : new Stone();
            pattern(o); early(o); either(o); rest(o); copy(o); literal(o); isNull(o); equal(o);
            try { wider(o); } catch (ClassCastException e) { failed(e); }
            try { otherwise(o); } catch (ClassCastException e) { failed(e); }
            try { after(o); } catch (ClassCastException e) { failed(e); }
            try { another(o); } catch (ClassCastException e) { failed(e); }
            try { twice(o); } catch (ClassCastException e) { failed(e); }
            try { caught(o); } catch (ClassCastException e) { failed(e); }
            try { loop(o); } catch (ClassCastException e) { failed(e); }
        }
    }

    static void failed(Exception e) { System.out.println(e.getStackTrace()[0].getLineNumber()); }
}"#;

/// The tests are of fields that are read again, and of methods that tell the class.
const INDIRECT: &str = r#"public class Main {
    static class Fruit { boolean isApple() { return false; } int kind() { return 0; } boolean isRipe() { return kept != null; } }
    static class Apple extends Fruit { boolean isApple() { return true; } int kind() { return 1; } }
    static class Pear extends Fruit { int kind() { return 2; } }
    static class Plum extends Fruit { int kind() { return 1; } }
    static Object kept = "";
    Fruit one, spare = new Pear();
    Main next = this;

    Fruit one() { return one; }
    Fruit swap() { Fruit old = one; one = spare; return old; }
    void spoil() { swap(); }

    void field() { if (one instanceof Apple) { one.kind(); kept = (Apple) one; } }
    void getter() { if (one() instanceof Apple) kept = (Apple) one(); }
    void chain() { if (next.one instanceof Apple) kept = (Apple) next.one(); }
    void tag(Fruit f) { if (f.isApple()) kept = (Apple) f; }
    void both() { if (one.kind() == 2) kept = (Pear) one; }
    void cases(Fruit f) { switch (f.kind()) { case 2: kept = (Pear) f; break; case 7: kept = (Apple) f; } }
    void shared(Fruit f) { if (f.kind() == 1) kept = (Apple) f; } //: cast Main$Plum !Main$Pear
    void computed(Fruit f) { if (f.isRipe()) kept = (Apple) f; } //: cast Main$Pear Main$Plum
    void empty(Fruit f) { if (f.isApple()) {} kept = (Apple) f; } //: cast Main$Pear Main$Plum
    void stored() { if (one instanceof Apple) { one = spare; kept = (Apple) one; } } //: cast Main$Pear
    void called() { if (one instanceof Apple) { spoil(); kept = (Apple) one; } } //: cast Main$Pear
    void swapped() { if (swap() instanceof Apple) kept = (Apple) swap(); } //: cast Main$Pear
    void stale() { Fruit old = one; spoil(); if (old instanceof Apple) kept = (Apple) one; } //: cast Main$Pear
    void early() { Fruit old = one; spoil(); if (one instanceof Pear) kept = (Pear) old; } //: cast Main$Apple
    void moved(Main other) { if (next.one instanceof Apple) { next = other; kept = (Apple) next.one; } } //: cast Main$Pear
    void others(Main other) { if (one instanceof Apple) kept = (Apple) other.one; } //: cast Main$Pear
    void looping() { if (one instanceof Apple) for (int n = 0; n < 2; n++, spoil()) kept = (Apple) one; } //: cast Main$Pear

    static Main with(Fruit f) { Main it = new Main(); it.one = f; return it; }

    public static void main(String[] args) {
        for (int index = 0; index < 3 * 17; index++) {
            Fruit f = index % 3 == 0 ? new Apple() : index % 3 == 1 ? new Pear() : new Plum();
            Main it = with(f), other = with(new Pear());
            try {
                switch (index / 3) {
                    case 0 -> it.field();      case 1 -> it.getter();       case 2 -> it.chain();
                    case 3 -> it.tag(f);       case 4 -> it.both();         case 5 -> it.cases(f);
                    case 6 -> it.shared(f);    case 7 -> it.computed(f);    case 8 -> it.empty(f);
                    case 9 -> it.stored();     case 10 -> it.called();      case 11 -> it.swapped();
                    case 12 -> it.stale();     case 13 -> it.early();       case 14 -> it.moved(other);
                    case 15 -> it.others(other);                            default -> it.looping();
                }
            } catch (ClassCastException e) { System.out.println(e.getStackTrace()[0].getLineNumber()); }
        }
    }
}"#;

#[test]
fn the_findings_are_the_casts_that_fail_on_the_jvm() {
    [SOURCE, INDIRECT].into_iter().for_each(agrees_with_the_jvm);
}

fn agrees_with_the_jvm(source: &str) {
    let desk = crate::support::small::desk_with(source);
    let log = java::output(java::tool(&java::home(), "java").arg("-cp").arg(desk.path("classes")).arg("Main"));
    let failing = std::collections::BTreeSet::from_iter(log.lines().map(|line| line.parse::<u64>().unwrap()));
    for analysis in ["ci --jdk jdk", "1-call --jdk jdk", "cloning --jdk jdk", "sharp"] {
        desk.run(&words(&format!("analyze classes -a {analysis}")));
        let found = findings(&desk, &["casts"]);
        assert_exactly(&found, source);
        assert!(found.iter().map(|it| it["line"].as_u64().unwrap()).eq(failing.iter().copied()), "{analysis}");
    }
}

#[test]
fn the_cases_of_a_switch_on_patterns_are_no_findings() {
    let source = "public class Main {
        record Apple() {}
        record Pear() {}
        public static void main(String[] args) {
            Object o = args.length > 0 ? new Apple() : new Pear();
            Object result = switch (o) {
                case Apple apple when args.length > 1 -> apple;
                case Pear pear -> (Apple) o; //: cast Main$Pear
                default -> null;
            };
        }
    }";
    let Some(home) = java::homes().into_iter().find(|home| java::version(home) >= Some(21)) else {
        return eprintln!("there is no JDK of version 21 or later, so switches on patterns are not tried");
    };
    let desk = Desk::new();
    java::compile(&home, &[desk.write("Main.java", source)], &desk.path("classes"));
    crate::support::small::make_jdk(&desk, "java/lang/(Object|String|Record)");
    desk.run(&words("analyze classes --jdk jdk"));
    let found = findings(&desk, &["casts"]);
    assert_exactly(&found, source);
    assert_eq!(found.len(), 1);
}
