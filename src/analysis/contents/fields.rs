//! The fields of a JSON text or a URL that hold streams.

use std::sync::Arc;

use super::Part;
use super::inner::{judged, options_inside};
use crate::codec::{Error, Options, detect};
use crate::spelled::{self, Field, holds_stream};

/// Reading text is far slower than searching it. So only what someone may have pasted is read, and
/// longer text if it starts as JSON does.
const MOST_TEXT_BYTES: usize = 1 << 20;
const MOST_JSON_BYTES: usize = 32 << 20;

pub(super) fn streams_in(file: &[u8], options: &Options) -> Result<Vec<Part>, Error> {
    let starts_json = matches!(file.trim_ascii_start(), [b'{' | b'[', ..]);
    if file.len() > if starts_json { MOST_JSON_BYTES } else { MOST_TEXT_BYTES } {
        return Ok(Vec::new());
    }
    let (mut options, mut parts) = (options_inside(options), Vec::new());
    for Field { name, bytes } in spelled::fields(file) {
        options.job.check_cancelled()?;
        if holds_stream(&bytes)
            && let Some(found) = detect::detect(&bytes, &options)?
        {
            let whole = std::iter::once(0..bytes.len()).collect();
            let part = judged(name.into_bytes(), found.format, &Arc::new(bytes), whole, &options)?;
            options.max_size -= part.plain_bytes;
            // Its bytes are spelled, and so have no place among those of the file.
            parts.push(Part { extent: 0..0, ..part });
        }
    }
    Ok(parts)
}
