//! Annotations with their values. The JVM runs a class in which these are damaged, so what cannot be read is passed over.

use std::borrow::Cow;

use super::MAX_DEPTH;
use crate::classfile::{Class, Declaration, Malformed, Pool, Reader, descriptor};

/// An annotation that reflection can see. Classes are named with slashes.
#[derive(Default)]
pub(crate) struct Annotation<'a> {
    pub(crate) class: Cow<'a, str>,
    /// The strings among its values, each after the name of its element.
    pub(crate) texts: Vec<(Cow<'a, str>, Cow<'a, str>)>,
    /// The classes among its values, and among those of the annotations in it.
    pub(crate) classes: Vec<Cow<'a, str>>,
}

impl Class {
    /// The annotations of a member, or else of the class.
    pub(crate) fn annotation_values(&self, member: Option<&Declaration>) -> Vec<Annotation<'_>> {
        let offset = member.map_or(self.attributes, |member| member.attributes);
        let Ok(Some(mut reader)) = self.attribute_at(offset, b"RuntimeVisibleAnnotations") else { return Vec::new() };
        reader.list(|reader| Annotation::read(reader, self.pool(), 0)).unwrap_or_default()
    }

    /// The annotations of each parameter of a method, or nothing (JVMS §4.7.18).
    pub(crate) fn parameter_annotations(&self, method: &Declaration) -> Vec<Vec<Annotation<'_>>> {
        let read = || {
            let mut reader = self.attribute(method, b"RuntimeVisibleParameterAnnotations").ok()??;
            let (listed, all) = (usize::from(reader.u8().ok()?), descriptor::method(&method.descriptor).ok()?.0.len());
            // The parameters that the compiler adds to a constructor come first, and are not listed.
            let mut lists = Vec::from_iter((listed..all).map(|_| Vec::new()));
            for _ in 0..listed {
                lists.push(reader.list(|reader| Annotation::read(reader, self.pool(), 0)).ok()?);
            }
            Some(lists)
        };
        read().unwrap_or_default()
    }
}

fn class_name(descriptor: Cow<'_, str>) -> Cow<'_, str> {
    match descriptor {
        Cow::Borrowed(text) => descriptor::class_name(text).into(),
        Cow::Owned(text) => descriptor::class_name(&text).to_owned().into(),
    }
}

impl<'a> Annotation<'a> {
    fn read(reader: &mut Reader<'_>, pool: Pool<'a>, depth: usize) -> Result<Self, Malformed> {
        let mut annotation = Self { class: class_name(pool.text(reader.u16()?)?), ..Self::default() };
        for _ in 0..reader.u16()? {
            let element = reader.u16()?;
            annotation.value(element, reader, pool, depth + 1)?;
        }
        Ok(annotation)
    }

    fn value(&mut self, element: u16, reader: &mut Reader<'_>, pool: Pool<'a>, depth: usize) -> Result<(), Malformed> {
        match reader.u8()? {
            _ if depth > MAX_DEPTH => return Err("its annotations nest too deeply".to_owned()),
            b'@' => self.classes.extend(Self::read(reader, pool, depth)?.classes),
            b'[' => _ = reader.list(|reader| self.value(element, reader, pool, depth + 1))?,
            b's' => self.texts.push((pool.text(element)?, pool.text(reader.u16()?)?)),
            b'c' => self.classes.push(class_name(pool.text(reader.u16()?)?)),
            b'e' => _ = reader.take(4)?,
            _ => _ = reader.take(2)?,
        }
        Ok(())
    }
}
