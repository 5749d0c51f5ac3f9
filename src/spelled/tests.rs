use super::*;

const BYTES: &[u8] = &[0x1f, 0x8b, 0x08, 0x00, 0xfb, 0xff];

fn read(spelling: Spelling, text: &str) -> Result<Vec<u8>, String> {
    spelling
        .read(text.as_bytes(), 1 << 20)
        .map(|spelled| spelled.bytes)
        .map_err(|error| error.to_string())
}

/// The text in each encoding and with each line end that an editor might save it in.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let mut forms = Vec::new();
    for text in ["\n", "\r\n", "\r"].map(|end| text.replace('\n', end)) {
        for text in [text.clone(), format!("\u{feff}{text}")] {
            forms.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            forms.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            forms.push(text.into_bytes());
        }
    }
    forms
}

#[test]
fn every_spelling_gives_the_same_bytes_however_it_is_saved() {
    let hex = [
        "1f8b0800fbff",
        "1F 8B 08\n00 FB FF\n",
        "[0x1f, 0x8B, 0X8, 0x0, 0xfb, 0xff]",
        r"b'\x1f\x8b\x08\x00\xfb\xff'",
        "1F-8B-08-00-FB-FF",
        "payload=1f8b0800fbff",
        "```text\n00000000: 1f8b 0800  ....\n00000004: fbff       ..\n```\n",
        "12:00:01 WARN body: 1f8b0800fbff\n",
        "new byte[] {(byte) 0x1f, (byte) 0x8b, 0x08, 0x00, (byte) 0xfb, (byte) 0xff}",
        "$ xxd a.gz\n00000000: 1f8b 0800  .{=}\n00000004: fbff       ..\n$ \n",
        "2026-01-02 12:00:01 DEBUG 00000000: 1f8b 0800  ....\n2026-01-02 12:00:01 DEBUG 00000004: fbff  ..\n",
        "1f:8b:08:00:fb:ff",
        "unsigned char data[] = {\n  0x1f, 0x8b, 0x08, 0x00, 0xfb, 0xff\n};\nunsigned int data_len = 6;\n",
        "00000000: 1f8b 0800  ab12\n00000004: fbff       ..\n",
        "00000000  1f 8b 08  00 fb ff   |ab cd.|\n00000006\n",
        "000000 1f 8b 08 00 fb ff\n000006\n",
    ];
    let base64 = [
        "H4sIAPv/",
        "H4sI\nAPv_\n",
        "\"H4sIAPv\\/\"",
        "H4sIAA==+/8",
        "body: H4sIAPv/",
        "```\nH4sIAPv/\n```",
        "data=H4sIAA==\n+/8=\n",
        "data:application/gzip;base64,H4sIAPv/",
    ];
    let decimal = ["31,139,8,0,251,255", "[31, -117, 8, 0, -5, -1]", "31\n139\n8\t0;251 255\n"];
    for (spelling, texts) in
        [(Spelling::Hex, &hex[..]), (Spelling::Base64, &base64), (Spelling::Decimal, &decimal)]
    {
        for text in texts {
            for form in saved_forms(text) {
                assert_eq!(
                    spelling.read(&form, 100).map(|spelled| spelled.bytes).as_deref(),
                    Ok(BYTES),
                    "{text}"
                );
            }
        }
    }
}

#[test]
fn no_piece_of_the_data_is_taken_for_a_label() {
    use Spelling::{Base64, Decimal, Hex};
    for (spelling, text) in [
        (Base64, "QUI=Q0Q="),
        (Base64, "QQ==QkNE"),
        (Base64, "QUI= Q0Q="),
        (Hex, "{ {0x41,0x42}, {0x43,0x44} }"),
        (Hex, "char rows[2][2] = { {0x41,0x42},\n{0x43,0x44} };"),
        (Hex, "0x41, {0x42}, {0x43}, 0x44"),
        (Hex, "41: 42: 43: 44"),
        (Hex, "b'A' b\"BC\"\nb'D'"),
        (Decimal, "{{65, 66}, {67, 68}}"),
    ] {
        assert_eq!(read(spelling, text).as_deref(), Ok(&b"ABCD"[..]), "{text}");
    }
    assert_eq!(read(Hex, "{0x1f, -0x75}").unwrap(), [0x1f, 0x8b]);
}

#[test]
fn what_is_set_aside_or_assumed_is_reported() {
    use Spelling::{Base64, Hex};
    for (spelling, text, notes) in [
        (Hex, "41 42", &[][..]),
        (Hex, "12:00 body: 4142", &["set aside '12:00 body:'"]),
        (
            Hex,
            "char a[] = {0x41};\nint n = 1;",
            &["set aside 'char a[] ='", "set aside 'int n = 1;'"],
        ),
        (
            Hex,
            "$ xxd a\n00000000: 4142  AB\nzz 4344",
            &["set aside 2 lines outside the dump, from '$ xxd a' on"],
        ),
        (Base64, "msg=H4sIAA==", &["set aside 'msg='"]),
        (Base64, "KEY=H4sIAA==", &["set aside 'KEY='"]),
        (Base64, "QUI=Q0Q=", &["joined 2 padded pieces"]),
        (
            Base64,
            "QUJDRB",
            &["dropped the spare bits of the last character, so the text may be cut short"],
        ),
    ] {
        assert_eq!(spelling.read(text.as_bytes(), 100).unwrap().notes, notes, "{text}");
    }
}

