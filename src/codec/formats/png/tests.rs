use crate::codec::testing::{codec, encoded, png, png_chunk, prose};
use crate::codec::{Decoded, FaultCode, Options};

fn read(file: &[u8]) -> Decoded {
    codec("png").decode(file, &Options::default()).unwrap()
}

fn codes(file: &[u8]) -> Vec<FaultCode> {
    read(file).faults.iter().map(|fault| fault.code).collect()
}

const FIRST_IMAGE_CHUNK: usize = 33;

#[test]
fn chunks_may_cut_the_stream_anywhere() {
    let plain = prose(1, 3000);
    for chunk_bytes in [1, 2, 7, 100, 1 << 20] {
        let mut file = png(&encoded("zlib", &plain), chunk_bytes);
        file.splice(FIRST_IMAGE_CHUNK..FIRST_IMAGE_CHUNK, png_chunk(b"IDAT", &[]));
        let decoded = read(&file);
        assert!(decoded.is_sound() && decoded.bytes == plain, "{chunk_bytes}");
    }
}

#[test]
fn empty_chunks_may_lie_among_the_image_data() {
    let mut file = png(&encoded("zlib", b"abc"), 4);
    file.splice(FIRST_IMAGE_CHUNK + 16..FIRST_IMAGE_CHUNK + 16, png_chunk(b"IDAT", &[]).repeat(3));
    assert_eq!((read(&file).bytes, codes(&file)), (b"abc".to_vec(), vec![]));
}

#[test]
fn each_rule_has_its_fault() {
    let sound = png(&encoded("zlib", b"abc"), 4);
    let changed = |at: usize, value: u8| [&sound[..at], &[value], &sound[at + 1..]].concat();
    assert_eq!(codes(&changed(4, b'\n')), [FaultCode::BadHeader]);
    assert_eq!(codes(&changed(17, 9)), [FaultCode::Checksum]);
    assert_eq!(codes(&changed(FIRST_IMAGE_CHUNK + 12, 0)), [FaultCode::Checksum]);
    assert_eq!(codes(&sound[..sound.len() - 12]), [FaultCode::Truncated]);
    assert_eq!(codes(&png(&[], 1)), [FaultCode::BadHeader]);

    let broken_type = changed(13, b'?');
    assert_eq!(
        (read(&broken_type).bytes, codes(&broken_type)),
        (b"abc".to_vec(), vec![FaultCode::BadHeader])
    );
}
