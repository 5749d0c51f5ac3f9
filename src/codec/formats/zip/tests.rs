use memchr::memmem::find;

use crate::codec::testing::{ZipStyle, codec, prose, zip};
use crate::codec::{Decoded, Error, FaultCode, Options};

const STYLES: [ZipStyle; 3] = [ZipStyle::Plain, ZipStyle::Descriptors, ZipStyle::Zip64];

fn archive(style: ZipStyle) -> (Vec<u8>, Vec<u8>) {
    let text = prose(1, 2000);
    (
        zip(style, &[("a.txt", &text), ("empty", b""), ("../b.raw", b"stored")]),
        [&text[..], b"stored"].concat(),
    )
}

fn read(file: &[u8]) -> Decoded {
    codec("zip").decode(file, &Options::default()).unwrap()
}

#[test]
fn entries_are_read_in_order_whatever_surrounds_them() {
    for (file, plain) in STYLES.map(archive) {
        for (before, after) in [("", ""), ("#!/bin/sh\n", ""), ("", "junk")] {
            let decoded = read(&[before.as_bytes(), &file, after.as_bytes()].concat());
            assert_eq!((decoded.faults, decoded.ledger.checksums_held), (vec![], 3));
            assert!(decoded.bytes == plain);
            let expected = [(before, FaultCode::LeadingData), (after, FaultCode::TrailingData)];
            let expected =
                expected.into_iter().filter(|(bytes, _)| !bytes.is_empty()).map(|(_, code)| code);
            assert!(decoded.warnings.iter().map(|warning| warning.code).eq(expected));
        }
    }
}

#[test]
fn without_a_directory_the_local_headers_are_walked() {
    for (file, plain) in STYLES.map(archive) {
        let decoded = read(&file[..find(&file, b"PK\x01\x02").unwrap()]);
        assert_eq!(
            decoded.faults.iter().map(|fault| fault.code).collect::<Vec<_>>(),
            [FaultCode::Truncated]
        );
        assert!(decoded.bytes == plain);
    }
}

#[test]
fn an_archive_inside_a_cut_off_one_is_only_an_entry() {
    let inner = archive(ZipStyle::Plain).0;
    let outer = zip(ZipStyle::Plain, &[("inner.raw", &inner)]);
    let inner_end = find(&outer, &inner).unwrap() + inner.len();
    for end in [inner_end, inner_end + 1, outer.len() - 30] {
        let decoded = read(&outer[..end]);
        assert!(decoded.bytes == inner);
        assert_eq!(
            decoded.faults.iter().map(|fault| fault.code).collect::<Vec<_>>(),
            [FaultCode::Truncated]
        );
    }
    let mut headless = outer.clone();
    headless[..8].fill(0);
    assert!(!read(&headless).is_sound());
}

#[test]
fn joined_archives_are_all_read_and_never_pass_for_one() {
    let ((first, plain), second) =
        (archive(ZipStyle::Plain), zip(ZipStyle::Plain, &[("two", b"2")]));
    let entries = &first[..find(&first, b"PK\x01\x02").unwrap()];
    for (start, code) in [(&first[..], FaultCode::ExtraStream), (entries, FaultCode::BadHeader)] {
        let decoded = read(&[start, &second].concat());
        assert!(decoded.bytes == [&plain[..], b"2"].concat());
        assert_eq!(decoded.faults.iter().map(|fault| fault.code).collect::<Vec<_>>(), [code]);
    }
}

#[test]
fn each_part_of_a_split_archive_is_named() {
    let file = archive(ZipStyle::Plain).0;
    let first_reason = |file: &[u8]| read(file).faults.first().map(|fault| fault.reason.clone());
    let mut last = file[500..].to_vec();
    let end = last.len() - 22;
    last[end + 4..end + 8].copy_from_slice(&[2, 0, 2, 0]);
    assert!(
        first_reason(&last)
            .unwrap()
            .starts_with("this file is the last of the 3 parts of a split archive")
    );
    assert!(crate::codec::detect::declared(&last, &Options::default()).is_some());
    assert!(
        first_reason(&[b"PK\x07\x08", &file[..500]].concat())
            .unwrap()
            .contains("the first part of a split")
    );
    for mark in [b"PK\x07\x08", b"PK00"] {
        let decoded = read(&[mark, &file[..]].concat());
        assert_eq!((decoded.faults, decoded.warnings), (vec![], vec![]));
    }
}

