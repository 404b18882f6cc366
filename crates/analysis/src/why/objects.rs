//! Why a variable may hold an object.

use anyhow::{Result, bail};
use rustc_hash::FxHashSet;
use whither_datalog::WarningKind;
use whither_datalog::message::abridged;

use super::chain::{Chain, Draft, Link};
use super::flow;
use super::places::short;
use super::rerun::{Rerun, rerun};
use crate::relations::stored::ApplicationCode;
use crate::relations::why::{
    Answered, AskedName, AskedVar, ByType, Enters, Holds, InField, InFlight, InStatic, Leaves, Moves, Relays, Trusted,
    Unmatched,
};
use crate::relations::{Fact, name};
use crate::{Object, Store};

/// How many objects a message lists.
const MAX_LISTED: usize = 20;
const SPINE: [&str; 8] = [
    name::<Holds>(),
    name::<InField>(),
    name::<InStatic>(),
    name::<InFlight>(),
    name::<Enters>(),
    name::<Leaves>(),
    name::<Moves>(),
    name::<Relays>(),
];

/// The switches of `why/objects.dl`, which are turned on one by one until a question has an answer, and what each
/// then means.
fn switches(store: &Store) -> Vec<(Fact, &'static str)> {
    let mut switches = vec![
        (
            Unmatched.into(),
            "every way leaves some method by another call than the one that it came by; contexts may rule it out",
        ),
        (Trusted.into(), "this analysis takes the start of the way over from its first pass"),
    ];
    if store.about()["analysis"] == "cloning-types" {
        switches.push((ByType.into(), "this analysis tells apart neither the objects of a type nor their fields"));
    }
    switches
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

impl Store {
    /// How at most `limit` objects get to a variable, the application's first. `object` chooses some, by how they print
    /// or by their place or type.
    pub fn why_points_to(&self, method: &str, name: &str, object: Option<&str>, limit: usize) -> Result<Vec<Chain>> {
        let method = self.method_with_code(method)?;
        let (held, method) = (self.described(self.held_by(&method, name)?)?, method.name);
        if held.is_empty() {
            bail!(
                "`{name}` in {method} holds no object, so there is nothing to explain; `whither why DIR empty` says \
                 where the trail ends"
            );
        }
        let asked = object.map(str::trim);
        let mut chosen = Vec::from_iter(held.iter().filter(|it| asked.is_none_or(|asked| is_called(it, asked))));
        if let Some(asked) = asked
            && chosen.is_empty()
        {
            let texts = Vec::from_iter(held.iter().map(Object::to_string));
            let listed = abridged(texts.iter().map(String::as_str), MAX_LISTED);
            bail!("`{name}` in {method} does not hold `{asked}`; it may hold:{listed}");
        }
        let application = self.member_texts::<ApplicationCode>()?;
        chosen.sort_by_key(|object| rank(&object.name, &application));
        if chosen.len() > limit {
            let note = format!("these are {limit} of {} objects; choose with --object or raise --limit", chosen.len());
            self.monitor.note(WarningKind::Approximate, note);
        }
        let question = |object: &Object| Question {
            object: object.name.clone(),
            holder: Holder::Named { method: method.clone(), name: name.to_owned() },
        };
        explain(self, &Vec::from_iter(chosen.into_iter().take(limit).map(question)))
    }
}

/// Whether `asked` is an object's description, name, place or type, with its package and outer class or without.
fn is_called(object: &Object, asked: &str) -> bool {
    let text = object.to_string();
    let place = text.strip_prefix(&object.class).and_then(|rest| rest.strip_prefix(" at "));
    let is_end =
        |whole: &str| whole.strip_suffix(asked).is_some_and(|before| before.is_empty() || before.ends_with(['.', '$']));
    is_end(&text) && asked.contains(' ') || is_end(&object.class) || place == Some(asked) || object.name == asked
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
pub(super) fn explain(store: &Store, questions: &[Question]) -> Result<Vec<Chain>> {
    let mut chains: Vec<Option<Draft>> = questions.iter().map(|_| None).collect();
    let switches = switches(store);
    for turned_on in (0..=switches.len()).map(|count| &switches[..count]) {
        let open: Vec<usize> = (0..questions.len()).filter(|&number| chains[number].is_none()).collect();
        if open.is_empty() {
            break;
        }
        let mut asked = Vec::from_iter(open.iter().map(|&number| questions[number].fact(number)));
        asked.extend(turned_on.iter().map(|(switch, _)| switch.clone()));
        let note = turned_on.last().map(|&(_, meaning)| meaning);
        rerun(store, "objects", &asked, |run| {
            for number in open {
                chains[number] = questions[number].answer(number, note, run)?;
            }
            Ok(())
        })?;
    }
    let found = |(chain, question): (Option<Draft>, &Question)| match chain {
        Some(chain) => Ok(chain),
        None => bail!(
            "the stored statements do not show how {} gets there; `--rules` may have put it there",
            question.object
        ),
    };
    let mut chains = chains.into_iter().zip(questions).map(found).collect::<Result<Vec<_>>>()?;
    if let Err(cause) = flow::settle_lines(store, chains.iter_mut().flat_map(|chain| &mut chain.links)) {
        store.monitor.check()?;
        let cause = cause.root_cause();
        let note = format!("some lines are missing or in doubt, since the classes cannot be read again: {cause}");
        store.monitor.note(WarningKind::Approximate, note);
    }
    Ok(chains.into_iter().map(Chain::from).collect())
}

impl Question {
    fn fact(&self, number: usize) -> Fact {
        let (question, object) = (&number.to_string(), &self.object);
        match &self.holder {
            Holder::Named { method, name } => AskedName { question, object, method, name }.into(),
            Holder::Receiver { variable, .. } => AskedVar { question, object, var: variable }.into(),
        }
    }

    fn answer(&self, number: usize, note: Option<&'static str>, run: &mut Rerun<'_>) -> Result<Option<Draft>> {
        let Some((proof, way)) = run.prove(Answered { question: Some(&*number.to_string()) }, &SPINE)? else {
            return Ok(None);
        };
        // The last step only says which version of the variable answers the question.
        let (answered, steps) = way.split_last().expect("a proof has a conclusion");
        let Some(Holds { var: version, .. }) = answered.find::<Holds>() else {
            bail!("`Answered` must follow from `Holds`");
        };
        let object = run.describe(&self.object);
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
        Ok(Some(Draft { claim, links: flow::links(run, steps, last), note, proof }))
    }
}
