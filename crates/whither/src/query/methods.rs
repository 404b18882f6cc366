//! The stored method that a question is about.

use anyhow::Result;
use rustc_hash::FxHashSet;

use super::Store;
use crate::java::naming;

#[derive(Clone)]
pub(crate) struct Method {
    pub(super) id: u32,
    pub(crate) name: String,
    pub(super) is_reachable: bool,
}

impl Store<'_> {
    /// The reachable or application method called `asked`. It says so if it is not reachable.
    pub(crate) fn method(&self, asked: &str) -> Result<Method> {
        let (reachable, application) = (self.relation("Reachable")?, self.relation("Application")?);
        let texts = self.texts(&reachable, 0)?;
        let [reachable, application] =
            [reachable, application].map(|it| it.rows(&[]).flat_map(|row| it.last(row)).collect::<FxHashSet<u32>>());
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
            eprintln!("note: {name} is not reachable");
        }
        Ok(Method { id, name, is_reachable })
    }
}
