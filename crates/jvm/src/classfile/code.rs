//! The `Code` attribute of a method, with its debugging tables.

use super::{Class, Declaration, Malformed, Reader, attributes};

/// An entry of the exception table.
pub(crate) struct Handler {
    pub(crate) covers: std::ops::Range<u32>,
    pub(crate) target: u32,
    /// The constant that names the caught class, or 0 for any.
    pub(crate) class: u16,
}

/// An entry of the table of local variables. They sort by slot and then by start.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Local {
    slot: u16,
    start: u32,
    end: u32,
    name: u16,
    descriptor: u16,
}

pub(crate) struct Code<'a> {
    pub(crate) max_locals: usize,
    pub(crate) bytes: &'a [u8],
    pub(crate) handlers: Vec<Handler>,
    /// Offsets and their lines, ascending.
    lines: Vec<(u16, u32)>,
    locals: Vec<Local>,
}

impl<'a> Code<'a> {
    /// `None` for an abstract or native method.
    pub(crate) fn of(class: &'a Class, method: &Declaration) -> Result<Option<Self>, Malformed> {
        let Some(mut reader) = class.attribute(method, b"Code")? else { return Ok(None) };
        let max_locals = usize::from(reader.u32()? as u16);
        let bytes = reader.sized()?.rest();
        if bytes.is_empty() || bytes.len() > usize::from(u16::MAX) {
            return Err(format!("a method cannot have {} bytes of code", bytes.len()));
        }
        let offset = |reader: &mut Reader<'_>| reader.u16().map(u32::from);
        let handlers = reader
            .list(|it| Ok(Handler { covers: offset(it)?..offset(it)?, target: offset(it)?, class: it.u16()? }))?;
        let (mut lines, mut locals) = (Vec::new(), Vec::new());
        attributes(&mut reader, class.pool(), |name, mut value| {
            match name {
                b"LineNumberTable" => lines.extend(value.list(|it| Ok((it.u16()?, it.u16()?.into())))?),
                b"LocalVariableTable" => locals.extend(value.list(|it| {
                    let (start, len, name, descriptor) = (offset(it)?, offset(it)?, it.u16()?, it.u16()?);
                    Ok(Local { slot: it.u16()?, start, end: start + len, name, descriptor })
                })?),
                _ => {}
            }
            Ok(())
        })?;
        lines.sort_by_key(|entry| entry.0);
        if let Some(places) = class.places.get()
            && let Some(index) = class.methods.element_offset(method)
        {
            places.translate(index, &mut lines);
        }
        locals.sort_unstable();
        Ok(Some(Self { max_locals, bytes, handlers, lines, locals }))
    }

    /// The source line of the instruction at `offset`, or 0.
    pub(crate) fn line(&self, offset: u32) -> u32 {
        let after = self.lines.partition_point(|entry| u32::from(entry.0) <= offset);
        after.checked_sub(1).map_or(0, |index| self.lines[index].1)
    }

    /// All its source lines.
    pub(super) fn lines(&self) -> impl Iterator<Item = u32> {
        self.lines.iter().map(|entry| entry.1)
    }

    /// For each entry of the table of local variables, the constants of its name and type, and its line.
    pub(crate) fn locals(&self) -> impl Iterator<Item = (u16, u16, u32)> {
        // A variable's range starts after the instruction that assigns it.
        self.locals.iter().map(|local| (local.name, local.descriptor, self.line(local.start.saturating_sub(1))))
    }

    /// The constant that names the variable in `slot` at `offset`, or that ends there.
    pub(crate) fn local_name(&self, slot: usize, offset: u32) -> Option<u16> {
        let after = self.locals.partition_point(|local| (usize::from(local.slot), local.start) <= (slot, offset));
        let local = &self.locals[after.checked_sub(1)?];
        (usize::from(local.slot) == slot && offset <= local.end).then_some(local.name)
    }
}
