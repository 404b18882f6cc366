//! Class files, parsed as far as their members. Code is parsed when a method is reached, which is
//! about a third of the methods of the classes that an analysis loads.

mod code;
pub(crate) mod descriptor;
pub(crate) mod generics;
mod metadata;
mod page;
mod pool;
mod reader;
mod relatives;
mod smap;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use whither_store::MappedFile;

pub(crate) use self::code::Code;
pub(crate) use self::metadata::Annotation;
pub(crate) use self::page::Page;
pub(crate) use self::pool::Pool;
pub use self::pool::{Constant, Dynamic, Member};
pub use self::reader::Malformed;
pub(crate) use self::reader::Reader;
pub(crate) use self::relatives::type_arguments;
pub(crate) use self::smap::SourceMap;

/// The major version of Java 25, the newest whose instructions are known.
pub(crate) const NEWEST_VERSION: u16 = 69;
/// How many times the size of a class file the names of its members and interfaces may have. Constants are
/// shared, so a small file can stand for gigabytes of them.
const MAX_EXPANSION: usize = 32;
pub(crate) const OBJECT: &str = "java/lang/Object";

/// The bytes of a class file.
pub(crate) enum Bytes {
    Owned(Vec<u8>),
    Mapped(Arc<MappedFile>, Range<usize>),
}

impl std::ops::Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Owned(bytes) => bytes,
            Self::Mapped(file, range) => &file[range.clone()],
        }
    }
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

/// Access flags.
#[derive(Clone, Copy)]
pub(crate) struct Flags(u16);

impl Flags {
    pub(crate) const PUBLIC: u16 = 0x1;
    pub(crate) const PRIVATE: u16 = 0x2;
    pub(crate) const PROTECTED: u16 = 0x4;
    pub(crate) const STATIC: u16 = 0x8;
    pub(crate) const FINAL: u16 = 0x10;
    pub(crate) const SYNCHRONIZED: u16 = 0x20;
    pub(crate) const VOLATILE: u16 = 0x40;
    pub(crate) const VARARGS: u16 = 0x80;
    pub(crate) const NATIVE: u16 = 0x100;
    pub(crate) const INTERFACE: u16 = 0x200;
    pub(crate) const ABSTRACT: u16 = 0x400;
    pub(crate) const MODULE: u16 = 0x8000;

    /// Whether any of `flags` is set.
    pub(crate) fn has(self, flags: u16) -> bool {
        self.0 & flags != 0
    }
}

/// A class or interface.
pub struct Class {
    pub(crate) name: Box<str>,
    pub(crate) version: u16,
    pub(crate) flags: Flags,
    pub(crate) superclass: Option<Box<str>>,
    pub(crate) interfaces: Vec<Box<str>>,
    /// Sorted by name and descriptor, as are the methods.
    pub(crate) fields: Vec<Declaration>,
    pub(crate) methods: Vec<Declaration>,
    source_file: Option<Box<str>>,
    /// Where its code is in the page, if it was compiled from a JSP.
    places: OnceLock<Box<page::Places>>,
    /// The offset of each bootstrap method.
    bootstraps: Vec<usize>,
    /// The offset of its attributes.
    attributes: usize,
    offsets: Vec<u32>,
    bytes: Bytes,
}

/// A field or method of a [`Class`].
pub struct Declaration {
    pub(crate) flags: Flags,
    pub(crate) name: Box<str>,
    pub(crate) descriptor: Box<str>,
    /// The offset of its attributes.
    attributes: usize,
    signature: OnceLock<String>,
}

