use crate::codec::testing::{as_row, bytes, codec, encoded, png, png_chunk, png_with, prose};
use crate::codec::{Decoded, FaultCode, Format, Options};

fn read(file: &[u8]) -> Decoded {
    codec("png").decode(file, &Options::default()).unwrap()
}

fn codes(file: &[u8]) -> Vec<FaultCode> {
    read(file).faults.iter().map(|fault| fault.code).collect()
}

fn reasons(file: &[u8]) -> Vec<String> {
    read(file).faults.into_iter().map(|fault| fault.reason).collect()
}

fn inserted(file: &[u8], at: usize, chunk: &[u8]) -> Vec<u8> {
    [&file[..at], chunk, &file[at..]].concat()
}

const HEADER_CHUNK: usize = 8;
const FIRST_IMAGE_CHUNK: usize = 33;
const ROW: &[u8] = b"\0abc";

#[test]
fn chunks_may_cut_the_stream_anywhere() {
    let row = as_row(&prose(1, 3000));
    for chunk_bytes in [1, 2, 7, 100, 1 << 20] {
        let decoded =
            read(&inserted(&png(&row, chunk_bytes), FIRST_IMAGE_CHUNK, &png_chunk(b"IDAT", &[])));
        assert!(decoded.is_sound() && decoded.bytes == row, "{chunk_bytes}");
    }
}

#[test]
fn only_empty_image_chunks_may_lie_among_the_image_data() {
    let (file, empty, text) = (png(ROW, 4), png_chunk(b"IDAT", &[]), png_chunk(b"tEXt", b"a\0b"));
    assert_eq!(codes(&inserted(&file, FIRST_IMAGE_CHUNK + 16, &empty.repeat(3))), []);
    for split in [
        inserted(&file, FIRST_IMAGE_CHUNK + 16, &text),
        inserted(&file, FIRST_IMAGE_CHUNK, &[&empty[..], &text].concat()),
        inserted(&file, file.len() - 12, &[&text[..], &empty].concat()),
    ] {
        assert_eq!((read(&split).bytes, codes(&split)), (ROW.to_vec(), vec![FaultCode::BadImage]));
    }
}

#[test]
fn each_rule_has_its_fault() {
    let sound = png(ROW, 4);
    let changed = |at: usize, value: u8| [&sound[..at], &[value], &sound[at + 1..]].concat();
    assert_eq!(codes(&changed(4, b'\n')), [FaultCode::BadHeader]);
    assert_eq!(codes(&changed(17, 9)), [FaultCode::Checksum]);
    assert_eq!(codes(&changed(FIRST_IMAGE_CHUNK + 12, 0)), [FaultCode::Checksum]);
    assert_eq!(codes(&sound[..sound.len() - 12]), [FaultCode::Truncated]);
    assert_eq!(
        codes(&png_with("00000001 00000001 08 00 00 00 00", &[], 1)),
        [FaultCode::BadHeader]
    );

    let broken_type = changed(13, b'?');
    assert_eq!(
        (read(&broken_type).bytes, codes(&broken_type)),
        (ROW.to_vec(), vec![FaultCode::BadHeader])
    );
}

#[test]
fn intact_chunks_must_also_make_an_image() {
    for (header, data, reason) in [
        (
            "00000003 00000002 08 00 00 00 00",
            "00616263",
            "an image of 3×2 takes 8 bytes, but the data gives 4",
        ),
        (
            "00000002 00000001 08 00 00 00 00",
            "00616263",
            "an image of 2×1 takes 3 bytes, but the data gives 4",
        ),
        (
            "00000001 00000002 08 00 00 00 00",
            "0061 0562",
            "row 2 of the data has filter type 5; the types are 0 to 4",
        ),
        (
            "00000002 00000002 08 00 00 00 01",
            "0061 0062 096364",
            "row 3 of the data has filter type 9; the types are 0 to 4",
        ),
        (
            "7fffffff 7fffffff 10 06 00 00 01",
            "00",
            "an image of 2147483647×2147483647 takes 36,893,488,117,085,896,711 bytes, but the data gives 1",
        ),
        ("00000000 00000001 08 00 00 00 00", "00", "an image cannot be 0×1"),
        ("00000001 00000001 04 02 00 00 00", "0061", "there is no colour type 2 with a depth of 4"),
        ("00000001 00000001 08 00 00 00 02", "0061", "there is no interlace method 2"),
        ("00000001 00000001 08 00 00 00", "0061", "IHDR has 13 bytes, not 12"),
        (
            "00000001 00000001 08 03 00 00 00",
            "0061",
            "a palette image needs a PLTE chunk before its data",
        ),
    ] {
        assert_eq!(reasons(&png_with(header, &encoded("zlib", &bytes(data)), 99)), [reason]);
    }
    let file = png(ROW, 99);
    let header = &file[HEADER_CHUNK..FIRST_IMAGE_CHUNK];
    assert_eq!(
        reasons(&[&file[..HEADER_CHUNK], &file[FIRST_IMAGE_CHUNK..]].concat()),
        ["the first chunk must be IHDR, not IDAT"]
    );
    assert_eq!(
        reasons(&inserted(&file, HEADER_CHUNK, header)),
        ["IHDR must be the first chunk, and comes only once"]
    );
}

#[test]
fn apples_variant_holds_bare_deflate() {
    let apple = |row: &[u8]| {
        let file = png_with("00000003 00000001 08 00 00 00 00", &encoded("deflate", row), 3);
        inserted(&file, HEADER_CHUNK, &png_chunk(b"CgBI", &bytes("50002006")))
    };
    assert_eq!((read(&apple(ROW)).bytes, codes(&apple(ROW))), (ROW.to_vec(), vec![]));
    assert_eq!(codes(&apple(b"\0ab")), [FaultCode::BadImage]);
}

#[test]
fn a_window_is_widened_wherever_its_bytes_lie_unless_their_crc_fails() {
    let (row, format) = (as_row(&prose(1, 3000)), Format::named("png").unwrap());
    let narrow = [&bytes("08 99"), &encoded("zlib", &row)[2..]].concat();
    for chunk_bytes in [1, 500] {
        let mut file = png_with("00000bb9 00000001 08 00 00 00 00", &narrow, chunk_bytes);
        assert!(format.widen_window(&file).unwrap().stream == png(&row, chunk_bytes));
        file[FIRST_IMAGE_CHUNK + 9 + usize::from(chunk_bytes > 1)] ^= 1;
        assert!(format.widen_window(&file).is_none());
    }
}
