//! The stored method that a question is about.

use anyhow::{Result, anyhow, bail};
use rustc_hash::FxHashMap;
use whither_datalog::WarningKind;

use crate::names::asked::Asked;
use crate::names::naming;
use crate::relations::stored::{Application, Reachable};
use crate::{Store, rerun, why};

/// A method, or the moment after one of its lines.
#[derive(Clone)]
pub(crate) struct Focus {
    pub(crate) id: u32,
    pub(crate) name: String,
    pub(crate) is_reachable: bool,
    /// It is the JDK's or a dependency's, and its code is not analysed.
    pub(crate) is_summarised: bool,
    /// If the question is about the moment after a line, that line.
    pub(super) line: Option<u16>,
    /// If they are known, the name and an SSA version of each variable that has a value then.
    pub(super) versions: Option<Vec<(String, String)>>,
}

impl Store {
    /// The id of each reachable or application method, by its signature.
    pub(crate) fn known_methods(&self) -> Result<&FxHashMap<String, u32>> {
        if let Some(known) = self.cache().methods.get() {
            return Ok(known);
        }
        let (reachable, application) = (self.members::<Reachable>()?, self.members::<Application>()?);
        let mut known = FxHashMap::default();
        self.relation::<Reachable>()?.texts(|it| it.method)?.for_each(|id, name| {
            if reachable.contains(&id) || application.contains(&id) {
                known.insert(name.to_owned(), id);
            }
        });
        Ok(self.cache().methods.get_or_init(|| known))
    }

    /// The reachable or application method called `asked`.
    pub(crate) fn quiet_method(&self, asked: &str) -> Result<Focus> {
        let known = self.known_methods()?;
        let for_each_known = |visit: &mut dyn FnMut(u32, &str)| known.iter().for_each(|(name, &id)| visit(id, name));
        let (id, name) = match known.get(asked) {
            Some(&id) => (id, asked.to_owned()),
            None => {
                self.find_method(asked, "neither a method of the application nor a reachable one", for_each_known)?
            }
        };
        let is_reachable = self.contains::<Reachable>(id)?;
        let is_summarised = self.is_summarised() && !self.contains::<Application>(id)?;
        Ok(Focus { id, name, is_reachable, is_summarised, line: None, versions: None })
    }

    /// The same, with a note if it is not reachable.
    pub(crate) fn method(&self, asked: &str) -> Result<Focus> {
        let method = self.quiet_method(asked)?;
        if !method.is_reachable {
            self.monitor.note(WarningKind::NotReachable, format!("{} is not reachable", method.name));
        }
        Ok(method)
    }

    /// The signature of the method called `asked`, for a question about its code.
    pub fn signature_with_code(&self, asked: &str) -> Result<String> {
        Ok(self.method_with_code(asked)?.name)
    }

    /// The method called `asked`, at the moment after the line if one is given.
    pub(super) fn method_at(&self, asked: &str, line: Option<u16>) -> Result<Focus> {
        let mut method = self.method_with_code(asked)?;
        self.move_to(line, &mut method)?;
        Ok(method)
    }

    /// Makes questions about `method` mean the moment after the line, if one is given.
    pub(super) fn move_to(&self, line: Option<u16>, method: &mut Focus) -> Result<()> {
        if let Some(line) = line
            && method.is_reachable
        {
            method.versions = Some(why::versions_at(self, &method.name, line)?);
            method.line = Some(line);
        }
        Ok(())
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
        let libraries = if self.summarises_dependencies() { rerun::reopen(self) } else { self.jdk() };
        if libraries.is_ok_and(|path| Asked::new(asked).is_in(&path)) {
            bail!(self.not_analysed(&format!("{asked}, which the application does not call itself")));
        }
        let otherwise = self.not_analysed("whether it runs");
        naming::find(asked, "not a method of the application, nor one that it calls", methods)
            .map_err(|error| anyhow!("{error}\nif it is {}, this is {otherwise}", self.summarised_owner()))
    }
}
