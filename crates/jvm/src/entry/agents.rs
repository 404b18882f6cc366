//! The agents that manifests name, and their methods that the JVM calls (see the package `java.lang.instrument`).

use rustc_hash::{FxHashMap, FxHashSet};

use super::Start;
use crate::ClassPath;
use crate::classfile::{Class, Flags};
use crate::classpath::{Launch, Source};
use crate::resolve::Found;

/// The descriptors of an agent's method, in the order in which the JVM tries them.
const DESCRIPTORS: [&str; 2] = ["(Ljava/lang/String;Ljava/lang/instrument/Instrumentation;)V", "(Ljava/lang/String;)V"];
const TRANSFORMER: &str = "java/lang/instrument/ClassFileTransformer";

struct Agent<'a> {
    launch: &'a Launch,
    class: &'a str,
    method: &'static str,
    is_started: bool,
}

impl ClassPath {
    /// A launcher's agent starts with its jar's main class. The other kinds need an option of `java`, which is taken to
    /// be given if the user names a jar that has an agent and no main class.
    fn agents(&self, start: &Start) -> Vec<Agent<'_>> {
        let has_agent =
            |it: &Launch| it.launcher_agent.is_some() || it.premain_agent.is_some() || it.attached_agent.is_some();
        if !self.launches.iter().any(has_agent) {
            return Vec::new();
        }
        let main = self.main_class(start);
        // An agent must not hide that the user has yet to choose among several main classes.
        let is_undecided = main.is_none() && !start.is_given() && !self.main_classes().is_empty();
        let dotted = |name: &Option<String>| name.as_ref().map(|name| name.replace('/', "."));
        let mut agents = Vec::new();
        for launch in &self.launches {
            let is_launched = main.is_some() && dotted(&launch.main) == dotted(&main);
            if let Some(class) = launch.launcher_agent.as_deref().filter(|_| is_launched) {
                agents.push(Agent { launch, class, method: "agentmain", is_started: true });
            }
            if launch.source != Source::Input {
                continue;
            }
            for (class, method) in [(&launch.premain_agent, "premain"), (&launch.attached_agent, "agentmain")] {
                let is_started = launch.main.is_none() && !is_undecided;
                agents.extend(class.as_deref().map(|class| Agent { launch, class, method, is_started }));
            }
        }
        agents
    }

    fn agent_method<'a>(&'a self, class: &'a Class, name: &str) -> Option<Found<'a>> {
        let declared = DESCRIPTORS.iter().find_map(|descriptor| class.method(name, descriptor));
        let inherited = || DESCRIPTORS.iter().find_map(|descriptor| self.resolve_method(&class.name, name, descriptor));
        declared.map(|member| Found { class, member }).or_else(inherited)
    }

    /// The methods that the JVM calls because of agents, each with the class that it is called on.
    pub(crate) fn agent_methods(&self, start: &Start) -> Vec<(&Class, Found<'_>)> {
        let mut methods = Vec::new();
        for agent in self.agents(start).into_iter().filter(|agent| agent.is_started) {
            let Some(class) = self.get(&agent.class.replace('.', "/")) else { continue };
            methods.extend(self.agent_method(class, agent.method).map(|method| (class, method)));
        }
        if !methods.is_empty() {
            methods.extend(self.transformer_methods());
        }
        methods
    }

    /// An agent gets a stand-in for its `Instrumentation`, which calls nothing back. So every transformer is started.
    fn transformer_methods(&self) -> Vec<(&Class, Found<'_>)> {
        let mut children: FxHashMap<&str, Vec<&Class>> = FxHashMap::default();
        for class in self.application() {
            class.parents().for_each(|parent| children.entry(parent).or_default().push(class));
        }
        let Some(interface) = self.peek(TRANSFORMER) else { return Vec::new() };
        let (mut methods, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![interface]);
        while let Some(class) = pending.pop() {
            pending.extend(children.get(&*class.name).into_iter().flatten().filter(|child| seen.insert(&child.name)));
            if class.flags.has(Flags::ABSTRACT) {
                continue;
            }
            for declared in &interface.methods {
                let method = self.resolve_method(&class.name, &declared.name, &declared.descriptor);
                methods.extend(method.map(|method| (class, method)));
            }
        }
        methods
    }

    /// Adds a warning for each agent that is not started, or has no method to start.
    pub fn warn_of_agents(&mut self, start: &Start) {
        let agents = self.agents(start);
        let mut warnings = Vec::new();
        for agent @ Agent { launch: Launch { place, .. }, class, method, .. } in &agents {
            let is_entry = start.entries.iter().any(|entry| entry.starts_with(&format!("<{class}: ")));
            let is_covered =
                is_entry || start.is_library || agents.iter().any(|it| it.is_started && it.class == *class);
            if !is_covered {
                warnings.push(format!("{place}: its agent is not started; to start it, add --entry {class}.{method}"));
            } else if agent.is_started {
                let found = self.peek(&class.replace('.', "/")).and_then(|class| self.agent_method(class, method));
                if found.is_none() {
                    warnings.push(format!("{place}: its agent cannot be started, since there is no {class}.{method}"));
                }
            }
        }
        self.warnings.extend(warnings);
    }
}