impl Class {
    /// Parses the bytes of a class file.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, Malformed> {
        Self::parse(Bytes::Owned(bytes))
    }

    pub(crate) fn parse(bytes: Bytes) -> Result<Self, Malformed> {
        let mut reader = Reader::new(&bytes, 0);
        if reader.u32() != Ok(0xCAFE_BABE) {
            return Err("it does not start with the bytes CA FE BA BE".to_owned());
        }
        let version = reader.u32()? as u16;
        let offsets = pool::scan(&mut reader)?;
        let pool = Pool { bytes: &bytes, offsets: &offsets };
        let (flags, name) = (Flags(reader.u16()?), pool.class(reader.u16()?)?.into());
        let superclass = Some(reader.u16()?).filter(|&index| index != 0).map(|index| pool.class(index)).transpose()?;
        let mut room = MAX_EXPANSION * bytes.len();
        let mut keep = |text: Cow<'_, str>| {
            let too_long = || format!("the names in it expand to more than {MAX_EXPANSION} times its size");
            room = room.checked_sub(text.len()).ok_or_else(too_long)?;
            Ok(text.into())
        };
        let interfaces = reader.list(|reader| keep(pool.class(reader.u16()?)?))?;
        let fields = declarations(&mut reader, pool, &mut keep)?;
        let (methods, own_attributes) = (declarations(&mut reader, pool, &mut keep)?, reader.at);
        methods.iter().try_for_each(|method| descriptor::method(&method.descriptor).map(drop))?;
        let (mut source_file, mut bootstraps) = (None, Vec::new());
        attributes(&mut reader, pool, |name, mut value| {
            match name {
                b"SourceFile" => source_file = Some(pool.text(value.u16()?)?.into()),
                b"BootstrapMethods" => {
                    bootstraps = value.list(|reader| {
                        let start = reader.at;
                        reader.u16().and_then(|_| reader.list(Reader::u16)).map(|_| start)
                    })?;
                }
                _ => {}
            }
            Ok(())
        })?;
        let superclass = superclass.map(Into::into);
        Ok(Self {
            name,
            version,
            flags,
            superclass,
            interfaces,
            fields,
            methods,
            source_file,
            places: OnceLock::new(),
            bootstraps,
            attributes: own_attributes,
            offsets,
            bytes,
        })
    }

    /// Its name, with slashes.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its methods.
    pub fn methods(&self) -> &[Declaration] {
        &self.methods
    }

    /// Its fields.
    pub fn fields(&self) -> &[Declaration] {
        &self.fields
    }

    /// The name of one of its members in facts and messages.
    pub fn signature<'a>(&self, member: &'a Declaration) -> &'a str {
        member.signature.get_or_init(|| descriptor::signature(&self.name, &member.name, &member.descriptor))
    }

    pub(crate) fn pool(&self) -> Pool<'_> {
        Pool { bytes: &self.bytes, offsets: &self.offsets }
    }

    pub(crate) fn is_interface(&self) -> bool {
        self.flags.has(Flags::INTERFACE)
    }

    pub(crate) fn package(&self) -> &str {
        self.name.rsplit_once('/').map_or("", |parts| parts.0)
    }

    /// Its superclass and its own interfaces.
    pub(crate) fn parents(&self) -> impl Iterator<Item = &str> {
        self.superclass.iter().chain(&self.interfaces).map(|name| &**name)
    }

    /// The file that it was compiled from, or else its own.
    pub(crate) fn file(&self) -> Cow<'_, str> {
        let own = || format!("{}.class", self.name.rsplit('/').next().unwrap_or(&self.name)).into();
        self.source_file.as_deref().map_or_else(own, Cow::Borrowed)
    }

    /// The file that the lines of the method at `index` are in. For a JSP that is a path within the web application.
    pub(crate) fn file_of(&self, index: usize) -> Cow<'_, str> {
        self.places.get().map_or_else(|| self.file(), |places| places.file(index).into())
    }

    pub(crate) fn method(&self, name: &str, descriptor: &str) -> Option<&Declaration> {
        find(&self.methods, name, descriptor)
    }

    pub(crate) fn field(&self, name: &str, descriptor: &str) -> Option<&Declaration> {
        find(&self.fields, name, descriptor)
    }

    /// The method and static arguments of a bootstrap.
    pub(crate) fn bootstrap(&self, index: u16) -> Result<(Member<'_>, Vec<Constant<'_>>), Malformed> {
        let offset =
            self.bootstraps.get(usize::from(index)).ok_or_else(|| format!("there is no bootstrap method {index}"))?;
        let mut reader = Reader::new(&self.bytes, *offset);
        let Constant::MethodHandle(_, method) = self.pool().constant(reader.u16()?)? else {
            return Err(format!("bootstrap method {index} is not a method handle"));
        };
        Ok((method, reader.list(|reader| self.pool().constant(reader.u16()?))?))
    }

    /// The classes that a method declares that it throws.
    pub(crate) fn exceptions(&self, method: &Declaration) -> Result<Vec<Cow<'_, str>>, Malformed> {
        match self.attribute(method, b"Exceptions")? {
            Some(mut declared) => declared.list(|reader| self.pool().class(reader.u16()?)),
            None => Ok(Vec::new()),
        }
    }

    /// The value of the member's attribute called `wanted`.
    pub(crate) fn attribute(&self, member: &Declaration, wanted: &[u8]) -> Result<Option<Reader<'_>>, Malformed> {
        self.attribute_at(member.attributes, wanted)
    }

    fn attribute_at(&self, offset: usize, wanted: &[u8]) -> Result<Option<Reader<'_>>, Malformed> {
        let mut found = None;
        attributes(&mut Reader::new(&self.bytes, offset), self.pool(), |name, value| {
            if name == wanted {
                found = Some(value);
            }
            Ok(())
        })?;
        Ok(found)
    }
}

fn find<'a>(members: &'a [Declaration], name: &str, descriptor: &str) -> Option<&'a Declaration> {
    members
        .binary_search_by_key(&(name, descriptor), |member| (&member.name, &member.descriptor))
        .ok()
        .map(|index| &members[index])
}

fn declarations<'a>(
    reader: &mut Reader<'a>,
    pool: Pool<'a>,
    mut keep: impl FnMut(Cow<'a, str>) -> Result<Box<str>, Malformed>,
) -> Result<Vec<Declaration>, Malformed> {
    let mut members = reader.list(|reader| {
        let (flags, name, descriptor) =
            (Flags(reader.u16()?), keep(pool.text(reader.u16()?)?)?, keep(pool.text(reader.u16()?)?)?);
        let member = Declaration { flags, name, descriptor, attributes: reader.at, signature: OnceLock::new() };
        attributes(reader, pool, |_, _| Ok(())).map(|()| member)
    })?;
    members.sort_by(|a, b| (&a.name, &a.descriptor).cmp(&(&b.name, &b.descriptor)));
    Ok(members)
}

fn attributes<'a>(
    reader: &mut Reader<'a>,
    pool: Pool<'a>,
    mut visit: impl FnMut(&[u8], Reader<'a>) -> Result<(), Malformed>,
) -> Result<(), Malformed> {
    (0..reader.u16()?).try_for_each(|_| visit(pool.bytes(reader.u16()?)?, reader.sized()?))
}
