//! The JSON of answers. Its keys and types are public: they may be added to, and never changed.

use serde_json::{Value, json};
use whither_analysis::{Chain, ChainStep, Finding, FlowStep, Gap, Method, Object, ObjectInContext, Place};
use whither_datalog::{Absence, Failure, Missing, Proof, ProofStep};

pub(crate) trait Json {
    fn json(&self) -> Value;
}

impl<T: Json> Json for [T] {
    fn json(&self) -> Value {
        self.iter().map(Json::json).collect()
    }
}

impl Json for Method {
    fn json(&self) -> Value {
        self.signature().into()
    }
}

impl Json for Object {
    fn json(&self) -> Value {
        match &self.file {
            Some(file) => json!({"object": self.name, "type": self.class, "file": file, "line": self.line}),
            None => json!({"object": self.name, "type": self.class}),
        }
    }
}

impl Json for ObjectInContext {
    fn json(&self) -> Value {
        let mut json = self.object.json();
        json["made_in"] = json!(self.made_in);
        json["held_in"] = json!(self.held_in);
        json["same_below"] = json!(self.same_below);
        json
    }
}

impl Json for Gap {
    fn json(&self) -> Value {
        json!({
            "kind": self.kind,
            "what": self.what,
            "application": self.is_application,
            "method": self.method.as_ref().map(Method::signature),
            "file": self.file,
            "line": self.line,
        })
    }
}

impl Json for Finding {
    fn json(&self) -> Value {
        let Place { file, line, method, .. } = &self.place;
        let mut json = json!({
            "kind": self.kind,
            "file": file,
            "line": line,
            "method": method.json(),
            "message": self.message,
            "details": Vec::from_iter(self.details()),
            "flow": self.flow.json(),
        });
        if let Some(confidence) = self.confidence() {
            json["confidence"] = json!(confidence.word());
            json["target"] = json!(self.target());
        }
        json
    }
}

impl Json for FlowStep {
    fn json(&self) -> Value {
        let Place { file, line, method, .. } = &self.place;
        json!({"file": file, "line": line, "method": method.json(), "text": self.text})
    }
}

/// It leaves out the proof.
impl Json for Chain {
    fn json(&self) -> Value {
        json!({"claim": self.claim, "note": self.note, "steps": self.steps.json()})
    }
}

impl Json for ChainStep {
    fn json(&self) -> Value {
        json!({
            "kind": self.kind,
            "file": self.file,
            "line": self.lines.first(),
            "other_lines": self.lines.get(1..).unwrap_or_default(),
            "method": self.method.json(),
            "text": self.text,
        })
    }
}

impl Json for Proof {
    fn json(&self) -> Value {
        let step = |(id, step): (usize, &ProofStep)| {
            json!({
                "id": id,
                "fact": step.fact,
                "relation": step.relation,
                "tuple": step.tuple,
                "reason": step.reason.to_string(),
                "rule": step.rule,
                "place": step.place,
                "premises": step.premises,
                "conditions": step.conditions,
                "subsumed": step.is_subsumed,
            })
        };
        self.steps.iter().enumerate().map(step).collect()
    }
}

impl Json for Absence {
    fn json(&self) -> Value {
        let missing = |(id, it): (usize, &Missing)| json!({"id": id, "fact": it.fact, "rules": it.failures.json()});
        self.missing.iter().enumerate().map(missing).collect()
    }
}

impl Json for Failure {
    fn json(&self) -> Value {
        json!({
            "rule": self.rule,
            "place": self.place,
            "has": self.has,
            "cause": self.cause.to_string(),
            "premise": self.premise,
            "present": self.present,
            "next": self.next,
            "exhaustive": self.is_exhaustive,
        })
    }
}
