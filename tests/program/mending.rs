//! Repairs of one byte, of two bits, and from other copies.

use crate::{Shell, gzip, log};

fn zeroed(stream: &[u8], at: usize) -> Vec<u8> {
    [&stream[..at], &[0; 200], &stream[at + 200..]].concat()
}

#[test]
fn a_lost_byte_is_named_and_put_back() {
    let sound = gzip(&log(600));
    let shell = Shell::new().with("bad.gz", [&sound[..1500], &sound[1501..]].concat());
    assert!(
        shell.run("check bad.gz").exits(1).text().contains("cause[byte-error]: one byte was lost")
    );
    shell.run("repair bad.gz -o out").exits(0).says("before byte 0x5d").says("verified");
    assert!(shell.read("out") == sound);
}

#[test]
fn copies_are_joined() {
    let sound = gzip(&log(600));
    let shell = Shell::new().with("a", zeroed(&sound, 500)).with("b", zeroed(&sound, 1500));
    shell.run("repair a --merge b -o out").exits(0).says("differ in 2 places").says("verified");
    assert!(shell.read("out") == sound);
}

#[test]
fn copies_that_do_not_help_write_nothing() {
    let sound = gzip(&log(600));
    let shell = Shell::new()
        .with("a", zeroed(&sound, 500))
        .with("same", zeroed(&sound, 500))
        .with("overlapping", zeroed(&sound, 600))
        .with("other", log(20));
    let names = shell.names();
    shell.run("repair a --merge overlapping -o out").exits(1).says("nothing was written");
    shell.run("repair a --merge same -o out").exits(2).says("a and same are identical");
    shell.run("repair a --merge other -o out").exits(2).says("too little in common");
    shell.run("repair a --merge absent -o out").exits(2).says("cannot read absent");
    shell.run("repair a --merge overlapping -f -o ./overlapping").exits(2).says("never changes");
    assert_eq!(shell.names(), names);
}
