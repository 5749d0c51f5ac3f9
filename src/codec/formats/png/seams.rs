//! Between the zlib stream of a PNG, read as one, and the chunks that it is spread over.

use std::ops::Range;

use super::chunk::{Chunk, HEAD_BYTES, IMAGE};
use super::order::SPLIT_IMAGE;
use crate::codec::read::{Damage, Fact, Parsed, Produced, Question, Scanner, Scope, Sink, Stretch};
use crate::codec::{BitPos, CodeTable, Error, FaultCode, Meaning, Role, Span, Token, reserve};
use crate::text::counted;

/// An item that crosses more seams than this takes them in, so that one call lists few items.
const MAX_SEAMS_IN_ITEM: usize = 512;

/// The data of all IDAT chunks, joined.
pub(super) struct ImageData {
    pub bytes: Vec<u8>,
    pieces: Vec<Piece>,
}

/// The data of one IDAT chunk that has some.
#[derive(Clone, Copy)]
struct Piece {
    in_file: usize,
    in_image: usize,
}

impl ImageData {
    pub fn gather(file: &[u8]) -> Result<Self, Error> {
        let mut image = Self { bytes: Vec::new(), pieces: Vec::new() };
        for chunk in Chunk::all(file).filter(|chunk| chunk.kind == IMAGE) {
            let data = &file[chunk.data.start..chunk.data.end.min(file.len())];
            if !data.is_empty() {
                image.pieces.push(Piece { in_file: chunk.data.start, in_image: image.bytes.len() });
                reserve(&mut image.bytes, data.len())?;
                image.bytes.extend_from_slice(data);
            }
        }
        Ok(image)
    }

    pub fn starts_at(&self, file_offset: usize) -> bool {
        self.pieces.first().is_some_and(|piece| piece.in_file == file_offset)
    }

    /// The piece that holds a position. The end of the data counts as part of the last piece.
    fn piece_at(&self, at: BitPos) -> usize {
        self.pieces.partition_point(|piece| piece.in_image <= at.byte()) - 1
    }

    fn place(&self, piece: usize, at: BitPos) -> BitPos {
        let Piece { in_file, in_image } = self.pieces[piece];
        BitPos::of_byte(in_file) + (at - BitPos::of_byte(in_image))
    }

    pub fn file_position(&self, at: BitPos) -> BitPos {
        self.place(self.piece_at(at), at)
    }

    /// The place in the joined data of the first byte of it that lies at or after this one of the file.
    fn joined_position(&self, file_offset: usize) -> BitPos {
        let Some(piece) =
            self.pieces.partition_point(|piece| piece.in_file <= file_offset).checked_sub(1)
        else {
            return BitPos(0);
        };
        let Piece { in_file, in_image } = self.pieces[piece];
        BitPos::of_byte(in_image + (file_offset - in_file)).min(self.piece_end(piece))
    }

    /// Where a piece ends in the joined data.
    fn piece_end(&self, piece: usize) -> BitPos {
        BitPos::of_byte(self.pieces.get(piece + 1).map_or(self.bytes.len(), |next| next.in_image))
    }

    fn chunk_of(&self, file: &[u8], piece: usize) -> Option<Chunk> {
        Chunk::at(file, self.pieces[piece].in_file - HEAD_BYTES)
    }

    /// The chunk that holds a position of the joined data.
    pub fn chunk_at(&self, file: &[u8], at: BitPos) -> Option<Chunk> {
        self.chunk_of(file, self.piece_at(at))
    }

    fn read_crc<S: Sink>(&self, piece: usize, scan: &mut Scanner<S>) -> Parsed<bool> {
        self.chunk_of(scan.stream.bytes, piece).map_or(Ok(false), |chunk| chunk.read_crc(scan))
    }

    /// Returns whether its CRC holds.
    pub fn finish_last_chunk<S: Sink>(&self, scan: &mut Scanner<S>) -> Parsed<bool> {
        self.read_crc(self.pieces.len() - 1, scan)
    }

