//! What frameworks read of a class's members beside annotations, and which methods the class refers to.

use crate::classfile::{Class, Code, Declaration, Flags, Member, descriptor};

const BRIDGE: u16 = 0x40;
const TRANSIENT: u16 = 0x80;
const SYNTHETIC: u16 = 0x1000;
const INVOKE_VIRTUAL: u8 = 0xb6;
const INVOKE_INTERFACE: u8 = 0xb9;

impl Declaration {
    /// Of a method: the compiler has made it to call one with more precise types.
    pub(crate) fn is_bridge(&self) -> bool {
        self.flags.has(BRIDGE)
    }

    /// Of a field.
    pub(crate) fn is_transient(&self) -> bool {
        self.flags.has(TRANSIENT)
    }

    pub(crate) fn is_synthetic(&self) -> bool {
        self.flags.has(SYNTHETIC)
    }
}

impl Class {
    /// The method of this class that a bridge calls. That call is the last instruction before the return.
    pub(crate) fn bridged(&self, bridge: &Declaration) -> Option<&Declaration> {
        if !bridge.is_bridge() {
            return None;
        }
        let index = match *Code::of(self, bridge).ok()??.bytes {
            [.., INVOKE_VIRTUAL, high, low, _] | [.., INVOKE_INTERFACE, high, low, _, 0, _] => [high, low],
            _ => return None,
        };
        let target = self.pool().member(u16::from_be_bytes(index)).ok()?;
        self.method(&target.name, &target.descriptor)
    }

    /// The names of a method's parameters, as far as `javac -parameters` or `javac -g` has kept them.
    pub(crate) fn parameter_names(&self, method: &Declaration) -> Vec<Option<String>> {
        let text = |index: u16| Some(self.pool().text(index).ok()?.into_owned());
        if let Ok(Some(mut reader)) = self.attribute(method, b"MethodParameters") {
            // Each has a name and flags.
            return (0..reader.u8().unwrap_or(0)).map(|_| text((reader.u32().ok()? >> 16) as u16)).collect();
        }
        let Ok(Some(code)) = Code::of(self, method) else { return Vec::new() };
        let (mut names, mut slot) = (Vec::new(), usize::from(!method.flags.has(Flags::STATIC)));
        for parameter in descriptor::method(&method.descriptor).unwrap_or_default().0 {
            names.push(code.local_name(slot, 0).and_then(text));
            slot += if matches!(parameter, "J" | "D") { 2 } else { 1 };
        }
        names
    }

    /// The indexes of the constants that have one of these tags (JVMS §4.4).
    fn constants(&self, tags: std::ops::RangeInclusive<u8>) -> impl Iterator<Item = u16> {
        let entries = (0..=u16::MAX).zip(&self.offsets).filter(|&(_, &offset)| offset != 0);
        entries.filter(move |&(_, &offset)| tags.contains(&self.bytes[offset as usize])).map(|(index, _)| index)
    }

    /// The texts among its constants that may have an expression or a query. Those of annotations are among them.
    pub(crate) fn expression_texts(&self) -> impl Iterator<Item = &str> {
        let texts = self.constants(1..=1).filter_map(|index| self.pool().bytes(index).ok());
        let is_likely = |text: &&[u8]| !text.starts_with(b"(") && (text.contains(&b'(') || text.contains(&b'{'));
        texts.filter(is_likely).filter_map(|text| str::from_utf8(text).ok())
    }

    /// The methods that its code may call.
    pub(crate) fn referenced_methods(&self) -> impl Iterator<Item = Member<'_>> {
        self.constants(10..=11).filter_map(|index| self.pool().member(index).ok())
    }

    /// The classes of the results of its dynamic calls, among which are the interfaces of its lambdas.
    pub(crate) fn dynamic_results(&self) -> impl Iterator<Item = String> {
        let calls = self.constants(18..=18).filter_map(|index| self.pool().dynamic(index).ok());
        calls.filter_map(|call| Some(descriptor::class_name(call.descriptor.rsplit_once(')')?.1).to_owned()))
    }
}