#[test]
fn a_name_is_decoded_from_the_unicode_field_or_code_page_437() {
    let with_name = |name: &[u8], unicode_for: Option<&[u8]>| {
        let mut options = ::zip::write::FullFileOptions::default();
        // The writer keeps the real id for itself, so another stands in until the file is written.
        if let Some(old_name) = unicode_for {
            let field =
                [&[1][..], &crc32fast::hash(old_name).to_le_bytes(), "файл".as_bytes()].concat();
            options.add_extra_data(0xfeca, field, false).unwrap();
        }
        let mut writer = ::zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
        writer.start_file("NAME", options).unwrap();
        let mut file = writer.finish().unwrap().into_inner();
        for (from, to) in [(&b"NAME"[..], name), (b"\xca\xfe", b"\x75\x70")] {
            while let Some(at) = find(&file, from) {
                file[at..at + to.len()].copy_from_slice(to);
            }
        }
        file
    };
    let has = |file: &[u8], name: &str| {
        codec("zip")
            .decode(file, &Options { entry: Some(name.into()), ..Options::default() })
            .is_ok()
    };
    let name = b"caf\x82";
    assert!(has(&with_name(name, None), "café") && has(&with_name(name, None), r"caf\x82"));
    assert!(has(&with_name(name, Some(name)), "файл"));
    let renamed = with_name(name, Some(b"older"));
    assert!(has(&renamed, "café") && !has(&renamed, "файл"));
}

#[test]
fn one_entry_can_be_chosen() {
    let file = archive(ZipStyle::Descriptors).0;
    let entry = |name: &str| {
        codec("zip").decode(&file, &Options { entry: Some(name.into()), ..Options::default() })
    };
    assert_eq!(entry("../b.raw").unwrap().bytes, b"stored");
    assert_eq!(
        entry("c").unwrap_err(),
        Error::NoSuchEntry("c".into(), "; it has a.txt, empty, ../b.raw".into())
    );
}

#[test]
fn each_rule_has_its_fault() {
    let file = archive(ZipStyle::Plain).0;
    let directory = find(&file, b"PK\x01\x02").unwrap();
    let first_fault = |changes: &[(usize, u8)]| {
        let mut file = file.clone();
        changes.iter().for_each(|&(at, mask)| file[at] ^= mask);
        let fault = read(&file).faults.remove(0);
        (fault.code.name(), fault.reason)
    };
    let names = "the local header names 'b.txt', but the directory 'a.txt'";
    assert_eq!(first_fault(&[(30, 3)]), ("header-mismatch", names.into()));
    assert_eq!(first_fault(&[(directory + 8, 1)]).0, "header-mismatch");
    assert!(first_fault(&[(18, 3)]).1.starts_with("the stored compressed size is"));
    let mut other_flags = file.clone();
    other_flags[directory + 9] ^= 8;
    assert_eq!(read(&other_flags).warnings[0].code, FaultCode::HeaderMismatch);
    assert_eq!(
        first_fault(&[(6, 1), (directory + 8, 1)]),
        ("unsupported", "'a.txt' is encrypted".into())
    );
    let bzip2 = first_fault(&[(8, 4), (directory + 10, 4)]);
    assert_eq!(bzip2, ("unsupported", "'a.txt' uses method 12, bzip2, which is not read".into()));
    assert_eq!(first_fault(&[(14, 1)]).0, "checksum");
    assert_eq!(first_fault(&[(directory + 16, 1)]).0, "checksum");
    assert_eq!(first_fault(&[(directory + 24, 1)]).0, "size");
    assert_eq!(first_fault(&[(directory + 42, 1)]).0, "bad-header");
    assert_eq!(first_fault(&[(0, 1)]).0, "bad-header");
}
