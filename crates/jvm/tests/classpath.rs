//! Whole jars load and become facts, or are refused.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use whither_jvm::{ClassPath, Error, Extractor, Jdk, Start, ssa};
use whither_testkit::bytecode::{ClassFile, zip};
use whither_testkit::{java, seeds};

/// Asks for the facts of each class and method of the application, and returns how many methods there are.
fn extract(path: &ClassPath) -> Result<usize, Error> {
    let classes: Vec<String> = path.application().map(|class| class.name().replace('/', ".")).collect();
    let methods: Vec<&str> =
        path.application().flat_map(|class| class.methods().iter().map(|it| class.signature(it))).collect();
    let mut extractor = Extractor::new(path, |_| true);
    extractor.start(&Start { is_library: true, ..Start::default() })?;
    classes
        .chunks(256)
        .try_for_each(|it| extractor.classes(&it.iter().map(String::as_str).collect::<Vec<_>>()).map(drop))?;
    methods.chunks(1024).try_for_each(|it| extractor.methods(it).map(drop))?;
    Ok(methods.len())
}

#[test]
#[ignore = "needs WHITHER_JARS, a directory with jars"]
fn every_jar_of_a_directory() {
    let files = walkdir::WalkDir::new(std::env::var("WHITHER_JARS").unwrap()).sort_by_file_name().into_iter().flatten();
    let jars = files.filter(|it| it.file_type().is_file()).map(walkdir::DirEntry::into_path);
    let jars: Vec<PathBuf> = jars.filter(|it| it.extension().is_some_and(|it| it == "jar")).collect();
    let jdk = Jdk::find(None).unwrap();
    let check = |jar: &PathBuf| {
        let path = ClassPath::open(std::slice::from_ref(jar), &jdk).map_err(|error| error.to_string())?;
        for (class, method) in path.application().flat_map(|class| class.methods().iter().map(move |it| (class, it))) {
            let verified = ssa::convert(class, method).and_then(|body| body.iter().try_for_each(ssa::verify));
            verified.map_err(|cause| format!("{}: {}: {cause}", jar.display(), class.signature(method)))?;
        }
        extract(&path).map_err(|error| error.to_string())
    };
    let results: Vec<Result<usize, String>> = jars.par_iter().map(check).collect();
    println!("{} jars, {} methods", jars.len(), results.iter().flatten().sum::<usize>());
    assert!(!jars.is_empty());
    assert_eq!(results.into_iter().filter_map(Result::err).collect::<Vec<_>>().join("\n"), "");
}

const SOURCE: &str = r#"
@Deprecated public class Main implements Runnable {
    record Pair(Object left, int right) {}
    enum Side { LEFT }
    @Deprecated Object[] kept = {"Main", Main.class};
    public void run() {
        java.util.function.IntFunction<Pair> make = n -> new Pair(kept[n], n);
        try { Main.class.getMethod("a" + make.apply(0), int.class); } catch (Exception e) { kept = null; }
    }
}"#;

/// A JDK so small that opening it costs nothing.
fn small_jdk(directory: &Path) -> Jdk {
    let classes = ["Object", "String", "Class", "Record", "Enum"].map(|name| {
        let name = format!("java/lang/{name}");
        (format!("{name}.class"), ClassFile::new(&name, "java/lang/Object").bytes())
    });
    std::fs::create_dir(directory.join("lib")).unwrap();
    std::fs::write(directory.join("lib/rt.jar"), zip(&classes)).unwrap();
    Jdk::find(Some(directory)).unwrap()
}

fn damage(bytes: &mut Vec<u8>, rng: &mut fastrand::Rng) {
    for _ in 0..rng.usize(1..4) {
        let (at, from) = (rng.usize(..bytes.len()), rng.usize(..bytes.len()));
        match rng.u8(..16) {
            0 => bytes.truncate(at + 1),
            1 => bytes.insert(at, rng.u8(..)),
            2..6 => bytes[at] = bytes[from],
            6..10 => bytes[at] = bytes[at].wrapping_add(1),
            _ => bytes[at] = rng.u8(..),
        }
    }
}

/// The damage is to a file in the inner jar, to that jar, or to the outer one.
#[test]
fn damaged_jars_never_panic() {
    let directory = tempfile::tempdir().unwrap();
    let at = |name: &str| directory.path().join(name);
    std::fs::write(at("Main.java"), SOURCE).unwrap();
    java::compile(&java::home(), &[at("Main.java")], directory.path());
    let classes = ["Main.class", "Main$Pair.class", "Main$Side.class"].map(|it| (it, std::fs::read(at(it)).unwrap()));
    let texts = [
        ("META-INF/MANIFEST.MF", "Main-Class: Main\nMulti-Release: true\nClass-Path: a%20b.jar\n  c.jar\n"),
        ("META-INF/services/java.lang.Runnable", "Main # the only one\n"),
        ("a.properties", "key = Ma\\\n  \\u0069n, Main$Pair\n"),
    ];
    let originals: Vec<_> = classes.into_iter().chain(texts.map(|(name, text)| (name, text.into()))).collect();
    let jdk = small_jdk(directory.path());
    let is_accepted = |&seed: &u64| {
        let (mut rng, mut files) = (fastrand::Rng::with_seed(seed), originals.clone());
        let place = rng.usize(..files.len() + 2);
        files.get_mut(place).into_iter().for_each(|file| damage(&mut file.1, &mut rng));
        let mut bytes = zip(&files);
        if place == files.len() {
            damage(&mut bytes, &mut rng);
        }
        bytes = zip(&[("WEB-INF/lib/inner.jar", bytes)]);
        if place > files.len() {
            damage(&mut bytes, &mut rng);
        }
        let jar = at(&format!("{seed}.jar"));
        std::fs::write(&jar, bytes).unwrap();
        let outcome = ClassPath::open(std::slice::from_ref(&jar), &jdk).and_then(|path| extract(&path));
        std::fs::remove_file(&jar).unwrap();
        outcome
            .inspect_err(|error| assert!(error.to_string().contains(&format!("{seed}.jar")), "{seed}: {error}"))
            .is_ok()
    };
    let (accepted, refused): (Vec<u64>, Vec<u64>) = seeds(4000).into_par_iter().partition(is_accepted);
    assert!(accepted.len() > refused.len() / 10 && !refused.is_empty(), "{} and {}", accepted.len(), refused.len());
}
