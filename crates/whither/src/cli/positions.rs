//! Lets an option stand anywhere on the command line.
//!
//! Clap takes an option only after the name of the command that has it. So a line that it refuses is tried again with
//! its options moved there:
//!
//! ```text
//! whither -j 2 why out --object A.java:3 points-to App.main x
//! whither why out points-to -j 2 --object A.java:3 -- App.main x
//! ```

use std::ffi::{OsStr, OsString};

use clap::{Arg, ArgMatches, Command};

/// Gives the options of each command to the questions below it.
pub(super) fn share_options(root: Command) -> Command {
    root.mut_subcommands(|command| match command.has_subcommands() {
        true => command.mut_args(|it| if it.is_positional() { it } else { it.global(true) }),
        false => command,
    })
}

/// Parses the `words` that the process was started with, or exits with a message.
pub(super) fn parse(words: Vec<OsString>) -> ArgMatches {
    let error = match super::command().try_get_matches_from(&words) {
        Ok(matches) => return matches,
        Err(error) if !error.use_stderr() => error.exit(),
        Err(error) => error,
    };
    let mut root = super::command().disable_help_subcommand(true);
    root.build();
    match routes(&root).iter().find_map(|route| rearrange(&words, route)) {
        Some(moved) => super::command().get_matches_from(moved),
        None => error.exit(),
    }
}

/// Each way from `command` down to one that has none below it.
fn routes(command: &Command) -> Vec<Vec<&Command>> {
    if !command.has_subcommands() {
        return vec![vec![command]];
    }
    command.get_subcommands().flat_map(routes).map(|rest| [vec![command], rest].concat()).collect()
}

/// What a word of the command line is.
#[derive(Clone, Copy)]
enum Role<'a> {
    /// The name of a command, or a positional argument.
    Plain,
    /// An option, or its one value.
    Option,
    /// The name of an option that takes several values, or a `--`.
    Dropped,
    /// One of those values. Any but the first may turn out to be a positional argument.
    Listed { long: &'a str, is_first: bool },
}

/// `words` with all options right after the name of the last command, if they name the commands of `route`.
fn rearrange(words: &[OsString], route: &[&Command]) -> Option<Vec<OsString>> {
    let mut roles = roles(words, route);
    let needed: usize = route.iter().map(|command| 1 + least_positionals(command)).sum();
    let missing = needed.saturating_sub(roles.iter().filter(|it| matches!(it, Role::Plain)).count());
    let spare = roles.iter_mut().rev().filter(|it| matches!(it, Role::Listed { is_first: false, .. }));
    spare.take(missing).for_each(|role| *role = Role::Plain);

    let (mut plain, mut options) = (Vec::new(), Vec::new());
    for (word, role) in words.iter().zip(roles) {
        match role {
            Role::Plain => plain.push(word.clone()),
            Role::Option => options.push(word.clone()),
            Role::Listed { long, .. } => options.push([OsStr::new(&format!("--{long}=")), word].join(OsStr::new(""))),
            Role::Dropped => {}
        }
    }
    let mut last_name = 0;
    for pair in route.windows(2) {
        last_name += 1 + least_positionals(pair[0]);
        plain.get(last_name).filter(|word| *word == pair[1].get_name())?;
    }
    let positionals = plain.split_off(last_name + 1);
    Some([plain, options, vec!["--".into()], positionals].concat())
}

fn least_positionals(command: &Command) -> usize {
    let required = command.get_positionals().filter(|it| it.is_required_set());
    required.map(|it| it.get_num_args().map_or(1, |range| range.min_values())).sum()
}

fn roles<'a>(words: &[OsString], route: &[&'a Command]) -> Vec<Role<'a>> {
    let is_option = |word: &OsString| word.len() > 1 && word.as_encoded_bytes().starts_with(b"-");
    let mut roles = vec![Role::Plain];
    while let Some(word) = words.get(roles.len()) {
        let after = &words[roles.len() + 1..];
        if word == "--" {
            roles.push(Role::Dropped);
            roles.resize(words.len(), Role::Plain);
        } else if !is_option(word) {
            roles.push(Role::Plain);
        } else if let Some(option) = awaiting_value(&word.to_string_lossy(), route[route.len() - 1]) {
            let is_value = |word: &&OsString| !is_option(word) && route[1..].iter().all(|it| *word != it.get_name());
            let takes_several = option.get_num_args().is_some_and(|range| range.max_values() > 1);
            match (option.get_long(), after.iter().take_while(is_value).count()) {
                (Some(long), count @ 1..) if takes_several => {
                    roles.push(Role::Dropped);
                    roles.extend((0..count).map(|index| Role::Listed { long, is_first: index == 0 }));
                }
                _ => roles.extend([Role::Option; 2]),
            }
        } else {
            roles.push(Role::Option);
        }
    }
    roles
}

/// The option of `command` that `word` names, if its value is in the next word. `-wj` is `-w` and `-j`.
fn awaiting_value<'a>(word: &str, command: &'a Command) -> Option<&'a Arg> {
    let with_value = || command.get_arguments().filter(|it| it.get_action().takes_values());
    if let Some(long) = word.strip_prefix("--") {
        return with_value().find(|it| it.get_long() == Some(long));
    }
    let named = |(at, short): (usize, char)| Some((at, with_value().find(|it| it.get_short() == Some(short))?));
    let (at, option) = word.char_indices().skip(1).find_map(named)?;
    (at + 1 == word.len()).then_some(option)
}
