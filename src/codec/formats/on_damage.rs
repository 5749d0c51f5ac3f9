//! How damage behaves in a format. Each format states this in full, so that a new one cannot come to
//! be trusted by leaving something out.

#[derive(Clone, Copy, Debug)]
pub(crate) struct OnDamage {
    pub shows: Shows,
    pub resumes: Resumes,
    pub zeros: Zeros,
    pub search: RepairSearch,
}

/// How soon damage breaks a rule, and so how far before a fault the bytes may be wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shows {
    /// Within a few tokens, or else not at all.
    AtOnce,
    /// Perhaps much later. Any byte may be wrong since the reader was last known to be in step.
    Late,
    /// The same, but nearly any bytes read without a fault, so their doing so shows nothing.
    Hardly,
}

/// Where reading can start again after a damaged stretch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Resumes {
    /// The parser passes over the stretch and finds the next true token, so the stretch can be measured.
    AfterStretch,
    /// The tokens in the stretch make unknown bytes, and the parser goes on as after any fault.
    AsAfterFault,
}

/// What a run of zeros in the stream reads as, which tells whether an encoder could have written it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Zeros {
    /// One token over and over, which is natural only if it is the longest match.
    RepeatedToken,
    /// The same, but under a Huffman code, in which other repeats of a token can be zeros too.
    CodedTokens,
    /// One token over and over, or literals that a count before the run has announced.
    CountedLiterals,
    /// Tokens that a flag before the run may govern, and that are never the longest match.
    FlaggedTokens,
    /// Any tokens at all, since very regular data codes to zeros.
    AnyTokens,
}

/// How a repair is searched for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RepairSearch {
    /// Tokens fall back into step, so a flipped bit is judged by reading only a few.
    Probing,
    /// The same, and the habits of its encoders also lead to a wrong, lost or extra byte.
    ProbingBytesToo,
    /// The changed bytes are carried through their copies, and the checksum is worked out again.
    Replaying,
}

impl OnDamage {
    pub fn bridges_stretches(self) -> bool {
        self.resumes == Resumes::AfterStretch
    }

    /// What the textbook formats share.
    pub(super) const fn textbook(shows: Shows) -> Self {
        Self {
            shows,
            resumes: Resumes::AsAfterFault,
            zeros: Zeros::RepeatedToken,
            search: RepairSearch::Probing,
        }
    }

    /// What the formats of real files share, but for DEFLATE.
    pub(super) const fn replayed(shows: Shows, zeros: Zeros) -> Self {
        Self { shows, resumes: Resumes::AsAfterFault, zeros, search: RepairSearch::Replaying }
    }
}
