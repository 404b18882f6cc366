//! Writes class files and archives that `javac` and `jar` would not.

use std::io::Write;

/// A public class of Java 11 (JVMS §4). Its methods are static and have no branches.
#[derive(Default)]
pub struct ClassFile {
    constants: Vec<Vec<u8>>,
    names: [u16; 2],
    methods: Vec<Vec<u8>>,
    bootstraps: Vec<Vec<u8>>,
}

fn words(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_be_bytes()).collect()
}

fn counted(items: &[Vec<u8>]) -> Vec<u8> {
    [words(&[items.len() as u16]), items.concat()].concat()
}

impl ClassFile {
    /// A class without members.
    pub fn new(name: &str, parent: &str) -> Self {
        let mut class = Self::default();
        class.names = [class.class(name), if name == "java/lang/Object" { 0 } else { class.class(parent) }];
        class
    }

    /// Adds a constant that consists of indexes, and returns its own.
    pub fn constant(&mut self, tag: u8, indexes: &[u16]) -> u16 {
        self.raw([vec![tag], words(indexes)].concat())
    }

    fn raw(&mut self, constant: Vec<u8>) -> u16 {
        self.constants.push(constant);
        self.constants.len() as u16
    }

    /// Adds a text.
    pub fn text(&mut self, text: &str) -> u16 {
        self.raw([&[1], &*words(&[text.len() as u16]), text.as_bytes()].concat())
    }

    fn class(&mut self, name: &str) -> u16 {
        let name = self.text(name);
        self.constant(7, &[name])
    }

    fn name_and_type(&mut self, name: &str, descriptor: &str) -> u16 {
        let parts = [name, descriptor].map(|text| self.text(text));
        self.constant(12, &parts)
    }

    /// Adds a reference to a method.
    pub fn reference(&mut self, class: &str, name: &str, descriptor: &str) -> u16 {
        let parts = [self.class(class), self.name_and_type(name, descriptor)];
        self.constant(10, &parts)
    }

    /// Adds a dynamic call, or for a field's descriptor a dynamic constant, with a static bootstrap method.
    pub fn dynamic(&mut self, bootstrap: u16, arguments: &[u16], name: &str, descriptor: &str) -> u16 {
        let handle = self.raw([vec![15, 6], words(&[bootstrap])].concat());
        self.bootstraps.push([words(&[handle, arguments.len() as u16]), words(arguments)].concat());
        let parts = [self.bootstraps.len() as u16 - 1, self.name_and_type(name, descriptor)];
        self.constant(if descriptor.starts_with('(') { 18 } else { 17 }, &parts)
    }

    /// The index that the next constant will have.
    pub fn next_index(&self) -> u16 {
        self.constants.len() as u16 + 1
    }

    fn attribute(&mut self, name: &str, content: &[u8]) -> Vec<u8> {
        [&*words(&[self.text(name)]), &(content.len() as u32).to_be_bytes(), content].concat()
    }

    /// Adds a method. Its name and descriptor are indexes of texts.
    pub fn method(&mut self, name: u16, descriptor: u16, code: &[u8]) {
        let content = [&*words(&[8, 8]), &(code.len() as u32).to_be_bytes(), code, &[0; 4]].concat();
        let code = self.attribute("Code", &content);
        self.methods.push([words(&[9, name, descriptor, 1]), code].concat());
    }

    /// Adds `main`, which runs the code and returns.
    pub fn main(&mut self, code: &[u8]) {
        let [name, descriptor] = ["main", "([Ljava/lang/String;)V"].map(|text| self.text(text));
        self.method(name, descriptor, &[code, &[0xB1]].concat());
    }

    /// The file.
    pub fn bytes(mut self) -> Vec<u8> {
        let bootstraps = self.attribute("BootstrapMethods", &counted(&self.bootstraps));
        let head = words(&[0xCAFE, 0xBABE, 0, 55, self.next_index()]);
        let about = words(&[0x21, self.names[0], self.names[1], 0, 0]);
        [head, self.constants.concat(), about, counted(&self.methods), counted(&[bootstraps])].concat()
    }
}

/// An instruction with the index of a constant.
pub fn instruction(opcode: u8, index: u16) -> Vec<u8> {
    [vec![opcode], words(&[index]), if opcode == 0xBA { vec![0, 0] } else { Vec::new() }].concat()
}

/// A zip file with these names and contents.
pub fn zip(files: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for (name, content) in files {
        let file = archive.new_file(name.as_ref()).compression_method(rawzip::CompressionMethod::DEFLATE);
        let (mut entry, config) = file.start().unwrap();
        let mut writer = config.wrap(flate2::write::DeflateEncoder::new(&mut entry, flate2::Compression::fast()));
        writer.write_all(content.as_ref()).unwrap();
        let (encoder, descriptor) = writer.finish().unwrap();
        encoder.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}
