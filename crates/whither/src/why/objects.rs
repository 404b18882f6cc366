//! Why a variable may hold an object.

use anyhow::{Result, bail};
use rustc_hash::FxHashSet;

use super::chain::{Chain, Link};
use super::flow;
use super::places::short;
use super::rerun::{Rerun, Statement, rerun};
use crate::message::abridged;
use crate::query::{Line, Store};

/// How many objects a message lists.
const MAX_LISTED: usize = 20;
const SPINE: [&str; 8] = ["Holds", "InField", "InStatic", "InFlight", "Enters", "Leaves", "Moves", "Relays"];
/// The switches of `why/objects.dl`, which are turned on one by one until a question has an answer, and what each
/// then means.
const SWITCHES: [(&str, &str); 3] = [
    (
        "Unmatched",
        "every way leaves some method by another call than the one that it came by; contexts may rule it out",
    ),
    ("Trusted", "this analysis takes the start of the way over from its first pass"),
    ("ByType", "this analysis tells apart neither the objects of a type nor their fields"),
];

/// Which of a variable's objects to explain.
#[derive(clap::Args)]
pub(crate) struct Selection {
    /// Only this object: a line of `query points-to`, or its place (Cache.java:57) or type
    #[arg(long)]
    object: Option<String>,
    /// The most objects to explain; the application's come first
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    limit: u32,
}

pub(super) enum Holder {
    /// All versions of a variable of the source.
    Named {
        method: String,
        name: String,
    },
    Receiver {
        call: String,
        target: String,
        variable: String,
    },
}

pub(super) struct Question {
    pub(super) object: String,
    pub(super) holder: Holder,
}

pub(crate) fn points_to(store: &Store<'_>, method: &str, name: &str, selection: &Selection) -> Result<Vec<Chain>> {
    let method = store.method_with_code(method)?;
    let (held, method) = (store.points_to(&method, name)?, method.name);
    if held.is_empty() {
        bail!("`{name}` in {method} holds no object, so there is nothing to explain");
    }
    let asked = selection.object.as_deref().map(str::trim);
    let chosen = held.iter().filter(|line| asked.is_none_or(|asked| is_called(line, asked)));
    let mut objects: Vec<&str> = chosen.filter_map(|line| line.1["object"].as_str()).collect();
    if let Some(asked) = asked.filter(|_| objects.is_empty()) {
        let listed = abridged(held.iter().map(|it| &*it.0), MAX_LISTED);
        bail!("`{name}` in {method} does not hold `{asked}`; it may hold:{listed}");
    }
    let (application, limit) = (store.member_texts("ApplicationCode")?, selection.limit as usize);
    objects.sort_by_key(|object| rank(object, &application));
    if objects.len() > limit {
        tell!("note: these are {limit} of {} objects; choose with --object or raise --limit", objects.len());
    }
    let holder = || Holder::Named { method: method.clone(), name: name.to_owned() };
    let questions = objects.into_iter().take(limit).map(|it| Question { object: it.to_owned(), holder: holder() });
    explain(store, &questions.collect::<Vec<_>>())
}

/// Whether `asked` is an object's description, name, place or type, with its package and outer class or without.
fn is_called((text, object): &Line, asked: &str) -> bool {
    let ty = object["type"].as_str().unwrap_or_default();
    let place = text.strip_prefix(ty).and_then(|rest| rest.strip_prefix(" at "));
    let is_end =
        |whole: &str| whole.strip_suffix(asked).is_some_and(|before| before.is_empty() || before.ends_with(['.', '$']));
    is_end(text) && asked.contains(' ') || is_end(ty) || place == Some(asked) || object["object"] == asked
}

/// How telling an object is, 0 being best: the application allocates it, it is a constant, the JDK allocates it,
/// or it stands for many.
pub(super) fn rank(object: &str, application: &FxHashSet<String>) -> u8 {
    match object.split_once('/') {
        Some((method, _)) if application.contains(method) => 0,
        _ if object.starts_with('<') => 2,
        _ if object.contains(" constant ") => 1,
        _ => 3,
    }
}

/// A chain for each question.
pub(super) fn explain(store: &Store<'_>, questions: &[Question]) -> Result<Vec<Chain>> {
    let mut chains: Vec<Option<Chain>> = questions.iter().map(|_| None).collect();
    let follows_types = store.0.about()["analysis"] == "cloning-types";
    for switches in (0..SWITCHES.len() + usize::from(follows_types)).map(|count| &SWITCHES[..count]) {
        let open: Vec<usize> = (0..questions.len()).filter(|&number| chains[number].is_none()).collect();
        if open.is_empty() {
            break;
        }
        let asked = open.iter().map(|&number| questions[number].fact(number));
        let asked: Vec<Statement<'_>> = asked.chain(switches.iter().map(|switch| (switch.0, Vec::new()))).collect();
        let note = switches.last().map(|switch| switch.1);
        rerun(store, "objects", &asked, |run| {
            open.iter()
                .try_for_each(|&number| questions[number].answer(number, note, run).map(|it| chains[number] = it))
        })?;
    }
    let found = |(chain, question): (Option<Chain>, &Question)| match chain {
        Some(chain) => Ok(chain),
        None => bail!(
            "the stored statements do not show how {} gets there; `--rules` may have put it there",
            question.object
        ),
    };
    let mut chains = chains.into_iter().zip(questions).map(found).collect::<Result<Vec<_>>>()?;
    if let Err(cause) = flow::settle_lines(store, chains.iter_mut().flat_map(|chain| &mut chain.links)) {
        tell!(
            "note: some lines are missing or in doubt, since the classes cannot be read again: {}",
            cause.root_cause()
        );
    }
    Ok(chains)
}

impl Question {
    fn fact(&self, number: usize) -> Statement<'static> {
        let (number, object) = (number.to_string(), self.object.clone());
        match &self.holder {
            Holder::Named { method, name } => ("AskedName", vec![number, object, method.clone(), name.clone()]),
            Holder::Receiver { variable, .. } => ("AskedVar", vec![number, object, variable.clone()]),
        }
    }

    fn answer(&self, number: usize, note: Option<&'static str>, run: &mut Rerun<'_>) -> Result<Option<Chain>> {
        let Some(proof) = run.prove("Answered", &[Some(&number.to_string())])? else { return Ok(None) };
        let way = run.way(&proof, &SPINE);
        let (steps, object) = (&way[..way.len() - 1], run.describe(&self.object));
        let version = &steps[steps.len() - 1][0].1[2];
        let (claim, last) = match &self.holder {
            Holder::Named { method, name } => {
                let place = run.within(method).or(run.declared(method, name));
                (
                    format!("{object} reaches `{name}` in {method}"),
                    flow::definition("held", place, format!("held by `{name}`"), version),
                )
            }
            Holder::Receiver { call, target, .. } => {
                let (place, text) = match run.origin_of(call).map(|origin| run.jdk_call(&origin)) {
                    Some((place, name)) => (place, format!("called back by {name}, which then runs {}", short(target))),
                    None => (run.place(call), format!("the receiver of this call, which then runs {}", short(target))),
                };
                (format!("{object} makes the call run {target}"), Link::new("dispatch", place, text))
            }
        };
        Ok(Some(Chain::new(claim, flow::links(run, steps, last), note, &proof)))
    }
}
