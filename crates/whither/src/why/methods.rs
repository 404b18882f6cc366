//! Why a method is reachable, and why one method calls another.

use anyhow::{Result, bail};

use super::chain::{Chain, Link};
use super::objects::{self, Holder, Question};
use super::places::{OUTSIDE, is_forwarder_of_callbacks, short};
use super::rerun::{Rerun, Statement, find, rerun};
use crate::message::abridged;
use crate::query::Store;

const SPINE: [&str; 3] = ["Runs", "Used", "Leads"];
/// How many callees a message lists.
const MAX_LISTED: usize = 20;

pub(crate) fn reachable(store: &Store<'_>, method: &str) -> Result<Vec<Chain>> {
    let method = store.method(method)?.name;
    rerun(store, "methods", &[], |run| {
        let Some(proof) = run.prove("Runs", &[None, Some(&method)])? else {
            bail!("no way leads to {method}; `whither query DIR unresolved` lists what the analysis could not follow");
        };
        let way = run.way(&proof, &SPINE);
        let links = links(run, &way);
        Ok(vec![Chain::new(format!("{method} is reachable"), links, None, &proof)])
    })
}

/// The way to the call, and then that of each receiver that decides its target.
pub(crate) fn calls(store: &Store<'_>, caller: &str, callee: &str) -> Result<Vec<Chain>> {
    let (caller, callee) = (store.method_with_code(caller)?.name, store.method(callee)?.name);
    let (callees, application) = (store.callees(&caller)?, store.member_texts("ApplicationCode")?);
    if callees.iter().all(|it| it.0 != callee) {
        let listed = abridged(callees.iter().map(|it| &*it.0), MAX_LISTED);
        bail!(
            "{caller} does not call {callee}; its callees are:{}",
            if callees.is_empty() { " none" } else { &listed }
        );
    }
    let (chain, questions) = rerun(store, "calls", &[("AskedCaller", vec![caller.clone()])], |run| {
        let Some(proof) = run.prove("Leads", &[None, Some(&callee)])? else {
            bail!("{caller} calls {callee}, but the stored calls do not show how");
        };
        let (way, mut questions) = (run.way(&proof, &SPINE), Vec::new());
        let leads = way.iter().filter(|step| step[0].0 == "Leads");
        let mut calls = leads.filter_map(|step| find(step, "Invocation"));
        while let Some([_, call, first]) = calls.next() {
            let receivers = run.select("Decides", &[Some(call), Some(first), None, None]);
            // The forwarder of callbacks calls the target on its own receiver.
            let target = if is_forwarder_of_callbacks(first) { calls.next().map_or(first, |it| &it[2]) } else { first };
            questions.extend(receivers.iter().min_by_key(|it| objects::rank(&it[3], &application)).map(|it| {
                Question {
                    object: it[3].clone(),
                    holder: Holder::Receiver { call: call.clone(), target: target.clone(), variable: it[2].clone() },
                }
            }));
        }
        let links = links(run, &way);
        Ok((Chain::new(format!("{caller} calls {callee}"), links, None, &proof), questions))
    })?;
    Ok([chain].into_iter().chain(objects::explain(store, &questions)?).collect())
}

/// A call that a summary makes is told as one of the JDK's method, and the forwarder of callbacks is left out.
fn links(run: &mut Rerun<'_>, way: &[Vec<Statement<'_>>]) -> Vec<Link> {
    let (mut links, mut jdk_call) = (Vec::new(), None);
    for step in way {
        let Some([caller, call, target]) = find(step, "Invocation") else {
            links.extend(link(run, step));
            continue;
        };
        if !is_forwarder_of_callbacks(caller) {
            jdk_call = run.origin_of(call);
        }
        if is_forwarder_of_callbacks(target) {
            continue;
        }
        links.push(match jdk_call.as_ref().map(|call| run.jdk_call(call)) {
            Some((place, name)) => Link::new("call", place, format!("{} is called back by {name}", short(target))),
            None => Link::new("call", run.place(call), format!("calls {}", short(target))),
        });
    }
    links
}

/// The link of a step that is no call.
fn link(run: &mut Rerun<'_>, step: &[Statement<'_>]) -> Option<Link> {
    let (has, subject) = (|name| find(step, name), &step[0].1[1]);
    let (kind, place, text) = if let Some([method, class]) = has("Initializes") {
        ("use", run.within(method), format!("uses the class {class}"))
    } else if let Some([class, method]) = has("Initializer") {
        ("initializer", run.start(method), format!("runs when {class} is initialised"))
    } else if let Some([method, _, object]) = has("Alloc") {
        let text = format!("allocates a {}, on which the JVM calls {}", run.type_of(object), short(subject));
        ("finalizer", run.within(method).or(run.site(object)), text)
    } else if let Some([class, main]) = has("Main") {
        ("entry", run.start(main), format!("the program starts in {class}"))
    } else if has("InitializesFirst").is_some() || has("JvmUses").is_some() {
        return None;
    } else {
        let text = match has("Root") {
            Some(_) => "the program starts here",
            None if subject == OUTSIDE => "stands for the callers of the program",
            None => "the JVM calls this method",
        };
        ("entry", run.start(subject), text.to_owned())
    };
    Some(Link::new(kind, place, text))
}
