//! Any bytes in any format: every bit and byte is accounted for, and decoding agrees with the model.
#![no_main]

mod setup;

use lzscope::codec::BitPos;
use lzscope::model::Model;

libfuzzer_sys::fuzz_target!(|stream: &[u8]| {
    let (format, options) = (setup::FORMAT.as_ref().expect("FORMAT is set"), setup::options());
    let Ok(model) = Model::read(stream.to_vec(), format, &options) else { return };
    for layer in model.layers() {
        let totals = layer.items().fold((0, 0), |(bits, bytes), item| (bits + item.bits, bytes + item.length));
        assert_eq!(totals, (8 * layer.stream().len() as u64, layer.output().len()));
        assert_eq!(layer.item_at_bit(BitPos(totals.0 / 2)).is_some(), totals.0 > 0);
    }
    let decoded = format.decode(stream, &options).unwrap();
    assert!(decoded.bytes == model.plain() && decoded.faults.iter().eq(model.faults()));
});
