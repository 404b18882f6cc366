//! Zip files that `jar` would not write, and `java` runs all the same.

use super::kit::*;
use crate::support::{assert_contains, words};

/// How to write a zip whose entries are stored (APPNOTE, section 4.3).
#[derive(Clone, Copy, Default)]
struct Style<'a> {
    prefix: &'a [u8],
    /// Whether the offsets count the prefix.
    is_adjusted: bool,
    is_64: bool,
    has_wrong_checksums: bool,
    comment: &'a [u8],
    padding: &'a [u8],
}

/// Little-endian numbers, each with its width in bytes.
fn numbers(fields: &[(usize, usize)]) -> Vec<u8> {
    fields.iter().flat_map(|&(value, width)| (value as u64).to_le_bytes()[..width].to_vec()).collect()
}

fn write(files: &[File], style: Style<'_>) -> Vec<u8> {
    let origin = if style.is_adjusted { 0 } else { style.prefix.len() };
    let narrow = |value: usize| (if style.is_64 { 0xFFFF_FFFF } else { value }, 4);
    let (mut zip, mut directory) = (style.prefix.to_vec(), Vec::new());
    for (name, contents) in files {
        let mut checksum = flate2::Crc::new();
        checksum.update(contents);
        let checksum = checksum.sum() as usize ^ usize::from(style.has_wrong_checksums);
        let (size, offset) = (contents.len(), zip.len() - origin);
        let common = numbers(&[(45, 2), (0, 8), (checksum, 4)]);
        let local = numbers(&[(size, 4), (size, 4), (name.len(), 2), (0, 2)]);
        zip.extend([b"PK\x03\x04", &*common, &local, name.as_bytes(), contents].concat());

        let wide = numbers(&[(1, 2), (24, 2), (size, 8), (size, 8), (offset, 8)]);
        let extra = if style.is_64 { &wide[..] } else { &[] };
        let sizes = [narrow(size), narrow(size), (name.len(), 2), (extra.len(), 2), (0, 2), (0, 8), narrow(offset)];
        directory.extend([b"PK\x01\x02\x2d\0", &*common, &numbers(&sizes), name.as_bytes(), extra].concat());
    }
    let (count, size, offset) = (files.len(), directory.len(), zip.len() - origin);
    zip.extend(directory);
    if style.is_64 {
        let end = numbers(&[(44, 8), (45, 2), (45, 2), (0, 8), (count, 8), (count, 8), (size, 8), (offset, 8)]);
        zip.extend([b"PK\x06\x06", &*end, b"PK\x06\x07", &numbers(&[(0, 4), (offset + size, 8), (1, 4)])].concat());
    }
    let end = numbers(&[(0, 4), (count, 2), (count, 2), narrow(size), narrow(offset), (style.comment.len(), 2)]);
    [&zip[..], b"PK\x05\x06", &end, style.comment, style.padding].concat()
}

fn with_main(files: &[File]) -> Vec<File> {
    [&[manifest("Main-Class: Main"), class("Main")], files].concat()
}

#[test]
fn prefixes_comments_padding_and_zip64() {
    let (plain, prefix) = (Style::default(), &b"#!/bin/sh\nexec java -jar \"$0\"\n"[..]);
    let comment = &b"this PK\x05\x06 is not the record that ends the file"[..];
    let styles = [
        Style { prefix, ..plain },
        Style { prefix, is_adjusted: true, comment, ..plain },
        Style { is_64: true, comment, ..plain },
        Style { is_64: true, prefix, is_adjusted: true, ..plain },
        Style { padding: &[0; 600], ..plain },
    ];
    let desk = desk_with(&[]);
    for (number, style) in styles.into_iter().enumerate() {
        let jar = format!("{number}.jar");
        desk.write(&jar, write(&with_main(&[lib("Good")]), style));
        assert_both(&desk, &format!("-cp {jar} Main"), &jar, "Good");
    }
}

#[test]
fn a_wrong_checksum_is_a_warning() {
    let jar = write(&with_main(&[lib("Good")]), Style { has_wrong_checksums: true, ..Style::default() });
    assert_contains(&assert_jar(&desk_with(&[file("app.jar", jar)]), "app.jar", "Good"), &["checksum is wrong"]);
}

#[test]
fn the_last_of_equal_entries_counts_and_a_slash_is_the_last_resort() {
    let slashed = |mark| file("Lib.class/", lib(mark).1);
    let second_manifest = file("meta-inf/manifest.mf", manifest("Main-Class: Main\r\nClass-Path: lib.jar").1);
    let cases = [
        vec![lib("Lost"), lib("Good")],
        vec![slashed("Good")],
        vec![lib("Good"), slashed("Lost")],
        vec![second_manifest],
    ];
    let desk = desk_with(&[file("lib.jar", lib_jar("Good"))]);
    for files in cases {
        desk.write("app.jar", write(&with_main(&files), Style::default()));
        assert_both(&desk, "-cp app.jar Main", "app.jar", "Good");
    }
}

/// It is read an entry at a time, and not all at once.
#[test]
fn a_large_archive() {
    let files = with_main(&[file("model.bin", vec![0; 65 << 20]), lib("Good")]);
    assert_jar(&desk_with(&[file("app.jar", write(&files, Style::default()))]), "app.jar", "Good");
}

#[test]
fn a_truncated_archive_does_not_pass_for_a_jar_in_it() {
    let files = [file("BOOT-INF/lib/inner.jar", app("", &[lib("Lost")])), class("Main")];
    let whole = write(&files, Style::default());
    let desk = desk_with(&[file("cut.jar", &whole[..whole.len() - 200])]);
    assert_contains(&desk.refusal(&words("analyze cut.jar --jdk jdk")), &["cut.jar", "truncated"]);
}
