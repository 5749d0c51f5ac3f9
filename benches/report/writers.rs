//! Streams from other encoders.

use std::io::{Cursor, Write};

pub fn zlib(plain: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::new(6));
    encoder.write_all(plain).and_then(|()| encoder.finish()).unwrap()
}

pub fn zip(entries: &[&[u8]]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (number, plain) in entries.iter().enumerate() {
        writer
            .start_file(format!("file{number}"), zip::write::SimpleFileOptions::default())
            .unwrap();
        writer.write_all(plain).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// The bytes as the image data of a PNG, in chunks of 8 KiB as libpng writes them. They are
/// its one row, so the first must be a filter type.
pub fn png(plain: &[u8]) -> Vec<u8> {
    let chunk = |kind: &[u8], data: &[u8]| {
        let covered = [kind, data].concat();
        [&(data.len() as u32).to_be_bytes()[..], &covered, &crc32fast::hash(&covered).to_be_bytes()]
            .concat()
    };
    let header =
        [&(plain.len() as u32 - 1).to_be_bytes()[..], &[0, 0, 0, 1, 8, 0, 0, 0, 0]].concat();
    let image = zlib(plain).chunks(8192).flat_map(|data| chunk(b"IDAT", data)).collect();
    [b"\x89PNG\r\n\x1a\n".to_vec(), chunk(b"IHDR", &header), image, chunk(b"IEND", &[])].concat()
}