    /// Reads what lies between a piece and the next: a CRC, any other chunks, and a chunk's head.
    fn read_seam<S: Sink>(&self, piece: usize, file: &[u8], sink: &mut S) -> Parsed {
        let mut scan = Scanner::new(file, self.place(piece, self.piece_end(piece)), sink);
        self.read_crc(piece, &mut scan)?;
        let between = self.pieces[piece + 1].in_file - HEAD_BYTES - scan.at().byte();
        if between > 0 {
            let is_intact = scan.extent(|rest| intact_chunk_bytes(&rest[..between])) == between;
            let chunks = scan.take_bytes(between, "other chunks")?;
            if is_intact && are_empty_image_chunks(chunks) {
                scan.structure("other chunks", || {
                    format!("{} among the image data", counted(between, "byte"))
                });
            } else if is_intact {
                scan.fault(FaultCode::BadImage, || SPLIT_IMAGE.into());
            } else {
                scan.fault(FaultCode::BadHeader, || {
                    "a broken chunk lies among the image data".into()
                });
                // A stretch that is bridged accounts for what the chunk held.
                let chunk = scan.at().back(8 * between as u64 + 1);
                if scan.sink.stretch_ahead(chunk).is_none_or(|(span, _)| span.start >= scan.at()) {
                    scan.sink.lose_window();
                }
            }
        }
        Chunk::read_head(&mut scan).map(drop)
    }
}

/// How many leading bytes are whole chunks whose CRCs hold.
fn intact_chunk_bytes(bytes: &[u8]) -> usize {
    let mut offset = 0;
    while let Some(chunk) = Chunk::at(bytes, offset).filter(|chunk| chunk.crc_holds(bytes)) {
        offset = chunk.end();
    }
    offset
}

fn are_empty_image_chunks(bytes: &[u8]) -> bool {
    const EMPTY_IMAGE_CHUNK: &[u8] = b"\0\0\0\0IDAT\x35\xaf\x06\x1e";
    bytes.chunks(EMPTY_IMAGE_CHUNK.len()).all(|chunk| chunk == EMPTY_IMAGE_CHUNK)
}

/// Passes items on with their places in the file, and reads each seam that they reach.
pub(super) struct Seams<'a, S> {
    image: &'a ImageData,
    file: &'a [u8],
    /// The piece in which the item being read starts.
    piece: usize,
    sink: &'a mut S,
}

impl<'a, S: Sink> Seams<'a, S> {
    pub fn new(image: &'a ImageData, file: &'a [u8], at: BitPos, sink: &'a mut S) -> Self {
        Self { image, file, piece: image.piece_at(at), sink }
    }

    /// Hands an item to `emit` with its place in the file, and then reads the seams it has passed.
    #[inline(always)]
    fn item(&mut self, span: Span, emit: impl FnOnce(&mut S, Span)) {
        let start = self.image.place(self.piece, span.start);
        if span.end() < self.image.piece_end(self.piece) {
            return emit(self.sink, Span { start, ..span });
        }
        let last = self.image.piece_at(span.end());
        let crossed = std::mem::replace(&mut self.piece, last)..last;
        if crossed.len() > MAX_SEAMS_IN_ITEM {
            for piece in crossed {
                let next = BitPos::of_byte(self.image.pieces[piece + 1].in_file);
                let seam =
                    Span::between(self.image.place(piece, self.image.piece_end(piece)), next);
                self.sink.field(seam, Role::Structure, "chunk boundary", || Meaning::Opaque);
            }
            return emit(self.sink, Span::between(start, self.image.file_position(span.end())));
        }
        emit(self.sink, Span { start, ..span });
        for piece in crossed {
            // A seam lies before a piece that is in the file, so it cannot be cut short.
            let _ = self.image.read_seam(piece, self.file, self.sink);
        }
    }

    /// The parts of a span that lie in one piece each.
    fn parts(&self, span: Span) -> impl Iterator<Item = (usize, Span)> + use<'a, S> {
        let (image, mut at) = (self.image, span.start);
        let first = if at < image.piece_end(self.piece) { self.piece } else { image.piece_at(at) };
        (first..image.pieces.len()).map_while(move |piece| {
            let part = Span::between(at, span.end().min(image.piece_end(piece)));
            at = part.end();
            (part.bits > 0).then_some((piece, part))
        })
    }

    fn placed(&self, span: Span) -> Span {
        Span { start: self.image.file_position(span.start), ..span }
    }
}

