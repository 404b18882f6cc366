//! Methods convert to SSA that passes the verifier.

use rayon::prelude::*;
use whither_jvm::classfile::Class;
use whither_jvm::ssa::{self, Body, Operation};
use whither_jvm::{ClassPath, Jdk};
use whither_testkit::{java, seeds};

/// Returns the number of methods with code.
fn verify(class: &Class) -> usize {
    let has_code = |method: &&_| {
        let name = class.signature(method);
        let body = ssa::convert(class, method).unwrap_or_else(|cause| panic!("{name}: {cause}"));
        body.inspect(|body| ssa::verify(body).unwrap_or_else(|cause| panic!("{name}: {cause}"))).is_some()
    };
    class.methods().iter().filter(has_code).count()
}

#[test]
fn every_method_of_java_base_on_every_jdk() {
    for home in java::homes() {
        let path = ClassPath::open(&[], &Jdk::find(Some(&home)).unwrap()).unwrap();
        let methods: usize = path.module("java.base").par_iter().map(|name| verify(path.get(name).expect(name))).sum();
        println!("{}: {methods} methods", home.display());
        assert!(methods > 50_000);
    }
}

/// A Java 1.2 class whose only method is `static Object m(Object, Object)` with this code.
fn class_with(code: &[u8]) -> Class {
    let texts = ["T", "m", "(Ljava/lang/Object;Ljava/lang/Object;)Ljava/lang/Object;", "Code"];
    let mut bytes = vec![0xCA, 0xFE, 0xBA, 0xBE, 0, 0, 0, 46, 0, 6];
    texts.iter().for_each(|text| bytes.extend([&[1, 0, text.len() as u8], text.as_bytes()].concat()));
    bytes.extend([7, 0, 1, 0, 1, 0, 5, 0, 0, 0, 0, 0, 0, 0, 1, 0, 8, 0, 2, 0, 3, 0, 1, 0, 4]);
    let length = code.len() as u8;
    bytes.extend([&[0, 0, 0, 12 + length, 0, 4, 0, 4, 0, 0, 0, length], code, &[0; 6]].concat());
    Class::from_bytes(bytes).unwrap()
}

/// For each `return`, the parameters that it may return.
fn returned(body: &Body<'_>) -> Vec<Vec<usize>> {
    fn origins(body: &Body<'_>, value: u32) -> Vec<usize> {
        match body.statements().find(|it| it.result == Some(value)).unwrap() {
            ssa::Statement { operation: Operation::Parameter(position), .. } => vec![*position],
            other => other.operands.iter().flat_map(|&operand| origins(body, operand)).collect(),
        }
    }
    let returns = body.statements().filter(|it| matches!(it.operation, Operation::Return));
    let mut all: Vec<Vec<usize>> = returns.map(|it| origins(body, it.operands[0])).collect();
    all.iter_mut().for_each(|origins| origins.sort());
    all.sort();
    all
}

#[rustfmt::skip]
const SUBROUTINE: [u8; 22] = [
    0x2A, 0xC6, 0, 10,                   //  0: if (a != null)
    0x2A, 0x4D, 0xA8, 0, 12, 0x2C, 0xB0, //  4:   { x = a; jsr 18; return x; }
    0x2B, 0x4D, 0xA8, 0, 5, 0x2C, 0xB0,  // 11: x = b; jsr 18; return x;
    0x4E, 0x00, 0xA9, 3,                 // 18: ret
];

const JOIN: [u8; 10] = [0x2A, 0xC6, 0, 7, 0x2A, 0xA7, 0, 4, 0x2B, 0xB0];

#[test]
fn a_subroutine_keeps_its_callers_apart_and_a_join_does_not() {
    for (code, expected) in [(&SUBROUTINE[..], vec![vec![0], vec![1]]), (&JOIN, vec![vec![0, 1]])] {
        let class = class_with(code);
        assert_eq!(verify(&class), 1);
        assert_eq!(returned(&ssa::convert(&class, &class.methods()[0]).unwrap().unwrap()), expected);
    }
}

#[test]
fn the_verifier_refuses_what_is_not_ssa() {
    let class = class_with(&SUBROUTINE);
    let broken = |change: &dyn Fn(&mut Vec<&mut ssa::Statement<'_>>)| {
        let mut body = ssa::convert(&class, &class.methods()[0]).unwrap().unwrap();
        let all = body.blocks.iter_mut().flat_map(|block| &mut block.statements);
        change(&mut all.filter(|it| matches!(it.operation, Operation::Move)).collect());
        ssa::verify(&body).unwrap_err()
    };
    assert!(broken(&|moves| moves[1].result = moves[0].result).contains("twice"));
    assert!(broken(&|moves| moves[1].operands[0] = moves[0].result.unwrap()).contains("dominate"));
    assert!(broken(&|moves| moves[0].result = None).contains("never defined"));
}

/// Whatever its bytes, a class is refused or gives valid SSA.
#[test]
fn damaged_classes_never_panic() {
    let (directory, home) = (tempfile::tempdir().unwrap(), java::home());
    let pattern = "regex:/java.base/java/(util/(Optional|Timer)|io/Reader).class";
    let mut extract = java::tool(&home, "jimage");
    java::output(
        extract.args(["extract", "--include", pattern, "--dir"]).arg(directory.path()).arg(home.join("lib/modules")),
    );
    let files = walkdir::WalkDir::new(directory.path()).sort_by_file_name().into_iter().flatten();
    let originals: Vec<Vec<u8>> = files.filter_map(|file| std::fs::read(file.path()).ok()).collect();
    let mut refused = 0;
    for seed in seeds(20_000) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut bytes = originals[rng.usize(..originals.len())].clone();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(bytes.len() / 2 * usize::from(seed % 2 == 0)..bytes.len());
            bytes[at] = rng.u8(..);
        }
        let Ok(class) = Class::from_bytes(bytes) else { continue };
        for method in class.methods() {
            match ssa::convert(&class, method) {
                Ok(body) => body.iter().for_each(|body| assert_eq!(ssa::verify(body), Ok(()), "seed {seed}")),
                Err(_) => refused += 1,
            }
        }
    }
    assert!(refused > 0);
}
