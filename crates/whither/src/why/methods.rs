//! Why a method is reachable, and why one method calls another.

use anyhow::{Result, bail};

use super::Stored;
use super::chain::{Chain, Link};
use super::objects::{self, Holder, Question};
use super::places::{OUTSIDE, short};
use super::rerun::{Rerun, Statement, find, rerun};
use crate::message::abridged;

const SPINE: [&str; 3] = ["Runs", "Used", "Leads"];
/// How many callees a message lists.
const MAX_LISTED: usize = 20;

pub(crate) fn reachable(stored: &Stored<'_>, method: &str) -> Result<Vec<Chain>> {
    let method = stored.store.method(method)?.name;
    rerun(stored, "methods", &[], |run| {
        let Some(proof) = run.prove("Runs", &[None, Some(&method)])? else {
            bail!("no way leads to {method}; `whither query DIR unresolved` lists what the analysis could not follow");
        };
        let links = run.way(&proof, &SPINE).iter().filter_map(|step| link(run, step)).collect();
        Ok(vec![Chain::new(format!("{method} is reachable"), links, None, &proof)])
    })
}

/// The way to the call, and then that of each receiver that decides its target.
pub(crate) fn calls(stored: &Stored<'_>, caller: &str, callee: &str) -> Result<Vec<Chain>> {
    let store = &stored.store;
    let (caller, callee) = (store.method(caller)?.name, store.method(callee)?.name);
    let (callees, application) = (store.callees(&caller)?, store.member_texts("ApplicationCode")?);
    if callees.iter().all(|it| it.0 != callee) {
        let listed = abridged(callees.iter().map(|it| &*it.0), MAX_LISTED);
        bail!(
            "{caller} does not call {callee}; its callees are:{}",
            if callees.is_empty() { " none" } else { &listed }
        );
    }
    let (chain, questions) = rerun(stored, "calls", &[("AskedCaller", vec![caller.clone()])], |run| {
        let Some(proof) = run.prove("Leads", &[None, Some(&callee)])? else {
            bail!("{caller} calls {callee}, but the stored calls do not show how");
        };
        let (way, mut questions) = (run.way(&proof, &SPINE), Vec::new());
        for step in way.iter().filter(|step| step[0].0 == "Leads") {
            let Some([_, call, target]) = find(step, "Invocation") else { continue };
            let receivers = run.select("Decides", &[Some(call), Some(target), None, None]);
            questions.extend(receivers.iter().min_by_key(|it| objects::rank(&it[3], &application)).map(|it| {
                Question {
                    object: it[3].clone(),
                    holder: Holder::Receiver { call: call.clone(), target: target.clone(), variable: it[2].clone() },
                }
            }));
        }
        let links = way.iter().filter_map(|step| link(run, step)).collect();
        Ok((Chain::new(format!("{caller} calls {callee}"), links, None, &proof), questions))
    })?;
    Ok([chain].into_iter().chain(objects::explain(stored, &questions)?).collect())
}

fn link(run: &mut Rerun<'_>, step: &[Statement<'_>]) -> Option<Link> {
    let (has, subject) = (|name| find(step, name), &step[0].1[1]);
    let (kind, place, text) = if let Some([_, call, target]) = has("Invocation") {
        ("call", run.place(call), format!("calls {}", short(target)))
    } else if let Some([method, class]) = has("Initializes") {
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
