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
            assert_eq!((decoded.faults, decoded.checksums_held), (vec![], 3));
            assert!(decoded.bytes == plain);
            assert_eq!(decoded.warnings.len(), usize::from(!after.is_empty()));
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
    let decoded = read(&outer[..outer.len() - 30]);
    assert!(decoded.bytes == inner && !decoded.is_sound());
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
    assert_eq!(first_fault(&[(6, 1)]), ("unsupported", "'a.txt' is encrypted".into()));
    let bzip2 = first_fault(&[(8, 4), (directory + 10, 4)]);
    assert_eq!(bzip2, ("unsupported", "'a.txt' uses method 12, bzip2, which is not read".into()));
    assert_eq!(first_fault(&[(14, 1)]).0, "checksum");
    assert_eq!(first_fault(&[(directory + 16, 1)]).0, "checksum");
    assert_eq!(first_fault(&[(directory + 24, 1)]).0, "size");
    assert_eq!(first_fault(&[(directory + 42, 1)]).0, "bad-header");
    assert_eq!(first_fault(&[(0, 1)]).0, "bad-header");
}
