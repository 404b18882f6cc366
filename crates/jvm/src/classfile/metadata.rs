//! What classes say about themselves for other code to read: annotations, and a module's services and main class.

mod members;
mod values;

use std::borrow::Cow;

pub(crate) use self::values::Annotation;
use super::{Class, Declaration, Malformed, Reader};

/// How deep the values of annotations may nest.
const MAX_DEPTH: usize = 64;

impl Class {
    /// The descriptors of the annotations that a member, or else the class, has at run time.
    pub(crate) fn annotations(&self, member: Option<&Declaration>) -> Result<Vec<Cow<'_, str>>, Malformed> {
        let offset = member.map_or(self.attributes, |member| member.attributes);
        let Some(mut reader) = self.attribute_at(offset, b"RuntimeVisibleAnnotations")? else { return Ok(Vec::new()) };
        reader.list(|reader| self.pool().text(annotation(reader, 0)?))
    }

    /// Fails if [`Self::annotations`] would, for the class or any member.
    pub(crate) fn check_annotations(&self) -> Result<(), Malformed> {
        self.annotations(None)?;
        self.methods.iter().chain(&self.fields).try_for_each(|member| self.annotations(Some(member)).map(drop))
    }

    /// The main class of a `module-info` (JVMS §4.7.27).
    pub(crate) fn module_main_class(&self) -> Result<Option<Cow<'_, str>>, Malformed> {
        let Some(mut reader) = self.attribute_at(self.attributes, b"ModuleMainClass")? else { return Ok(None) };
        self.pool().class(reader.u16()?).map(Some)
    }

    /// Each service of a `module-info`, with a class that provides it.
    pub(crate) fn provides(&self) -> Result<Vec<[String; 2]>, Malformed> {
        let Some(mut reader) = self.attribute_at(self.attributes, b"Module")? else { return Ok(Vec::new()) };
        // Its name, flags and version; what it requires; what it exports and opens; and what it uses.
        reader.take(6)?;
        reader.list(|reader| reader.take(6))?;
        for _ in 0..2 {
            reader.list(|reader| reader.take(4).and_then(|_| reader.list(Reader::u16)))?;
        }
        reader.list(Reader::u16)?;
        let (mut pairs, mut room) = (Vec::new(), super::MAX_EXPANSION * self.bytes.len());
        for (service, providers) in reader.list(|reader| Ok((reader.u16()?, reader.list(Reader::u16)?)))? {
            for provider in providers {
                let pair = [self.pool().class(service)?, self.pool().class(provider)?];
                room = room.checked_sub(pair[0].len() + pair[1].len()).ok_or("its services have absurd names")?;
                pairs.push(pair.map(Cow::into_owned));
            }
        }
        Ok(pairs)
    }
}

/// Reads an annotation (JVMS §4.7.16), and returns the constant of its type.
fn annotation(reader: &mut Reader<'_>, depth: usize) -> Result<u16, Malformed> {
    let ty = reader.u16()?;
    reader.list(|reader| reader.u16().and_then(|_| value(reader, depth + 1)))?;
    Ok(ty)
}

fn value(reader: &mut Reader<'_>, depth: usize) -> Result<(), Malformed> {
    match reader.u8()? {
        _ if depth > MAX_DEPTH => Err(format!("its annotations nest more than {MAX_DEPTH} deep")),
        b'@' => annotation(reader, depth).map(drop),
        b'[' => reader.list(|reader| value(reader, depth + 1)).map(drop),
        b'e' => reader.take(4).map(drop),
        _ => reader.take(2).map(drop),
    }
}
