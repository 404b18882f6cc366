//! Examples for `--help`, and the same help as shell completions and man pages.

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use clap::Command;
use clap_mangen::Man;
use whither_store::Staging;

use whither_datalog::protect;

/// For the commands whose arguments bring none.
const EXAMPLES: &[(&str, &[&str])] = &[
    (
        "analyze",
        &[
            "app.jar lib.jar --main com.example.App -o out",
            "app.jar -a sharp",
            "app.jar -a sharp --models extra.models",
            "library.jar --library",
            "app.war -a 2-obj+H --selective --timeout 10m",
        ],
    ),
    ("query", &["out callers Cache.put", "out points-to App.main config", "out unresolved --format json"]),
    (
        "report",
        &[
            "out",
            "out --sources src/main/java --check taint --check casts -o audit.html",
            "out --findings reaches.json",
        ],
    ),
    (
        "export",
        &[
            "out --from App.main --depth 2 | dot -Tsvg > calls.svg",
            "out --application -o calls.csv",
            "out --relation CallGraph --relation VarPointsTo -o results.db",
        ],
    ),
    ("diff", &["out-ci out-sharp", "before after --check escape --format json"]),
    ("facts", &["app.jar --reachable -o facts"]),
    ("rules", &["ci > ci.dl", "2-obj+H --contexts transformer", "-o my-rules"]),
    ("run", &["paths.dl -F facts -D results", "paths.dl -F facts --query 'path(\"a\", X)'"]),
    ("cost", &["paths.dl", "paths.dl -F facts"]),
    (
        "completions",
        &[
            "bash > ~/.local/share/bash-completion/completions/whither",
            "fish > ~/.config/fish/completions/whither.fish",
        ],
    ),
    ("man", &["| man -l -", "-o ~/.local/share/man/man1"]),
];

pub(super) fn with_examples(command: Command) -> Command {
    command.mut_subcommands(|command| {
        let Some((name, examples)) = EXAMPLES.iter().find(|it| it.0 == command.get_name()) else { return command };
        let notes = command.get_after_help().map(|notes| format!("{notes}\n\n")).unwrap_or_default();
        let lines: String = examples.iter().map(|words| format!("\n  whither {name} {words}")).collect();
        command.after_help(format!("{notes}Examples:{lines}"))
    })
}

pub(super) fn completions(shell: clap_complete::Shell) -> Result<()> {
    // The generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut super::command(), "whither", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}

/// Prints the main page, or writes a page for each command into `directory`.
pub(super) fn man(directory: Option<&Path>) -> Result<()> {
    let mut command = super::command().disable_help_subcommand(true);
    command.build();
    let page = |command: &Command| Man::new(command.clone()).source(concat!("whither ", env!("CARGO_PKG_VERSION")));
    let Some(directory) = directory else { return Ok(page(&command).render(&mut std::io::stdout())?) };
    let (mut staging, mut commands) = (Staging::default(), vec![&command]);
    while let Some(command) = commands.pop() {
        let page = page(command);
        let path = directory.join(page.get_filename());
        protect::chosen(&path, "a man page", |start| protect::mentions(start, "\n.TH whither"))?;
        staging.write(&path, |file| page.render(file))?;
        commands.extend(command.get_subcommands());
    }
    Ok(staging.commit()?)
}
