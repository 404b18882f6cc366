//! Why a method is reachable, and why one method calls another.

use anyhow::{Result, bail};
use whither_datalog::message::abridged;

use super::chain::{Chain, Draft, Link};
use super::objects::{self, Holder, Question};
use super::places::{OUTSIDE, is_forwarder_of_callbacks, short};
use super::rerun::{Rerun, Step, rerun};
use crate::relations::stored::{
    Alloc, ApplicationCode, Initializer, Initializes, InitializesFirst, Invocation, JvmUses, Main, Root,
};
use crate::relations::why::{AskedCaller, Decides, Guess, GuessedUse, Leads, Runs, Used};
use crate::relations::{any, name};
use crate::{Method, Store};

const SPINE: [&str; 3] = [name::<Runs>(), name::<Used>(), name::<Leads>()];
/// How many callees a message lists.
const MAX_LISTED: usize = 20;

impl Store {
    /// A way from an entry point to `method`.
    pub fn why_reachable(&self, method: &str) -> Result<Chain> {
        let store = if self.quiet_method(method).is_ok() { self.clone() } else { self.entered()? };
        let method = store.method(method)?.name;
        rerun(&store, "methods", &[], |run| {
            let Some((proof, way)) = run.prove(Runs { method: Some(&*method), ..any() }, &SPINE)? else {
                bail!(
                    "no way leads to {method}; `whither why DIR not-reachable` says where the trail ends, and \
                     `whither query DIR unresolved` lists what the analysis could not follow"
                );
            };
            Ok(Draft { claim: format!("{method} is reachable"), links: links(run, &way), note: None, proof }.into())
        })
    }

    /// The way to a call, and then that of each receiver that decides its target.
    pub fn why_calls(&self, caller: &str, callee: &str) -> Result<Vec<Chain>> {
        let (caller, callee) = (self.method_with_code(caller)?, self.method(callee)?.name);
        let (callees, caller) = (self.callees_of(caller.id)?, caller.name);
        if callees.iter().all(|it| it.signature() != callee) {
            let listed = abridged(callees.iter().map(Method::signature), MAX_LISTED);
            bail!(
                "{caller} does not call {callee}; its callees are:{}",
                if callees.is_empty() { " none" } else { &listed }
            );
        }
        let application = self.member_texts::<ApplicationCode>()?;
        let (chain, questions) = rerun(self, "calls", &[AskedCaller { method: &caller }.into()], |run| {
            let Some((proof, way)) = run.prove(Leads { target: Some(&*callee), ..any() }, &SPINE)? else {
                bail!("{caller} calls {callee}, but the stored calls do not show how");
            };
            let leads = way.iter().filter(|step| step.conclusion::<Leads>().is_some());
            let (mut calls, mut questions) = (leads.filter_map(Step::find::<Invocation>), Vec::new());
            while let Some(Invocation { call, mut target, .. }) = calls.next() {
                let receivers = run.select(Decides { call: Some(call), target: Some(target), ..any() });
                // The forwarder of callbacks calls the target on its own receiver.
                if is_forwarder_of_callbacks(target) {
                    target = calls.next().map_or(target, |onward| onward.target);
                }
                if let Some(best) = receivers.into_iter().min_by_key(|it| objects::rank(&it.object, &application)) {
                    let holder =
                        Holder::Receiver { call: call.to_owned(), target: target.to_owned(), variable: best.base };
                    questions.push(Question { object: best.object, holder });
                }
            }
            let claim = format!("{caller} calls {callee}");
            Ok((Draft { claim, links: links(run, &way), note: None, proof }.into(), questions))
        })?;
        Ok([chain].into_iter().chain(objects::explain(self, &questions)?).collect())
    }
}

/// A call that a summary makes is told as one of the JDK's method, and the forwarder of callbacks is left out.
fn links(run: &mut Rerun<'_>, way: &[Step<'_>]) -> Vec<Link> {
    let (mut links, mut jdk_call, mut guess) = (Vec::new(), None, None);
    for step in way {
        let Some(Invocation { caller, call, target }) = step.find::<Invocation>() else {
            links.extend(link(run, step));
            continue;
        };
        if !is_forwarder_of_callbacks(caller) {
            jdk_call = run.origin_of(call);
        }
        guess = guess.or(run.first(Guess { call: Some(call), target: Some(target), ..any() }));
        if is_forwarder_of_callbacks(target) {
            continue;
        }
        let (place, mut text) = match jdk_call.as_ref().map(|call| run.jdk_call(call)) {
            Some((place, name)) => (place, format!("{} is called back by {name}", short(target))),
            None => (run.place(call), format!("calls {}", short(target))),
        };
        if let Some(Guess { reason, .. }) = guess.take() {
            text += &format!(" (a guess: {reason})");
        }
        links.push(Link::new("call", place, text));
    }
    links
}

/// The link of a step that is no call.
fn link(run: &mut Rerun<'_>, step: &Step<'_>) -> Option<Link> {
    let (kind, place, text) = if let Some(Initializes { method, class }) = step.find::<Initializes>() {
        let is_guess = run.holds(GuessedUse { method: Some(method), class: Some(class) });
        let mark = if is_guess { " (a guess: it is found by reflection)" } else { "" };
        ("use", run.within(method), format!("uses the class {class}{mark}"))
    } else if let Some(Initializer { class, method }) = step.find::<Initializer>() {
        ("initializer", run.start(method), format!("runs when {class} is initialised"))
    } else if let Some(Alloc { method, object, .. }) = step.find::<Alloc>() {
        let finalizer = short(step.conclusion::<Runs>()?.method);
        let text = format!("allocates a {}, on which the JVM calls {finalizer}", run.type_of(object));
        ("finalizer", run.within(method).or(run.site(object)), text)
    } else if let Some(Main { class, method }) = step.find::<Main>() {
        ("entry", run.start(method), format!("the program starts in {class}"))
    } else if step.has::<InitializesFirst>() || step.has::<JvmUses>() {
        return None;
    } else {
        let method = step.conclusion::<Runs>()?.method;
        let text = if step.has::<Root>() {
            "the program starts here"
        } else if method == OUTSIDE {
            "stands for the callers of the program"
        } else {
            "the JVM calls this method"
        };
        ("entry", run.start(method), text.to_owned())
    };
    Some(Link::new(kind, place, text))
}
