//! Archives and classes that are made to exhaust a reader meet a stated limit.

use whither_testkit::bytecode::{ClassFile, instruction, zip};

use crate::support::small::make_jdk;
use crate::support::{Desk, assert_contains};

const OBJECT: &str = "java/lang/Object";

/// The limits on memory and time have messages of their own, so reaching one fails the test.
#[track_caller]
fn assert_refused(jar: &[u8], parts: &[&str]) {
    let desk = Desk::new();
    desk.write("bad.jar", jar);
    let message = desk.refusal(&["analyze", "bad.jar", "--max-memory", "1G", "--timeout", "2m"]);
    assert_contains(&message, &[&["error: bad.jar"], parts].concat());
    assert!(!desk.path("out/relations.bin").exists());
}

#[test]
fn bombs() {
    let zeros = vec![0; 24 << 20];
    assert_refused(&zip(&["a", "b", "c"].map(|it| (format!("{it}.properties"), &zeros))), &["limit of 32 MiB"]);

    // Each inner jar is within the limit, and together they are not.
    let inner = zip(&[("a.properties", vec![b'\n'; 8 << 20])]);
    let many: Vec<_> = (0..40).map(|n| (format!("WEB-INF/lib/{n}.jar"), &inner)).collect();
    assert_refused(&zip(&many), &["!/WEB-INF/lib/", "limit of 32 MiB"]);

    // The directory understates the size (APPNOTE 4.3.12).
    let mut lying = zip(&[("A.class", &zeros)]);
    let header = lying.windows(4).rposition(|it| it == b"PK\x01\x02").unwrap();
    lying[header + 24..header + 28].copy_from_slice(&100_u32.to_le_bytes());
    assert_refused(&lying, &["A.class", "damaged"]);
}

#[test]
fn deep_nesting() {
    let innermost = zip(&[("A.class", ClassFile::new("A", OBJECT).bytes())]);
    let nested = (0..50).fold(innermost, |inner, _| zip(&[("BOOT-INF/lib/a.jar", inner)]));
    assert_refused(&nested, &["nested deeper than the limit of 3"]);
}

#[test]
fn cyclic_and_endless_hierarchies() {
    let chain = |length: usize, last: &str| {
        let parent = |n: usize| if n + 1 == length { last.to_owned() } else { format!("C{}", n + 1) };
        let class = |n| (format!("C{n}.class"), ClassFile::new(&format!("C{n}"), &parent(n)).bytes());
        zip(&(0..length).map(class).collect::<Vec<_>>())
    };
    assert_refused(&chain(1, "C0"), &["C0.class", "cycle"]);
    assert_refused(&chain(3, "C1"), &["cycle"]);
    assert_refused(&chain(5000, OBJECT), &["limit of 256 levels"]);
}

#[test]
fn absurd_constant_pools() {
    let jar = |class: ClassFile| zip(&[("A.class", class.bytes())]);
    let mut counted = ClassFile::new("A", OBJECT).bytes();
    counted[8..10].fill(0xFF);
    assert_refused(&zip(&[("A.class", counted)]), &["A.class", "corrupt"]);

    // Short to write, and gigabytes as signatures.
    let mut wide = ClassFile::new("A", OBJECT);
    let descriptor = wide.text(&format!("(L{};)V", "x".repeat(60_000)));
    for n in 0..20_000 {
        let name = wide.text(&format!("m{n}"));
        wide.method(name, descriptor, &[0xB1]);
    }
    assert_refused(&jar(wide), &["A.class", "32 times its size"]);

    // A class whose name is that class.
    let mut circular = ClassFile::new("A", OBJECT);
    let itself = circular.constant(7, &[circular.next_index()]);
    circular.main(&instruction(0xBB, itself));
    assert_refused(&jar(circular), &["A.class", "corrupt"]);
}

/// The JVM would throw a `StackOverflowError` on loading this constant, and run the rest.
#[test]
fn a_dynamic_constant_that_needs_itself_is_analysed() {
    let mut class = ClassFile::new("A", OBJECT);
    let bootstrap = class.reference("A", "make", "([Ljava/lang/Object;)Ljava/lang/Object;");
    // It comes after its handle, its two texts and their pair.
    let itself = class.next_index() + 4;
    assert_eq!(class.dynamic(bootstrap, &[itself], "_", "Ljava/lang/Object;"), itself);
    class.main(&instruction(0x13, itself));
    let desk = Desk::new();
    desk.write("A.class", class.bytes());
    make_jdk(&desk, "java/lang/(Object|String)");
    desk.run(&["analyze", "A.class", "--jdk", "jdk"]);
    assert_contains(&desk.run(&["query", "out", "unresolved"]).0, &["bootstrap <A: java.lang.Object make("]);
}
