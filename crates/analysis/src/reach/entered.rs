//! The results of `sharp` with the code of the dependencies analysed.
//!
//! They are made when a question first needs them, and are kept in a directory within the results.

use anyhow::{Context, Result};
use serde_json::Value;

use crate::{Analysis, ModelFiles, SHARP, Store, Subject, fingerprint};

impl Store {
    /// Results of the same program in which the dependencies are entered. These may be such results.
    pub(crate) fn entered(&self) -> Result<Self> {
        let about = self.about();
        let has_jars = about["dependencies"].as_array().is_some_and(|jars| !jars.is_empty());
        if about["dependencies_summarised"] != true || !has_jars {
            return Ok(self.clone());
        }
        let base = fingerprint::base(about, self.directory()).context("the dependencies are read again for this")?;
        let models = about["models"].as_array().into_iter().flatten().filter_map(Value::as_str);
        let models = ModelFiles {
            files: models.map(|it| base.join(it)).collect(),
            no_defaults: about["default_models"] == false,
        };
        let subject = Subject { enters_dependencies: true, ..Subject::stored(about, base) };
        let analysis = Analysis { name: SHARP.to_owned(), rules: self.rules.clone(), models, ..Analysis::new(subject) };
        let directory = self.directory().join("entered");
        analysis.run(&directory, &self.monitor, &mut |_| {})?;
        let mut entered = Self::open_fresh(&directory, &self.monitor)?;
        entered.rules = self.rules.clone();
        Ok(entered)
    }
}
