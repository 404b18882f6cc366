//! What the results of `sharp` cannot tell, since the code of libraries is not analysed, and the command that can.

use std::path::Path;

use anyhow::{Result, anyhow};
use serde_json::Value;
use whither_datalog::WarningKind;
use whither_datalog::message::shell_word;

use super::Focus;
use crate::rules::SHARP;
use crate::{Store, fingerprint};

impl Store {
    /// Whether the JDK is summarised.
    pub fn is_summarised(&self) -> bool {
        self.about()["analysis"] == SHARP
    }

    /// Whether there are dependencies, and they are summarised too.
    pub fn summarises_dependencies(&self) -> bool {
        self.about()["dependencies_summarised"] == true && self.has_jars()
    }

    /// Whose code is summarised, to stand before a noun.
    pub fn summarised_owner(&self) -> &'static str {
        if self.summarises_dependencies() { "a library's" } else { "the JDK's" }
    }

    /// The command that analyses the same program with all of the JDK.
    pub fn full_analysis(&self) -> String {
        self.other_analysis("-a ci", "-ci")
    }

    /// The command that analyses the same program with its dependencies, and with the JDK summarised.
    pub fn entering_analysis(&self) -> String {
        self.other_analysis("-a sharp --enter-dependencies", "-entered")
    }

    /// It leaves these results as they are: the name of its own has a `suffix`.
    fn other_analysis(&self, options: &str, suffix: &str) -> String {
        let about = self.about();
        let words = ["inputs", "start_options"].into_iter().flat_map(|key| about[key].as_array()).flatten();
        let words = Vec::from_iter(words.filter_map(Value::as_str).map(shell_word)).join(" ");
        let quoted = |path: &Path| shell_word(&path.to_string_lossy());
        let elsewhere = fingerprint::other_directory(about, self.directory());
        let is_as_typed = elsewhere.is_none() && self.directory().file_name().is_some();
        let results = if is_as_typed { self.directory().to_owned() } else { fingerprint::real(self.directory()) };
        // The components have no slash at the end.
        let mut output = results.components().as_path().as_os_str().to_owned();
        output.push(suffix);
        let change = elsewhere.map(|directory| format!("cd {} && ", quoted(&directory))).unwrap_or_default();
        format!("{change}whither analyze {words} {options} -o {}", quoted(Path::new(&output)))
    }

    /// What to say of `what`, which lies behind the summaries.
    pub(crate) fn not_analysed(&self, what: &str) -> String {
        let full = self.full_analysis();
        if !self.summarises_dependencies() {
            return format!("not analysed: {what}, since `sharp` summarises the JDK; to analyse it, run: {full}");
        }
        format!(
            "not analysed: {what}, since `sharp` summarises the dependencies and the JDK\n\
             to analyse the dependencies, run: {}\nto analyse the JDK too, run: {full}",
            self.entering_analysis()
        )
    }

    /// Says that an answer leaves out `what`, if the JDK is summarised.
    pub fn note_summaries(&self, what: &str) {
        if self.is_summarised() {
            self.monitor.note(WarningKind::NotAnalysed, self.not_analysed(what));
        }
    }

    /// The method called `asked`, for a question about its code.
    pub(crate) fn method_with_code(&self, asked: &str) -> Result<Focus> {
        let method = self.method(asked)?;
        if method.is_summarised {
            return Err(anyhow!(self.not_analysed(&format!("the code of {}", method.name))));
        }
        Ok(method)
    }
}
