//! The kinds of damage.

use std::ops::Range;

use fastrand::Rng;

use super::{Sound, Trial};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mishap {
    None,
    Zeros,
    Noise,
    Flip,
    LostBytes,
    RepeatedBytes,
    Cut,
    LostPiece,
    RepeatedPiece,
    SwappedPieces,
    // The rest are variations of those above, and only the benchmark tries them.
    TwoFlips,
    ZeroedStart,
    ZeroedTail,
    LostStart,
    InsertedText,
    Restart,
}

impl Mishap {
    pub const ALL: [Self; 16] = [
        Self::None,
        Self::Zeros,
        Self::Noise,
        Self::Flip,
        Self::LostBytes,
        Self::RepeatedBytes,
        Self::Cut,
        Self::LostPiece,
        Self::RepeatedPiece,
        Self::SwappedPieces,
        Self::TwoFlips,
        Self::ZeroedStart,
        Self::ZeroedTail,
        Self::LostStart,
        Self::InsertedText,
        Self::Restart,
    ];

    pub fn moves_pieces(self) -> bool {
        matches!(self, Self::LostPiece | Self::RepeatedPiece | Self::SwappedPieces)
    }

    /// The codes of the causes that describe it.
    pub fn causes(self) -> &'static [&'static str] {
        match self {
            Self::Zeros | Self::ZeroedTail => &["zeroed"],
            Self::ZeroedStart => &["zeroed", "leading-data"],
            Self::Noise | Self::LostBytes | Self::LostPiece => &["overwritten"],
            Self::LostStart => &["overwritten", "leading-data", "missing-window"],
            Self::InsertedText => &["overwritten", "stray-data"],
            Self::Flip | Self::TwoFlips => &["bit-flip"],
            Self::RepeatedBytes | Self::RepeatedPiece => &["repeated"],
            Self::Restart => &["repeated", "interrupted"],
            Self::Cut => &["cut-off"],
            Self::None | Self::SwappedPieces => &[],
        }
    }

    /// `None` if the stream has no pieces to lose, or if the mishap has changed nothing.
    pub fn happen_to<'a>(self, sound: &'a Sound, random: &mut Rng) -> Option<Trial<'a>> {
        let (old, at) = (&sound.stream[..], random.usize(1..sound.stream.len()));
        let stretch = at..old.len().min(at + random.usize(2..600));
        let (hit, new): (Range<usize>, Vec<u8>) = match self {
            Self::None => (old.len()..old.len(), Vec::new()),
            Self::Zeros => (stretch.clone(), vec![0; stretch.len()]),
            Self::Noise => (stretch.clone(), stretch.map(|_| random.u8(..)).collect()),
            Self::Flip => (at..at + 1, vec![old[at] ^ 1 << random.u8(..8)]),
            Self::LostBytes => (stretch, Vec::new()),
            Self::RepeatedBytes => (stretch.clone(), old[stretch].repeat(2)),
            Self::Cut => (at..old.len(), Vec::new()),
            Self::TwoFlips => {
                let mut new = old[stretch.clone()].to_vec();
                [0, new.len() - 1].into_iter().for_each(|at| new[at] ^= 1 << random.u8(..8));
                (stretch, new)
            }
            Self::ZeroedStart => (0..stretch.len(), vec![0; stretch.len()]),
            Self::ZeroedTail => (at..old.len(), vec![0; old.len() - at]),
            Self::LostStart => (0..at.div_ceil(2), Vec::new()),
            Self::InsertedText => (at..at, b"warning: disk is nearly full\n".into()),
            Self::Restart => (0..at, old[..at].repeat(2)),
            Self::LostPiece => (two_pieces(sound, random)?.0, Vec::new()),
            Self::RepeatedPiece => {
                let (piece, _) = two_pieces(sound, random)?;
                (piece.clone(), old[piece].repeat(2))
            }
            Self::SwappedPieces => {
                let (first, second) = two_pieces(sound, random)?;
                (first.start..second.end, [&old[second], &old[first]].concat())
            }
        };
        // What reaches the end of the stream is a cut, whatever was meant.
        let mishap = if self == Self::LostBytes && hit.end == old.len() { Self::Cut } else { self };
        // Some members of a joined file are a whole file, and nothing can tell.
        let is_join = |at: usize| sound.members.iter().any(|member| member.bits.end == 8 * at);
        let leaves_a_file = mishap == Self::Cut && is_join(hit.start)
            || mishap == Self::LostStart && is_join(hit.end);
        let stream = [&old[..hit.start], &new, &old[hit.end..]].concat();
        let is_fair = self == Self::None || stream != old && !leaves_a_file;
        is_fair.then_some(Trial { sound, mishap, stream, hit })
    }
}

/// Two neighbouring members, or else blocks, that are neither the first nor the last.
fn two_pieces(sound: &Sound, random: &mut Rng) -> Option<(Range<usize>, Range<usize>)> {
    let pieces = if sound.members.len() > 1 { &sound.members } else { &sound.blocks };
    let starts = pieces.iter().skip(1).map(|piece| piece.bits.start);
    let starts: Vec<usize> = starts.filter(|bit| bit % 8 == 0).map(|bit| bit / 8).collect();
    let three = random.choice(starts.windows(3))?;
    Some((three[0]..three[1], three[1]..three[2]))
}