#[test]
fn the_text_column_shows_the_order_of_a_dumps_words() {
    for dump in [
        "00000000: 44434241 48474645  ABCDEFGH\n00000008:     4a49           IJ\n",
        "00000000: 41424344 45464748  ABCDEFGH\n00000008: 494a               IJ\n",
        "000000 4241 4443 4645 4847  >ABCDEFGH<\n000008 4a49                 >IJ<\n00000a\n",
        "0000: 41 42 43 44 45  46 47 48 49 4a   ABCDE FGHIJ\n",
        "0000: 41 42 43 44 45  46 47 48 49 4a\n",
        "  00000201  41 42 43 44  45 46 47 48   ABCD EFGH\n  00000209  49 4a   IJ\n",
        "\t0x0000:  4142 4344 4546 4748 494a  ABCDEFGHIJ\n",
    ] {
        assert_eq!(read(Spelling::Hex, dump).as_deref(), Ok(&b"ABCDEFGHIJ"[..]), "{dump}");
    }
}

#[test]
fn a_text_column_may_be_spaces_or_look_like_marks() {
    let half = "00 ".repeat(8);
    let zeros = format!(" 00000000  {half}  {half} 00000000 00000000\n 00000010\n");
    assert_eq!(read(Spelling::Hex, &zeros).unwrap(), [0; 16]);
    assert_eq!(
        read(Spelling::Hex, "00000000: 7c61 207c  |a |\n00000004: 2020   20     \n").unwrap(),
        b"|a |   "
    );
}

#[test]
fn text_that_could_be_read_in_two_ways_is_refused() {
    use Spelling::{Base64, Decimal, Hex};
    for (spelling, text, why) in [
        (Hex, "00000000: 00088c1f  ....", "reverses the bytes"),
        (Hex, "000000 8c1f 0008\n000004\n", "reverses the bytes"),
        (Hex, "0000000 8c1f 0008\n0000004\n", "reverses the bytes"),
        (Hex, "00000000: 01000001 01000010  AB", "another base"),
        (Hex, "00000000  61 62  |ab|\n*\n", "how often"),
        (Hex, "face: 1f8b", "a label or a part of the data"),
        (Hex, "1f8b=0800", "a label or a part of the data"),
        (Hex, "int a[] = {0x41}; int b[] = {0x42};", "'int' is not hex"),
        (Hex, "10x5", "is not hex"),
        (Hex, "```41 42\n43\n```", "is not hex"),
        (Decimal, "0000000  31 139\n0000002\n", "offset"),
        (Base64, "msg=QUJD", "a label or a part of the data"),
        (Base64, "data=QUJD\ndata=QUJD", "ends no whole piece"),
        (Base64, "QUJDAPv AAA 7w==", "put the + back"),
        (Base64, "H4sI PvAAA==", "put the + back"),
    ] {
        let result = read(spelling, text);
        assert!(result.as_ref().is_err_and(|error| error.contains(why)), "{text}: {result:?}");
    }
}

#[test]
fn a_python_literal_mixes_text_and_escapes() {
    assert_eq!(read(Spelling::Hex, r"b'\x1fab: =\n\\\''").unwrap(), b"\x1fab: =\n\\'");
}

#[test]
fn a_star_in_a_dump_repeats_the_line_before() {
    assert_eq!(
        read(Spelling::Hex, "00000000  61 62  |ab|\n*\n00000006  63  |c|\n00000007\n").unwrap(),
        b"abababc"
    );
    assert!(
        read(Spelling::Hex, "00000000  61 62  |ab|\n*\nfffffffe\n")
            .unwrap_err()
            .contains("--max-size")
    );
}

#[test]
fn errors_name_the_line_and_the_word() {
    assert_eq!(read(Spelling::Hex, "00\n0g").unwrap_err(), "line 2: '0g' is not hex");
    assert_eq!(
        read(Spelling::Hex, "1f8").unwrap_err(),
        "line 1: '1f8' has an odd number of hex digits"
    );
    assert!(
        read(Spelling::Hex, "00000000: 6162  ab\n00000004: 63  c")
            .unwrap_err()
            .contains("line missing")
    );
    assert!(read(Spelling::Decimal, "256").unwrap_err().starts_with("line 1: '256' is no byte"));
    assert_eq!(read(Spelling::Base64, "ab\u{1b}").unwrap_err(), "line 1: '\\u{1b}' is not base64");
    assert!(read(Spelling::Base64, "abcde").unwrap_err().contains("end missing"));
}

