//! Codes from their lengths alone: assigned in order of length, then of symbol.

/// A code whose first bit is the highest of its `length`. Only the first 64 bits are kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Code {
    pub bits: u64,
    pub length: u32,
}

impl Code {
    /// The same code with its first bit lowest.
    pub fn reversed(self) -> Self {
        Self { bits: (self.bits.reverse_bits() >> 1) >> (63 - self.length), ..self }
    }

    pub fn followed_by(self, bit: u64) -> Self {
        Self {
            bits: if self.length < u64::BITS { self.bits << 1 | bit } else { self.bits },
            length: self.length + 1,
        }
    }

    /// The bits in the order they are read.
    pub fn spelled(self) -> String {
        if self.length == 0 {
            return String::new();
        }
        let more = if self.length > u64::BITS { "…" } else { "" };
        format!("{:0width$b}{more}", self.bits, width = self.length.min(u64::BITS) as usize)
    }
}

/// A code for each symbol, empty where the length is 0. No length may pass 56.
pub(crate) fn canonical_codes(lengths: &[u8]) -> impl Iterator<Item = Code> {
    let mut next = [0u64; 58];
    lengths.iter().for_each(|&length| next[usize::from(length) + 1] += 1);
    next[1] = 0;
    for length in 2..next.len() {
        next[length] = (next[length - 1] + next[length]) << 1;
    }
    lengths.iter().map(move |&length| {
        let bits = next[usize::from(length)];
        next[usize::from(length)] += u64::from(length > 0);
        Code { bits, length: length.into() }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_follow_the_example_in_rfc_1951() {
        let codes: Vec<_> = canonical_codes(&[3, 3, 3, 3, 3, 2, 4, 4]).map(Code::spelled).collect();
        assert_eq!(codes, ["010", "011", "100", "101", "110", "00", "1110", "1111"]);
    }
}