impl<S: Sink> Sink for Seams<'_, S> {
    fn offset(&self) -> usize {
        self.sink.offset()
    }

    fn wants_more(&self) -> bool {
        self.sink.wants_more()
    }

    #[inline(always)]
    fn token(&mut self, span: Span, token: Token) {
        self.item(span, |sink, span| sink.token(span, token));
    }

    fn stored(&mut self, span: Span, bytes: &[u8]) {
        self.item(span, |sink, span| sink.stored(span, bytes));
    }

    fn word(&mut self, span: Span, bytes: &[u8]) {
        self.item(span, |sink, span| sink.word(span, bytes));
    }

    fn byte_back(&self, distance: usize) -> u8 {
        self.sink.byte_back(distance)
    }

    fn structure(&mut self, span: Span, name: &'static str) {
        self.item(span, |sink, span| sink.structure(span, name));
    }

    fn fault(&mut self, span: Span, mut damage: Damage, why: impl FnOnce() -> String) {
        if let Some(mismatch) = &mut damage.mismatch {
            mismatch.claim.field = self.placed(mismatch.claim.field);
        }
        self.item(span, |sink, span| sink.fault(span, damage, why));
    }

    fn ask(
        &mut self,
        question: Question,
        work: impl FnOnce(Produced) -> (u64, usize),
    ) -> Option<u64> {
        self.sink.ask(question.moved(|at| self.image.file_position(at)), work)
    }

    fn warn(&mut self, span: Span, code: FaultCode, why: impl FnOnce() -> String) {
        self.sink.warn(self.placed(span), code, why);
    }

    fn lose_window(&mut self) {
        self.sink.lose_window();
    }

    fn attest(&mut self, fact: Fact) {
        self.sink.attest(fact);
    }

    fn stretch_ahead(&self, at: BitPos) -> Option<(Span, Stretch)> {
        let mut from = self.image.file_position(at.back(8));
        loop {
            let (in_file, stretch) = self.sink.stretch_ahead(from)?;
            let Range { start, end } = stretch.bytes;
            let [start, end] = [start, end].map(|offset| self.image.joined_position(offset));
            // One that lies in a seam alone takes a byte, since the chunk after it may be lost.
            let span = Span::between(start, end.max(start + 8));
            if span.end() > at && end > BitPos(0) {
                return Some((span, stretch));
            }
            from = in_file.end();
        }
    }

    fn has_unfilled(&mut self, at: BitPos, output: Range<usize>) -> bool {
        self.sink.has_unfilled(self.image.file_position(at), output)
    }

    #[inline(always)]
    fn field(
        &mut self,
        span: Span,
        role: Role,
        name: &'static str,
        meaning: impl FnOnce() -> Meaning,
    ) {
        let mut meaning = Some(meaning);
        for (piece, part) in self.parts(span) {
            let placed = Span { start: self.image.place(piece, part.start), ..part };
            let first = meaning.take();
            self.sink.field(placed, role, name, || match first.map(|meaning| meaning()) {
                // Half a number cannot be set to another.
                Some(Meaning::Number(value) | Meaning::ExtraBits(value)) if part != span => {
                    Meaning::Text(value.to_string())
                }
                meaning => meaning.unwrap_or_else(|| Meaning::Text("continued".into())),
            });
        }
    }

    fn note(&mut self, text: impl FnOnce() -> String) {
        self.sink.note(text);
    }

    fn code_tables(&mut self, tables: impl FnOnce() -> Vec<CodeTable>) {
        self.sink.code_tables(tables);
    }

    fn open(&mut self, scope: Scope, label: impl FnOnce() -> String) {
        self.sink.open(scope, label);
    }

    fn close(&mut self, scope: Scope) {
        self.sink.close(scope);
    }
}
