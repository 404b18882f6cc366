//! The results of `sharp` with the code of the dependencies analysed.
//!
//! They are made when a question first needs them, and are kept in a directory within the results.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use whither_datalog::WarningKind;
use whither_datalog::protect::RELATIONS_FILE;

use crate::relations::stored::{ApplicationCode, Invocation};
use crate::rules::add_generated;
use crate::supplier::Budget;
use crate::{Analysis, ModelFiles, Rules, SHARP, Store, Subject, fingerprint};

const DIRECTORY: &str = "entered";
/// The file there that says which results those go with.
const KEY_FILE: &str = "origin.txt";

/// The most methods of the dependencies that are analysed. Past this nearly all objects meet, and the time grows steeply.
const MOST_METHODS: isize = 16_000;
/// The depths that are tried within that budget, and the one that is taken whatever it costs.
const DEPTHS: [Option<u32>; 3] = [None, Some(9), Some(6)];
const LEAST_DEPTH: u32 = 3;

impl Store {
    pub(crate) fn has_jars(&self) -> bool {
        self.about()["dependencies"].as_array().is_some_and(|jars| !jars.is_empty())
    }

    /// Results of the same program in which the dependencies are entered. These may be such results.
    pub(crate) fn entered(&self) -> Result<Self> {
        if !self.summarises_dependencies() {
            return Ok(self.clone());
        }
        let (directory, key) = (self.directory().join(DIRECTORY), self.key()?);
        let key_file = directory.join(KEY_FILE);
        let has_own_rules = self.rules.changed().next().is_some();
        if !has_own_rules
            && std::fs::read_to_string(&key_file).is_ok_and(|then| then == key)
            && let Ok(entered) = self.with_relations_of(&directory)
        {
            return Ok(entered);
        }
        let analysis = self.entering().context("the dependencies are read again for this")?;
        self.monitor
            .note(WarningKind::NotAnalysed, "analysing the code of the dependencies, which `sharp` has summarised");
        // Results may lie where nothing can be written.
        if has_own_rules || !is_writable(&directory, &key_file) {
            let scratch = tempfile::tempdir().context("cannot make a temporary directory")?;
            return self.enter(&analysis, scratch.path());
        }
        let entered = self.enter(&analysis, &directory)?;
        std::fs::write(&key_file, key).with_context(|| key_file.display().to_string())?;
        Ok(entered)
    }

    /// It changes whenever these results are made again.
    fn key(&self) -> Result<String> {
        let written = self.directory().join(RELATIONS_FILE).metadata()?.modified().ok();
        Ok(format!("{} {written:?} {}\n", env!("CARGO_PKG_VERSION"), self.about()["fingerprint"]))
    }

    /// The analysis that made these results, but with the dependencies entered.
    fn entering(&self) -> Result<Analysis> {
        let about = self.about();
        let base = fingerprint::base(about, self.directory())?;
        ensure!(!fingerprint::is_stale(about, self.directory()), fingerprint::CHANGED);
        let paths = |key: &str| -> Vec<PathBuf> {
            about[key].as_array().into_iter().flatten().filter_map(Value::as_str).map(|it| base.join(it)).collect()
        };
        let rules = match about["rules"]["from"].as_str() {
            Some(copy) if self.rules.directory().is_none() => Rules::read(&base.join(copy))?,
            _ => self.rules.clone(),
        };
        Ok(Analysis {
            name: SHARP.to_owned(),
            rules,
            extra_rules: paths("extra_rules"),
            models: ModelFiles { files: paths("models"), no_defaults: about["default_models"] == false },
            ..Analysis::new(Subject { enters_dependencies: true, ..Subject::stored(about, base.clone()) })
        })
    }

    /// Tries ever smaller depths, until the methods are few enough.
    fn enter(&self, analysis: &Analysis, directory: &Path) -> Result<Self> {
        // The first analysis has given the warnings about the inputs.
        let (monitor, callbacks) = (self.monitor.without_warnings(), self.callbacks()?);
        let run = |depth: Option<u32>, budget: Option<&Budget>| {
            let mut input = analysis.program()?;
            let limit = depth.map(|calls| format!("DepthLimit({calls}).\n")).unwrap_or_default();
            add_generated(&mut input, "entering", &format!("#include \"entered.dl\"\n{limit}{callbacks}"));
            analysis.run_program(input, budget, directory, &monitor, &mut |_| {})?;
            self.with_relations_of(directory)
        };
        for depth in DEPTHS {
            let budget = Budget::new(MOST_METHODS);
            match run(depth, Some(&budget)) {
                Err(_) if budget.is_exceeded() => {}
                outcome => return outcome,
            }
        }
        run(Some(LEAST_DEPTH), None)
    }

    /// The facts of `CalledBack`: the user's code that the forwarders of callbacks run.
    fn callbacks(&self) -> Result<String> {
        let own = self.member_texts::<ApplicationCode>()?;
        let calls = self.relation::<Invocation>()?;
        let (callers, targets) = (calls.texts(|it| it.caller)?, calls.texts(|it| it.target)?);
        let edges = BTreeSet::from_iter(calls.select(&[]).map(|it| (it.caller, it.target)));
        let called =
            edges.into_iter().filter(|it| callers.get(it.0).contains(" $callbacks")).map(|it| targets.get(it.1));
        let called = BTreeSet::from_iter(called.filter(|method| own.contains(method)));
        Ok(called.iter().map(|method| format!("CalledBack({}).\n", Value::from(&**method))).collect())
    }
}

/// Empties the key, so that no earlier one can go with the results that are about to be written.
fn is_writable(directory: &Path, key_file: &Path) -> bool {
    std::fs::create_dir_all(directory).and_then(|()| std::fs::write(key_file, "")).is_ok()
}
