//! The stored method that a question is about.

use anyhow::{Result, anyhow, bail};

use super::Store;
use crate::java::asked::Asked;
use crate::java::naming;

#[derive(Clone)]
pub(crate) struct Method {
    pub(super) id: u32,
    pub(crate) name: String,
    pub(crate) is_reachable: bool,
    /// It is the JDK's, and its code is not analysed.
    pub(crate) is_summarised: bool,
    /// If the question is about the moment after a line, that line.
    pub(crate) line: Option<u16>,
    /// If they are known, the name and an SSA version of each variable that has a value then.
    pub(crate) versions: Option<Vec<(String, String)>>,
}

impl Store<'_> {
    /// The reachable or application method called `asked`. It says so if it is not reachable.
    pub(crate) fn method(&self, asked: &str) -> Result<Method> {
        let (reachable, application) = (self.members("Reachable")?, self.members("Application")?);
        let texts = self.texts(&self.relation("Reachable")?, 0)?;
        let for_each_known = |visit: &mut dyn FnMut(u32, &str)| {
            texts.for_each(|id, name| {
                if reachable.contains(&id) || application.contains(&id) {
                    visit(id, name);
                }
            });
        };
        let (id, name) =
            self.find_method(asked, "neither a method of the application nor a reachable one", for_each_known)?;
        let is_reachable = reachable.contains(&id);
        if !is_reachable {
            tell!("note: {name} is not reachable");
        }
        let is_summarised = self.is_summarised() && !application.contains(&id);
        Ok(Method { id, name, is_reachable, is_summarised, line: None, versions: None })
    }

    /// As [`naming::find`]. Where the JDK is summarised, a method that is not among the `methods` may still run.
    pub(crate) fn find_method<K: Ord>(
        &self,
        asked: &str,
        absent: &str,
        methods: impl Fn(&mut dyn FnMut(K, &str)),
    ) -> Result<(K, String)> {
        if !self.is_summarised() || naming::fits_any(asked, &methods) {
            return naming::find(asked, absent, methods);
        }
        let asked = asked.trim();
        if self.jdk().is_ok_and(|jdk| Asked::new(asked).is_in(&jdk)) {
            bail!(self.not_analysed(&format!("{asked}, which the application does not call itself")));
        }
        let otherwise = self.not_analysed("whether it runs");
        naming::find(asked, "not a method of the application, nor one that it calls", methods)
            .map_err(|error| anyhow!("{error}\nif it is the JDK's, this is {otherwise}"))
    }
}
