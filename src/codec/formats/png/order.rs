//! The order in which a PNG's chunks must come (PNG, 5.6).

use super::chunk::{Chunk, IMAGE};
use super::header::Header;
use crate::codec::FaultCode;
use crate::codec::read::{Scanner, Sink};
use crate::text::printable;

pub(super) const SPLIT_IMAGE: &str =
    "other chunks lie among the IDAT chunks, which must follow one another";

#[derive(Clone, Default)]
pub(super) struct Order {
    /// Present once a valid one was read.
    pub header: Option<Header>,
    pub is_apple: bool,
    has_palette: bool,
    stage: Stage,
    /// After a damaged chunk, a missing one may just be that.
    is_lost: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    BeforeHeader,
    BeforeImage,
    InImage,
    AfterImage,
}

impl Order {
    pub fn lose_track(&mut self) {
        self.is_lost = true;
    }

    /// Takes note of a chunk, and adds a fault if it may not come here.
    pub fn admit<S: Sink>(&mut self, scan: &mut Scanner<S>, chunk: &Chunk) {
        let data = scan.stream.get(chunk.data.clone()).unwrap_or_default();
        if let Err(why) = self.follow(&chunk.kind, data)
            && !self.is_lost
        {
            scan.fault(FaultCode::BadImage, || why);
        }
    }

    fn follow(&mut self, kind: &[u8; 4], data: &[u8]) -> Result<(), String> {
        let before = self.stage;
        self.stage = match (kind, before) {
            (b"CgBI", Stage::BeforeHeader) => Stage::BeforeHeader,
            (&IMAGE, _) => Stage::InImage,
            (_, Stage::BeforeHeader | Stage::BeforeImage) => Stage::BeforeImage,
            (_, Stage::InImage | Stage::AfterImage) => Stage::AfterImage,
        };
        let lacks_palette =
            !self.has_palette && self.header.is_some_and(|header| header.needs_palette);
        match (kind, before) {
            (b"CgBI", Stage::BeforeHeader) => self.is_apple = true,
            (b"IHDR", Stage::BeforeHeader) if !self.is_lost => {
                self.header = Some(Header::parse(data)?)
            }
            (b"IHDR", _) => return Err("IHDR must be the first chunk, and comes only once".into()),
            (_, Stage::BeforeHeader) => {
                return Err(format!("the first chunk must be IHDR, not {}", printable(kind)));
            }
            (b"PLTE", _) => self.has_palette = true,
            (&IMAGE, Stage::AfterImage) => return Err(SPLIT_IMAGE.into()),
            (&IMAGE, Stage::BeforeImage) if lacks_palette => {
                return Err("a palette image needs a PLTE chunk before its data".into());
            }
            _ => {}
        }
        Ok(())
    }
}