#[test]
fn a_dump_is_read_in_whichever_base_its_offsets_fit() {
    let bytes = b"\x1f\x8b\x08\x00 ";
    for dump in [
        "0000000 105437 000010 000040\n0000005\n",
        "0000000 037 213 010 000 040\n0000005\n",
        "0000000  31 139   8   0  32  >.... <\n0000005\n",
        "0000000   35615   00008   00032\n0000005\n",
        "0000000 037 213  \\b  \\0    \n0000005\n",
        "000000 8b1f 0008 0020  >.... <\n000005\n",
        " 037 213 010 000 040\n",
        "0000000\u{a0}037\u{a0}213 010 000 040\n0000005\n",
        " 037 213  \\b  \\0    \n",
        "00000000: 00011111 10001011 00001000 00000000 00100000  .... \n",
        " │\u{1b}[36m00000000\u{1b}[0m│ 1f 8b 08 00 20          ┊                         │•×•0    ┊        │\n",
    ] {
        for form in saved_forms(dump) {
            let spelled = Spelling::Dump.read(&form, 100).map(|spelled| spelled.bytes);
            assert_eq!(spelled.as_deref(), Ok(&bytes[..]), "{dump}");
        }
    }
}

#[test]
fn a_dump_that_fits_two_bases_is_refused() {
    let row = " 01".repeat(16);
    let error = read(Spelling::Dump, &format!("0000000{row}\n*\n0000100\n")).unwrap_err();
    assert!(error.contains("ambiguous"), "{error}");
}

#[test]
fn the_escapes_of_each_language_give_the_same_bytes() {
    for text in [
        r#""\u001f\u008b\n\"'""#,
        "\"\\u001f\u{8b}\\n\\\"'\"",
        r#"\037\213\012"'"#,
        r#"E'\037\213\n"'''"#,
        "char a[] = \"\\x1f\\213\"\n  \"\\n\\\"'\";\n",
        r#"{'body': b'\x1f\x8b\n"\'', 'n': 'two'}"#,
        "http-outgoing-0 >> \"GET\"\nhttp-outgoing-0 << \"[0x1f][0x8b][\\n]\"\nhttp-outgoing-0 << \"\"'\"\n",
    ] {
        assert_eq!(read(Spelling::Escaped, text).as_deref(), Ok(&b"\x1f\x8b\n\"'"[..]), "{text}");
    }
    assert!(read(Spelling::Escaped, r#"f("\x01", "\x02")"#).unwrap_err().contains("several"));
}

#[test]
fn text_in_a_legacy_code_page_is_read() {
    let spelled = Spelling::Hex.read(b"r\xe9ponse <Buffer\xa01f 8b>", 100).unwrap();
    assert_eq!(
        (spelled.bytes, spelled.notes),
        (vec![0x1f, 0x8b], vec!["set aside 'réponse'".into()])
    );
}

#[test]
fn fields_have_their_paths_and_their_bytes() {
    let found = |text: &str| -> Vec<(String, Vec<u8>)> {
        fields(text.as_bytes()).into_iter().map(|field| (field.name, field.bytes)).collect()
    };
    let json = r#"{"a":{"b":[1.5,{"c":[31.0,-117]}]},"d":"414243444546","e":{"0":7},"f":"word"}"#;
    let expected: [(&str, &[u8]); 4] =
        [("a.b[1].c", b"\x1f\x8b"), ("d", b"ABCDEF"), ("e", b"\x07"), ("f", b"word")];
    assert_eq!(found(json), expected.map(|(name, bytes)| (name.into(), bytes.into())));
    assert_eq!(found("/a?b%20c=%1F%8b"), [("b c".into(), vec![0x1f, 0x8b])]);
    assert_eq!(found("a line of text"), []);
    assert!(read(Spelling::Json, "{\"a\":[1,]}").unwrap_err().contains("line 1 column 9"));
    assert_eq!(found(&"[".repeat(100_000)), []);
}

#[test]
fn no_cut_or_change_of_a_text_causes_a_panic_or_more_bytes_than_allowed() {
    let mut random = fastrand::Rng::with_seed(1);
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/reported/wrappers");
    let marks: Vec<char> = "*\n \\\"'|│é[]%0f:=&-".chars().collect();
    for entry in std::fs::read_dir(folder).unwrap() {
        let file = std::fs::read(entry.unwrap().path()).unwrap();
        let original: Vec<char> = String::from_utf8_lossy(&file).chars().take(400).collect();
        for _ in 0..60 {
            let mut text = original[..random.usize(1..=original.len())].to_vec();
            for _ in 0..random.usize(..4) {
                text.insert(random.usize(..text.len()), marks[random.usize(..marks.len())]);
            }
            let text: String = text.into_iter().collect();
            for spelling in Spelling::ALL {
                let size = spelling.read(text.as_bytes(), 4000).map_or(0, |read| read.bytes.len());
                assert!(size <= 4000 + text.len(), "{text}");
            }
        }
    }
}
