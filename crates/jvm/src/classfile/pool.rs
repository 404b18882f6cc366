//! The constant pool. Only the offsets of its entries are found in advance.

use std::borrow::Cow;
use std::fmt::Write;

use super::reader::{Malformed, Reader};

const UTF8: u8 = 1;
const INTEGER: u8 = 3;
const CLASS: u8 = 7;
const STRING: u8 = 8;
const FIELD: u8 = 9;
const METHOD: u8 = 10;
const INTERFACE_METHOD: u8 = 11;
const NAME_AND_TYPE: u8 = 12;
const METHOD_HANDLE: u8 = 15;
const METHOD_TYPE: u8 = 16;
const DYNAMIC: u8 = 17;
const INVOKE_DYNAMIC: u8 = 18;

/// A symbolic reference to a field or method.
#[derive(Clone, Debug)]
pub struct Member<'a> {
    /// The class that it is looked up in.
    pub class: Cow<'a, str>,
    /// Its name.
    pub name: Cow<'a, str>,
    /// Its descriptor.
    pub descriptor: Cow<'a, str>,
}

/// An `invokedynamic` call site or a dynamic constant.
#[derive(Clone, Debug)]
pub struct Dynamic<'a> {
    /// An index among the class's bootstrap methods.
    pub bootstrap: u16,
    /// The name that it passes to the bootstrap method.
    pub name: Cow<'a, str>,
    /// Its descriptor.
    pub descriptor: Cow<'a, str>,
}

/// A constant that can be loaded.
#[derive(Clone, Debug)]
pub enum Constant<'a> {
    /// An `int`.
    Integer(i32),
    /// Another primitive, with its descriptor.
    Primitive(&'static str),
    /// A string.
    String(Cow<'a, str>),
    /// A class or array type.
    Class(Cow<'a, str>),
    /// A method descriptor.
    MethodType(Cow<'a, str>),
    /// A kind of reference, from 1 to 9, and its target.
    MethodHandle(u8, Member<'a>),
    /// A value that a bootstrap method computes.
    Dynamic(Dynamic<'a>),
}

#[derive(Clone, Copy)]
pub(crate) struct Pool<'a> {
    pub(super) bytes: &'a [u8],
    /// Zero where there is no entry.
    pub(super) offsets: &'a [u32],
}

pub(super) fn scan(reader: &mut Reader<'_>) -> Result<Vec<u32>, Malformed> {
    let count = usize::from(reader.u16()?);
    let mut offsets = Vec::with_capacity(count);
    offsets.push(0);
    while offsets.len() < count {
        offsets.push(reader.at as u32);
        let len = match reader.u8()? {
            UTF8 => usize::from(reader.u16()?),
            CLASS | STRING | METHOD_TYPE | 19 | 20 => 2,
            METHOD_HANDLE => 3,
            INTEGER | 4 | FIELD..=NAME_AND_TYPE | DYNAMIC | INVOKE_DYNAMIC => 4,
            5 | 6 => {
                offsets.push(0);
                8
            }
            tag => {
                return Err(format!(
                    "constant {} has the unknown tag {tag}, at byte {}",
                    offsets.len() - 1,
                    reader.at - 1
                ));
            }
        };
        reader.take(len)?;
    }
    Ok(offsets)
}

impl<'a> Pool<'a> {
    fn entry(self, index: u16, what: &str, fits: impl Fn(u8) -> bool) -> Result<(u8, Reader<'a>), Malformed> {
        match self.offsets.get(usize::from(index)).map(|&offset| offset as usize) {
            Some(offset) if offset != 0 && fits(self.bytes[offset]) => {
                Ok((self.bytes[offset], Reader::new(self.bytes, offset + 1)))
            }
            _ => Err(format!("constant {index} is not {what}")),
        }
    }

    pub(super) fn bytes(self, index: u16) -> Result<&'a [u8], Malformed> {
        let (_, mut reader) = self.entry(index, "a text", |tag| tag == UTF8)?;
        let len = reader.u16()?;
        reader.take(len.into())
    }

    /// A name or descriptor. Control characters are escaped, so that it can be a field of a line.
    pub(crate) fn text(self, index: u16) -> Result<Cow<'a, str>, Malformed> {
        Ok(decode(self.bytes(index)?, false))
    }

    pub(crate) fn class(self, index: u16) -> Result<Cow<'a, str>, Malformed> {
        self.text(self.entry(index, "a class", |tag| tag == CLASS)?.1.u16()?)
    }

    fn name_and_type(self, index: u16) -> Result<(Cow<'a, str>, Cow<'a, str>), Malformed> {
        let (_, mut reader) = self.entry(index, "a name and type", |tag| tag == NAME_AND_TYPE)?;
        Ok((self.text(reader.u16()?)?, self.text(reader.u16()?)?))
    }

    pub(crate) fn member(self, index: u16) -> Result<Member<'a>, Malformed> {
        let (_, mut reader) =
            self.entry(index, "a field or method", |tag| matches!(tag, FIELD | METHOD | INTERFACE_METHOD))?;
        let (class, (name, descriptor)) = (self.class(reader.u16()?)?, self.name_and_type(reader.u16()?)?);
        Ok(Member { class, name, descriptor })
    }

    pub(crate) fn dynamic(self, index: u16) -> Result<Dynamic<'a>, Malformed> {
        let (_, mut reader) =
            self.entry(index, "a dynamic call site", |tag| matches!(tag, DYNAMIC | INVOKE_DYNAMIC))?;
        let (bootstrap, (name, descriptor)) = (reader.u16()?, self.name_and_type(reader.u16()?)?);
        Ok(Dynamic { bootstrap, name, descriptor })
    }

    pub(crate) fn constant(self, index: u16) -> Result<Constant<'a>, Malformed> {
        let (tag, mut reader) =
            self.entry(index, "a loadable constant", |tag| matches!(tag, INTEGER..=STRING | METHOD_HANDLE..=DYNAMIC))?;
        Ok(match tag {
            INTEGER => Constant::Integer(reader.u32()?.cast_signed()),
            4 => Constant::Primitive("F"),
            5 => Constant::Primitive("J"),
            6 => Constant::Primitive("D"),
            CLASS => Constant::Class(self.class(index)?),
            STRING => Constant::String(decode(self.bytes(reader.u16()?)?, true)),
            METHOD_TYPE => Constant::MethodType(self.text(reader.u16()?)?),
            METHOD_HANDLE => Constant::MethodHandle(reader.u8()?, self.member(reader.u16()?)?),
            _ => Constant::Dynamic(self.dynamic(index)?),
        })
    }
}

