//! The private readers, for the fuzz targets. Only `cargo fuzz` builds this.

use crate::analysis::contents::OpenedFile;
use crate::analysis::resemblance::Resemblance;
use crate::analysis::textbook::{self, TypedStream};
use crate::codec::{Options, Settings};
use crate::model::{Loader, Reading};
use crate::spelled::Spelling;

/// What `list` and `extract --salvage` do. A file that is listed as sound must have its size.
pub fn list(file: &[u8], options: Options) {
    let loader = Loader { reading: Reading::Auto, codec: None, options };
    let Ok(opened) = OpenedFile::new(file.to_vec().into(), &loader, false) else { return };
    std::hint::black_box(opened.contents.summary());
    for part in &opened.contents.parts {
        let Ok(bytes) = opened.extractor(0).bytes_of(part) else { continue };
        assert!(part.state.trouble().is_some() || bytes.len() == part.written_bytes());
    }
}

/// Every reader of text: the spellings, which must keep to the limit, and typed tokens.
pub fn read_text(text: &[u8], options: Options) {
    for spelling in Spelling::ALL {
        if let Ok(spelled) = spelling.read(text, options.max_size) {
            assert!(spelled.bytes.len() <= options.max_size);
        }
    }
    std::hint::black_box(Resemblance::of(text, &options));
    let text = String::from_utf8_lossy(text);
    assert!(TypedStream::new(&text, textbook::format_of(&text), Settings::default()).is_some());
}
