//! TamiFlex's logs of reflective calls: `kind;target;caller;line;metadata;count` on each line.

use std::path::Path;

use crate::Error;

/// A reflective call that a run made.
pub struct Logged {
    /// Such as `Method.invoke`.
    pub(crate) kind: String,
    /// A type or a signature.
    pub(crate) target: String,
    pub(crate) class: String,
    pub(crate) method: String,
    /// Or 0 for any.
    pub(crate) line: u32,
}

impl Logged {
    /// Reads a log.
    pub fn read(path: &Path) -> Result<Vec<Self>, Error> {
        let text = whither_store::text::read_lines(path)?;
        let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
        let at = |number: usize| format!("{}:{number}", path.display());
        lines.map(|(number, line)| Self::parse(line).map_err(|cause| Error::at(at(number), cause))).collect()
    }

    fn parse(line: &str) -> Result<Self, String> {
        let mut fields: Vec<String> = line.split(';').map(|field| field.trim().to_owned()).collect();
        // The name of an array of objects ends with a semicolon of its own.
        if fields.len() > 4 && fields[1].starts_with('[') && fields[2].is_empty() {
            fields.remove(2);
            fields[1].push(';');
        }
        if let Some(array) = fields.get_mut(1).filter(|it| it.starts_with('[')) {
            *array = crate::classfile::descriptor::java_name(array);
        }
        let expected = "expected `kind;target;class.method;line`, as in TamiFlex's refl.log";
        let [kind, target, caller, number, ..] = &fields[..] else { return Err(expected.to_owned()) };
        let (class, method) = caller.rsplit_once('.').ok_or(expected)?;
        let is_word = |c: char| c.is_ascii_alphanumeric() || ".*".contains(c);
        if !kind.contains('.') || !kind.chars().all(is_word) || fields.iter().any(|it| it.contains(char::is_control)) {
            return Err(expected.to_owned());
        }
        let line = if number.is_empty() { Ok(0) } else { number.parse::<i32>() };
        let line = line.map_err(|_| format!("`{number}` is not the number of a line"))?.max(0).cast_unsigned();
        Ok(Self { kind: kind.clone(), target: target.clone(), class: class.into(), method: method.into(), line })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn arrays_get_the_names_that_facts_have() {
        for (logged, name) in [("[I", "int[]"), ("[[Ljava.lang.String;", "java.lang.String[][]")] {
            assert_eq!(super::Logged::parse(&format!("Class.forName;{logged};Main.main;3;;1")).unwrap().target, name);
        }
    }
}