/// Decodes modified UTF-8, writing control characters and lone surrogates as `\uXXXX`. In a string
/// literal, backslashes and quotes are escaped too, so that different strings stay different.
fn decode(bytes: &[u8], is_literal: bool) -> Cow<'_, str> {
    let is_plain = |byte: u8| (b' '..0x7f).contains(&byte) & !(is_literal & matches!(byte, b'\\' | b'"'));
    if bytes.iter().fold(true, |all, &byte| all & is_plain(byte))
        && let Ok(text) = str::from_utf8(bytes)
    {
        return text.into();
    }
    let mut rest = bytes.iter().map(|&byte| u16::from(byte));
    let units = std::iter::from_fn(|| {
        let first = rest.next()?;
        let (lead, more) = match first {
            0xe0.. => (first & 0x0f, 2),
            0xc0.. => (first & 0x1f, 1),
            _ => (first, 0),
        };
        Some(rest.by_ref().take(more).fold(lead, |unit, byte| unit << 6 | byte & 0x3f))
    });
    let mut text = String::new();
    for decoded in char::decode_utf16(units) {
        let _ = match decoded {
            Ok(c @ ('\\' | '"' | '\n' | '\t' | '\r')) if is_literal => write!(text, "{}", c.escape_default()),
            Ok(c) if !c.is_control() => write!(text, "{c}"),
            _ => write!(text, "\\u{:04x}", decoded.map_or_else(|lone| lone.unpaired_surrogate().into(), u32::from)),
        };
    }
    text.into()
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn modified_utf8_decodes_to_one_line() {
        assert_eq!(decode(b"caf\xc3\xa9 \xed\xa0\xbd\xed\xb8\x80", false), "caf\u{e9} \u{1f600}");
        assert_eq!(decode(b"a\xc0\x80\t\xed\xa0\xbd", false), "a\\u0000\\u0009\\ud83d");
        assert_eq!(decode(b"\"\\n\n", true), "\\\"\\\\n\\n");
    }
}
