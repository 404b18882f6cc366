//! The stored method that a question is about.

use anyhow::Result;

use super::Store;
use crate::java::naming;

#[derive(Clone)]
pub(crate) struct Method {
    pub(super) id: u32,
    pub(crate) name: String,
    pub(crate) is_reachable: bool,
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
            naming::find(asked, "neither a method of the application nor a reachable one", for_each_known)?;
        let is_reachable = reachable.contains(&id);
        if !is_reachable {
            tell!("note: {name} is not reachable");
        }
        Ok(Method { id, name, is_reachable, line: None, versions: None })
    }
}
