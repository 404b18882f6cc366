//! `docs/commands.md`, the man pages and the completions say what the command line's definition says.
//!
//! `UPDATE_DOCS=1 cargo test --test all commands` writes the page anew below its marker.

use clap::{Arg, Command};

use crate::support::{Desk, assert_contains, repository};

const MARKER: &str = "<!-- Generated from here on by: UPDATE_DOCS=1 cargo test --test all commands -->\n";

fn commands() -> Vec<Command> {
    let mut root = whither::cli::command().disable_help_subcommand(true);
    root.build();
    root.get_subcommands().cloned().collect()
}

fn row(argument: &Arg) -> String {
    let short = argument.get_short().filter(|_| argument.get_long().is_some()).map(|it| format!("`-{it}`, "));
    let mut meaning = argument.get_help().map(ToString::to_string).unwrap_or_default();
    if argument.get_action().takes_values() {
        let values = Vec::from_iter(argument.get_possible_values().iter().map(|it| it.get_name().to_owned()));
        let defaults = Vec::from_iter(argument.get_default_values().iter().map(|it| it.to_string_lossy().into_owned()));
        for (label, words) in [("values", values), ("default", defaults)].iter().filter(|it| !it.1.is_empty()) {
            meaning += &format!(" [{label}: {}]", words.join(", "));
        }
    }
    let meaning = meaning.replace('|', "\\|").replace('*', "\\*").replace('<', "\\<");
    format!("| {}`{argument}` | {} |\n", short.unwrap_or_default(), meaning.trim())
}

fn section(command: &mut Command) -> String {
    let usage = command.render_usage().to_string().replace("Usage: ", "").replace("\n       ", "\n");
    let mut text =
        format!("\n## {}\n\n{}.\n\n```text\n{usage}\n```\n\n", command.get_name(), command.get_about().unwrap());
    text += "| argument | meaning |\n|---|---|\n";
    let is_listed = |it: &&Arg| !it.is_hide_set() && it.get_id() != "help";
    text.extend(command.get_positionals().filter(is_listed).map(row));
    for question in command.get_subcommands() {
        let words: String = question.get_positionals().map(|it| format!(" {it}")).collect();
        text += &format!("| `{}{words}` | {} |\n", question.get_name(), question.get_about().unwrap());
        let options =
            question.get_arguments().filter(is_listed).filter(|it| !it.is_positional() && !it.is_global_set());
        text.extend(options.map(|it| row(it).replacen("| ", &format!("| `{}` with ", question.get_name()), 1)));
    }
    text.extend(command.get_arguments().filter(is_listed).filter(|it| !it.is_positional()).map(row));
    text + &format!("\n```text\n{}\n```\n", command.get_after_help().unwrap())
}

#[test]
fn the_reference_is_up_to_date() {
    let path = repository("docs/commands.md");
    let page = std::fs::read_to_string(&path).unwrap();
    let sections: String = commands().iter_mut().map(section).collect();
    let expected = format!("{}{MARKER}{sections}", page.split_once(MARKER).unwrap().0);
    if std::env::var_os("UPDATE_DOCS").is_some() {
        return std::fs::write(&path, expected).unwrap();
    }
    assert!(page == expected, "docs/commands.md is out of date; run: UPDATE_DOCS=1 cargo test --test all commands");
}

#[test]
fn every_command_has_examples_that_parse() {
    let desk = Desk::new();
    for command in commands() {
        let help = desk.run(&[command.get_name(), "--help"]).0;
        let examples = Vec::from_iter(help.lines().filter_map(|line| line.strip_prefix("  whither ")));
        assert!(!examples.is_empty(), "{} has no example", command.get_name());
        for example in examples {
            // The shell splits the words, as it does for a user.
            let own = example.split(" > ").flat_map(|it| it.split(" | ")).next().unwrap();
            let mut shell = std::process::Command::new("sh");
            let words = whither_testkit::java::output(shell.arg("-c").arg(format!("printf '%s\\n' whither {own}")));
            whither::cli::command()
                .try_get_matches_from(words.lines())
                .unwrap_or_else(|error| panic!("{own}: {error}"));
        }
    }
}

#[test]
fn there_are_man_pages() {
    let desk = Desk::new();
    desk.run(&["man", "-o", "pages"]);
    assert_eq!(desk.run(&["man"]).0, desk.read("pages/whither.1"));
    assert_contains(&desk.read("pages/whither.1"), &[".TH whither 1", "whither\\-analyze(1)"]);
    assert_contains(&desk.read("pages/whither-analyze.1"), &["\\-\\-selective", "Examples"]);
}

#[test]
fn bash_completes_commands_and_options() {
    let desk = Desk::new();
    desk.write("whither.bash", desk.run(&["completions", "bash"]).0);
    let script = r#". ./whither.bash
        offer() { COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)); _whither whither "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}"; }
        offer whither rep; offer whither analyze --sel"#;
    let mut bash = std::process::Command::new("bash");
    assert_eq!(
        whither_testkit::java::output(bash.args(["-c", script]).current_dir(desk.path(""))),
        "report\n--selective\n"
    );
}
