//! The two promises of `docs/compatibility.md`: what a release offers goes on working, and its results stay open.
//!
//! Each folder of `compatibility/` has what one release's binary said and wrote. With `WHITHER_RELEASED` naming such a
//! binary, the tests first record whatever a folder lacks. They never change what is there.

mod api;
mod surface;
mod transcript;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use self::transcript::Exchange;
use crate::support::{Desk, repository, words};

const RESULTS: [&str; 2] = ["relations.bin", "summary.json"];

/// A binary, in a copy of a release's `files`.
struct Session {
    binary: PathBuf,
    desk: Desk,
}

impl Session {
    fn new(binary: &Path, release: &Path) -> Self {
        let (desk, files) = (Desk::new(), release.join("files"));
        for entry in walkdir::WalkDir::new(&files).into_iter().map(Result::unwrap).filter(|it| it.file_type().is_file())
        {
            let name = entry.path().strip_prefix(&files).unwrap();
            desk.write(name.to_str().unwrap(), std::fs::read(entry.path()).unwrap());
        }
        Self { binary: binary.to_owned(), desk }
    }

    fn current(release: &Path) -> Self {
        Self::new(Path::new(env!("CARGO_BIN_EXE_whither")), release)
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(&self.binary);
        command.args(words(line)).current_dir(self.desk.path(""));
        command
    }
}

fn folders(parent: &Path) -> BTreeSet<PathBuf> {
    parent.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()).collect()
}

/// The folders of a release that have stored results.
fn fixtures(release: &Path) -> Vec<PathBuf> {
    let fixtures = Vec::from_iter(folders(release).into_iter().filter(|it| it.join("answers.txt").exists()));
    assert!(!fixtures.is_empty(), "{} has no results", release.display());
    fixtures
}

static RELEASES: LazyLock<BTreeSet<PathBuf>> = LazyLock::new(|| {
    let releases = folders(&repository("crates/whither/tests/compatibility"));
    assert!(!releases.is_empty());
    if let Some(binary) = std::env::var_os("WHITHER_RELEASED") {
        releases.iter().for_each(|release| record(Path::new(&binary), release));
    }
    releases
});

fn record(binary: &Path, release: &Path) {
    for fixture in fixtures(release).iter().filter(|fixture| !fixture.join(RESULTS[0]).exists()) {
        let session = Session::new(binary, release);
        let asked = transcript::read(fixture);
        transcript::write(fixture, &Vec::from_iter(asked.iter().map(|it| Exchange::run(&session, &it.command))));
        for name in RESULTS {
            std::fs::copy(session.desk.path("out").join(name), fixture.join(name)).unwrap();
        }
    }
    if !release.join("surface.txt").exists() {
        let lines: String =
            surface::observe(&Session::new(binary, release), release).into_iter().map(|it| it + "\n").collect();
        std::fs::write(release.join("surface.txt"), lines).unwrap();
    }
}

#[test]
fn released_results_give_the_answers_that_they_gave() {
    let mut differences = String::new();
    for release in RELEASES.iter() {
        for fixture in fixtures(release) {
            let session = Session::current(release);
            for name in RESULTS {
                session.desk.write(&format!("out/{name}"), std::fs::read(fixture.join(name)).unwrap());
            }
            // The first command is the analysis that wrote them.
            for then in &transcript::read(&fixture)[1..] {
                let now = Exchange::run(&session, &then.command);
                if !now.keeps(then) {
                    differences +=
                        &format!("\nin {}, the release gave:\n{then}and this gives:\n{now}", fixture.display());
                }
            }
        }
    }
    assert!(differences.is_empty(), "{differences}");
}

#[test]
fn nothing_that_was_released_is_gone() {
    for release in RELEASES.iter() {
        let now = surface::observe(&Session::current(release), release);
        let then = std::fs::read_to_string(release.join("surface.txt")).unwrap();
        let gone = Vec::from_iter(then.lines().filter(|&line| !now.contains(line)));
        assert!(
            then.lines().count() > 0 && gone.is_empty(),
            "these of {} no longer hold:\n{}",
            release.display(),
            gone.join("\n")
        );
    }
}

/// Such results have no fingerprint, so a check that reads the classes again compares their methods.
#[test]
fn results_of_the_first_release_still_notice_other_classes() {
    let release = RELEASES.first().unwrap();
    let desk = Session::current(release).desk;
    desk.write("out/relations.bin", std::fs::read(release.join("must/relations.bin")).unwrap());
    let other = whither_testkit::bytecode::ClassFile::new("Main", "java/lang/Object");
    desk.write("app.jar", whither_testkit::bytecode::zip(&[("Main.class", other.bytes())]));
    assert_eq!(desk.run(&words("query out reachable")).1, "");
    crate::support::assert_contains(&desk.refusal(&words("check out dead-code")), &["they have changed since"]);
}
