//! Streams inside text, fields and chunks. The files in `tests/reported/wrappers` hold one invented log.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};

use crate::{Shell, gzip, log};

fn reported(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/reported/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn causes(shell: &Shell) -> Vec<Value> {
    shell.run("check f --json").exits(1).json()["causes"].as_array().unwrap().clone()
}

fn codes(shell: &Shell) -> Vec<String> {
    causes(shell).iter().map(|cause| cause["code"].as_str().unwrap().into()).collect()
}

/// The commands that `check` suggests, without the program's name.
fn suggested(shell: &Shell) -> Vec<String> {
    let report = shell.run("check f").text();
    report.lines().filter_map(|line| line.strip_prefix("try: lzscope ")).map(Into::into).collect()
}

fn chunked(body: &[u8]) -> Vec<u8> {
    let mut message = b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n".to_vec();
    for chunk in body.chunks(300) {
        message.extend(format!("{:X};name=\"v\"\r\n", chunk.len()).bytes());
        message.extend([chunk, b"\r\n"].concat());
    }
    [&message[..], b"0\r\nExpires: never\r\n\r\n"].concat()
}

#[test]
fn each_reported_wrapper_is_named_and_both_suggested_commands_give_the_log() {
    for (cause, names) in [
        ("url-field", "url.txt"),
        ("base64-text", "plus-as-space.txt base64-pieces.txt"),
        ("json-field", "in-a-field.json buffer.json"),
        ("escaped-text", "escapes.json bytea.txt wire-log.txt"),
        ("hex-text", "buffer.txt c-rows.txt wireshark.txt netty.txt tcpdump.txt"),
        ("hex-text", "hexdump.txt xxd-e.txt"),
        ("dump-text", "od.txt"),
        ("chunked", "chunked.bin"),
    ] {
        for name in names.split(' ') {
            let mut plain = reported("large.plain");
            if cause != "chunked" {
                plain.truncate(700);
            }
            let shell = Shell::new().with("f", reported(&format!("wrappers/{name}")));
            assert_eq!(codes(&shell), [cause], "{name}");
            for command in suggested(&shell) {
                shell.run(&command).exits(0);
            }
            assert!(shell.run("decode repaired").bytes() == plain, "{name}");
            assert!(shell.read("plain") == plain, "{name}");
        }
    }
}

#[test]
fn wrappers_stack() {
    let stream = gzip(&log(300));
    let wire_line = |line: &[u8]| {
        let data: String = line.iter().map(|byte| format!("[{byte:#x}]")).collect();
        format!("12:00:01 DEBUG http-outgoing-0 << \"{data}\"\n")
    };
    let in_json = |value: Value| json!({ "id": 7, "data": { "items": [value] } }).to_string();
    let percent = |bytes: &[u8]| percent_encode(bytes, NON_ALPHANUMERIC).to_string();
    let signed: Vec<i8> = stream.iter().map(|byte| byte.cast_signed()).collect();
    for (text, expected) in [
        (chunked(&stream).chunks(90).map(wire_line).collect(), &["escaped-text", "chunked"][..]),
        (in_json(STANDARD.encode(chunked(&stream)).into()), &["json-field", "chunked"]),
        (STANDARD.encode(in_json(json!(signed))), &["base64-text", "json-field"]),
        (in_json(in_json(URL_SAFE_NO_PAD.encode(&stream).into()).into()), &["json-field"]),
        (percent(&stream), &["percent-encoded"]),
        (format!("INFO {{'body': '{}', 'ms': 3,}}", STANDARD.encode(&stream)), &["base64-text"]),
        (format!("{}  \n \n", stream.escape_ascii()), &["escaped-text"]),
        (format!("INFO got {} in 3 ms", in_json(hex::encode(&stream).into())), &["json-field"]),
        (json!(format!("b'{}'", stream.escape_ascii())).to_string(), &["escaped-text", "hex-text"]),
        (format!("/a?z={}&n=1", STANDARD.encode(&stream).replace('+', " ")), &["url-field"]),
        (format!("POST /a HTTP/1.1\r\nHost: a\r\n\r\nn=1&z={}", percent(&stream)), &["url-field"]),
        (percent(STANDARD.encode(&stream).as_bytes()), &["base64-text"]),
        (format!("GET /a?n=1&z={} HTTP/1.1", percent(&stream)), &["url-field"]),
    ] {
        let shell = Shell::new().with("f", text);
        assert_eq!(codes(&shell), expected);
        shell.run("repair f -o out").exits(0).says("verified");
        assert!(shell.read("out") == stream, "{expected:?}");
    }
}

#[test]
fn several_streams_are_named_and_none_is_picked() {
    let [first, second] = [10, 20].map(|lines| STANDARD.encode(gzip(&log(lines))));
    for (text, names) in [
        (json!({ "a": first, "b": [{ "c": second }] }).to_string(), "'a', 'b[0].c'"),
        (format!("{{\"a\":\"{first}\"}}\n{{\"a\":\"{second}\"}}\n"), "'[0].a', '[1].a'"),
        (format!("{{\"a\":\"{first}\",\"a\":\"{second}\"}}"), "'a', 'a#2'"),
        (format!("https://example.org/?a={first}&a={second}"), "'a', 'a#2'"),
        (format!("got ({first}), then ({second})"), "2 words of base64"),
    ] {
        let shell = Shell::new().with("f", text);
        assert_eq!(codes(&shell), ["several-streams"]);
        shell.run("repair f -o out").exits(1).says(names);
        assert_eq!(shell.names(), ["f"]);
    }
}

#[test]
fn what_is_cut_short_is_said_to_be_and_can_be_salvaged() {
    let node = format!("<Buffer {} ... 9 more bytes>", hex::encode(&gzip(&log(300))[..900]));
    let dump = &reported("wrappers/od.txt")[..700];
    let field = &reported("wrappers/in-a-field.json")[..300];
    for text in [&chunked(&gzip(&log(300)))[..900], node.as_bytes(), dump, field] {
        let shell = Shell::new().with("f", text);
        let causes = causes(&shell);
        assert!(causes[0]["message"].as_str().unwrap().contains("cut short"), "{causes:?}");
        assert_eq!(causes[1]["code"], "cut-off");
        shell.run(&suggested(&shell)[0]).exits(1);
        let salvaged = shell.read("salvaged");
        assert!(salvaged.len() > 100);
        assert!(log(300).starts_with(&salvaged) || reported("large.plain").starts_with(&salvaged));
    }
}

#[test]
fn bytes_after_a_chunked_body_leave_the_repair_unverified() {
    let shell = Shell::new().with("f", chunked(&gzip(&log(30))).repeat(2));
    shell.run("repair f -o out").exits(0).says("after the body").says("checked only in part");
}

#[test]
fn text_without_a_stream_is_explained_as_a_guess() {
    let words = "0000000 1234 5678 9abc def0 1234 5678 9abc def0\n0000010\n";
    for (text, why) in [
        (STANDARD.encode(log(9)), "not compressed"),
        (json!({ "body": STANDARD.encode(log(9)) }).to_string(), "not compressed"),
        (words.into(), "the order is ambiguous"),
    ] {
        let shell = Shell::new().with("f", text);
        shell.run("repair f -o out").exits(1).says("a guess").says(why);
    }
}

#[test]
fn ordinary_text_gets_no_cause() {
    for text in [
        r#"{"name":"a","version":"1.0.0","list":[0,1,0,2],"key":"q83vEjRWeJCrze8SNFZ4kA=="}"#,
        "https://example.org/search?q=two+words%21&page=2",
        "int main() { printf(\"\\033[1m%d\\n\", 1); }\n",
        "1\na\n2\nbc\n3\nend\n",
        "These are some words with spaces between them",
    ] {
        assert_eq!(codes(&Shell::new().with("f", text)), [""; 0], "{text}");
    }
}

#[test]
fn decode_names_the_flags_for_a_value_that_is_text() {
    let deflated = Shell::new().pipe(&log(20), "encode -c deflate").bytes();
    let value = percent_encode(STANDARD.encode(deflated).as_bytes(), NON_ALPHANUMERIC).to_string();
    let shell = Shell::new().with("f", value);
    shell.run("decode f").exits(1).says("--input-encoding base64 --from deflate");
    assert_eq!(shell.run("decode f --input-encoding base64 --from deflate").bytes(), log(20));
}
