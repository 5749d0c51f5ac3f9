//! The file is a record batch of Kafka: a header with a checksum, and then records that may be compressed.
//!
//! Producers leave the checksums out of Snappy, LZ4 and zstd, since the batch has one. So the header
//! is often all that can show damage, and cutting it off without a look would pass that as sound.

use super::{Outcome, Undone, follow};
use crate::analysis::diagnose::case::{Case, Finding};
use crate::analysis::diagnose::{Cause, CauseCode, Proof, Remedy, Workaround};
use crate::codec::BitOrder;
use crate::text::{counted, grouped};

const HEADER_BYTES: usize = 61;
/// The batch's length counts the bytes from here, and its CRC-32C covers those from there.
const LENGTH_END: usize = 12;
const SUM_END: usize = 21;
const VERSION: u64 = 2;
const COMPRESSIONS: [&str; 4] = ["gzip", "Snappy", "LZ4", "zstd"];

struct Batch {
    /// With the header.
    stated_size: usize,
    records: u64,
    compression: Option<&'static str>,
    is_sum_right: bool,
}

impl Batch {
    /// `None` unless the bytes are one batch or the start of one.
    fn of(bytes: &[u8]) -> Option<Self> {
        let header = bytes.first_chunk::<HEADER_BYTES>()?;
        let field =
            |at: usize, size: usize| BitOrder::HighFirst.number_of_bytes(&header[at..at + size]);
        let (attributes, last_record, records) = (field(21, 2), field(23, 4), field(57, 4));
        let stated_size = LENGTH_END.saturating_add(field(8, 4) as usize);
        if field(16, 1) != VERSION || attributes >= 0x80 || stated_size < bytes.len() {
            return None;
        }
        let compression = match attributes as usize & 7 {
            0 => None,
            number => Some(*COMPRESSIONS.get(number - 1)?),
        };
        let is_sum_right = is_sum_right(bytes);
        // Without the sum, the sign is that two counts agree, as they do until a log is compacted.
        let is_likely = records == last_record + 1 && (stated_size == bytes.len() || records > 1);
        (is_sum_right || is_likely).then_some(Self {
            stated_size,
            records,
            compression,
            is_sum_right,
        })
    }

    fn description(&self, size: usize) -> String {
        let state = if size < self.stated_size {
            format!("cut off after {} of its {}", grouped(size), counted(self.stated_size, "byte"))
        } else if self.is_sum_right {
            "and its CRC-32C holds".into()
        } else {
            "and it is damaged: its CRC-32C fails".into()
        };
        format!("this is a Kafka batch of {}, {state}", counted(self.records, "record"))
    }
}

/// The bytes must have a whole header.
fn is_sum_right(batch: &[u8]) -> bool {
    let (header, covered) = batch.split_at(SUM_END);
    header.ends_with(&crc32c::crc32c(covered).to_be_bytes())
}

pub(super) fn batch(case: &Case) -> Outcome {
    let Some(batch) = Batch::of(&case.bytes).filter(|_| !case.is_known_stream()) else {
        return Ok(None);
    };
    let description = batch.description(case.bytes.len());
    let proof = Proof::of_bytes(&case.bytes, is_sum_right);
    let Some(compression) = batch.compression else {
        let message = format!("{description}; the records are not compressed");
        let cause = Cause::new(CauseCode::NotCompressed, message, "");
        return Ok(Some(Finding::new(cause.proved_by(proof), Remedy::NONE)));
    };
    let message = format!(
        "{description}; the records are compressed with {compression}, and --skip {HEADER_BYTES} passes over the header"
    );
    let cause = Cause::new(CauseCode::LeadingData, message, "cut the batch's header");
    let cause = cause.avoided_by(Workaround::Skip(HEADER_BYTES)).proved_by(proof);
    let undone = Undone::new(cause.clone(), case.bytes[HEADER_BYTES..].to_vec()).dropping_data();
    let mut finding = follow(case, undone)?.unwrap_or(Finding::new(cause, Remedy::NONE));
    let is_unproved =
        matches!(&finding.remedy, Remedy::Repaired(it) if !it.verdict.certainty.has_checksum());
    if is_unproved && !batch.is_sum_right {
        finding.remedy = Remedy::NONE;
        finding.causes[0].statement +=
            "; they decode all the same, so nothing shows which bytes are wrong";
    }
    Ok(Some(finding))
}
