//! The immutable model of a stream: its layers, an index of their items, and statistics.
//!
//! A model is built only by reading a stream, so it shows what the stream really holds.
//!
//! ```
//! use lzscope::codec::{Kind, Options};
//! use lzscope::model::Model;
//!
//! let model = Model::encode(b"ABRACADABRA".to_vec(), &"lz77".parse()?, &Options::default())?;
//! let layer = model.last_layer();
//! let item = layer.item_at_offset(8).expect("the offset lies in the output");
//! assert!(matches!(item.kind, Kind::Match { distance: 7, .. }));
//! assert_eq!(item.output(), 7..11);
//! assert_eq!(layer.items().count(), 8);
//! # Ok::<(), lzscope::codec::Error>(())
//! ```

mod apart;
mod build;
mod held;
mod index;
mod large;
mod layer;
mod loader;
mod page;
mod profile;
mod segment;
mod sparse;
mod stats;

#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use layer::Layer;

pub(crate) use index::Mark;
pub(crate) use large::Keeping;
pub(crate) use loader::{Loader, OpenError, Opened, Reading, Remark};
pub(crate) use page::DetailedItem;
pub(crate) use profile::Profile;
pub(crate) use stats::{Measure, Stats};

use crate::codec::{BitPos, Codec, Error, Fault, Options, Settings};
use build::Extent;

/// Bytes that layers and models share.
pub(crate) type Bytes = Arc<Vec<u8>>;

/// Who wrote the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Author {
    /// This program, with the model's codec and settings. It may have had a library do the work.
    Us,
    Unknown,
}

/// What is not known of a stream, though reading it does not show that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Doubts {
    /// Its bytes merely fit the format.
    pub is_format_guessed: bool,
    /// A checksum in it may have been written by our encoder, a repair or an edit, and so proves nothing.
    pub is_unvouched: bool,
}

/// A stream, read through every stage of its codec.
pub struct Model {
    /// The file's own bits first. Never empty.
    layers: Vec<Layer>,
    codec: Codec,
    options: Options,
    author: Author,
    doubts: Doubts,
    /// Whether it covers only the start of its input.
    is_partial: bool,
}

impl Model {
    /// Reads a stream. Damage is no error: it shows as [`faults`](Self::faults).
    ///
    /// # Errors
    /// As for [`Codec::decode`].
    pub fn read(stream: Vec<u8>, codec: &Codec, options: &Options) -> Result<Self, Error> {
        Self::read_shared(Arc::new(stream), codec, options)
    }

    /// Compresses `plain` and reads the result back.
    ///
    /// # Errors
    /// As for [`Codec::encode`].
    pub fn encode(plain: Vec<u8>, codec: &Codec, options: &Options) -> Result<Self, Error> {
        Self::encode_shared(Arc::new(plain), codec, options)
    }

    pub(crate) fn read_shared(
        stream: Bytes,
        codec: &Codec,
        options: &Options,
    ) -> Result<Self, Error> {
        Self::build(stream, codec, options, Extent::Whole)
    }

    pub(crate) fn encode_shared(
        plain: Bytes,
        codec: &Codec,
        options: &Options,
    ) -> Result<Self, Error> {
        let options = &options.for_other_stream();
        let stream = Arc::new(codec.encode(&plain, options)?);
        // Reading gives these bytes again, and there may not be room for them twice.
        drop(plain);
        let model =
            Self::read_shared(stream, codec, &Options { max_size: usize::MAX, ..options.clone() })?;
        let doubts = Doubts {
            is_unvouched: model.last_layer().findings.ledger.checksums_held > 0,
            ..Doubts::default()
        };
        Ok(Self { author: Author::Us, doubts, options: options.clone(), ..model })
    }

    fn build(
        mut stream: Bytes,
        codec: &Codec,
        options: &Options,
        extent: Extent,
    ) -> Result<Self, Error> {
        let options = &options.within(&stream);
        let mut pending = codec.stages().to_vec();
        let mut layers: Vec<Layer> = Vec::new();
        while let Some(format) = pending.pop() {
            let layer = build::layer(format, stream, &layers, options, extent)?;
            pending.extend(
                format.inner(layer.stream(), layer.output()).or(layer.findings.filter_layer()),
            );
            stream = Arc::clone(&layer.output);
            layers.push(layer);
        }
        let is_partial = extent != Extent::Whole;
        Ok(Self {
            layers,
            codec: codec.clone(),
            options: options.clone(),
            author: Author::Unknown,
            doubts: Doubts::default(),
            is_partial,
        })
    }

    /// One layer for each stage, the file's own bits first.
    pub fn layers(&self) -> &[Layer] {
        &self.layers
    }

    /// The layer whose output is the plain bytes.
    pub fn last_layer(&self) -> &Layer {
        &self.layers[self.layers.len() - 1]
    }

    /// The index of the layer with the tokens that make the plain bytes, but for any filter.
    pub(crate) fn token_layer_index(&self) -> usize {
        self.layers
            .iter()
            .rposition(|layer| layer.format != crate::codec::Format::FILTERS)
            .unwrap_or(0)
    }

    /// Whether the tokens make other bytes than the plain ones.
    pub(crate) fn has_filter(&self) -> bool {
        self.token_layer_index() + 1 < self.layers.len()
    }

    pub(crate) fn token_layer(&self) -> &Layer {
        &self.layers[self.token_layer_index()]
    }

    /// The bytes of the file.
    pub fn stream(&self) -> &[u8] {
        self.layers[0].stream()
    }

    /// The plain bytes, with 0 for each that is unknown.
    pub fn plain(&self) -> &[u8] {
        self.last_layer().output()
    }

    /// The first thousand faults of each layer.
    pub fn faults(&self) -> impl Iterator<Item = &Fault> {
        self.layers.iter().flat_map(|layer| &layer.findings.faults)
    }

    pub(crate) fn stream_len(&self) -> usize {
        self.layers[0].stream_len()
    }

    pub(crate) fn plain_len(&self) -> usize {
        self.last_layer().output_len()
    }

    pub(crate) fn warnings(&self) -> impl Iterator<Item = &Fault> {
        self.layers.iter().flat_map(|layer| &layer.findings.warnings)
    }

    pub(crate) fn fault_count(&self) -> u64 {
        self.layers.iter().map(|layer| layer.findings.fault_count).sum()
    }

    pub(crate) fn doubts(&self) -> Doubts {
        self.doubts
    }

    pub(crate) fn with_doubts(self, doubts: Doubts) -> Self {
        Self { doubts, ..self }
    }

    pub(crate) fn shared_stream(&self) -> Bytes {
        Arc::clone(&self.layers[0].stream)
    }

    pub(crate) fn shared_plain(&self) -> Bytes {
        Arc::clone(&self.last_layer().output)
    }

    pub(crate) fn codec(&self) -> &Codec {
        &self.codec
    }

    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    pub(crate) fn settings(&self) -> Settings {
        self.options.settings
    }

    /// Whether our own search chose a layer's tokens, so that it can be run again to show why.
    pub(crate) fn has_our_parse(&self, layer: &Layer) -> bool {
        self.author == Author::Us && layer.format().library().is_none()
    }

    pub(crate) fn author(&self) -> Author {
        self.author
    }

    pub(crate) fn is_partial(&self) -> bool {
        self.is_partial
    }

    /// Stream ÷ plain.
    pub(crate) fn ratio(&self) -> Option<f64> {
        ratio(self.stream_len(), self.plain_len())
    }

    /// Where in the file itself a fault of any layer lies.
    pub(crate) fn file_position(&self, fault: &Fault) -> BitPos {
        self.layers[..fault.layer - 1].iter().rev().fold(fault.bit, |bit, outer| {
            outer
                .item_at_offset(bit.byte())
                .map_or(BitPos::of_byte(outer.stream_len()), |item| item.bit)
        })
    }
}

/// Stream ÷ plain, of which empty input has none.
pub(crate) fn ratio(stream_bytes: usize, plain_bytes: usize) -> Option<f64> {
    (plain_bytes > 0).then(|| stream_bytes as f64 / plain_bytes as f64)
}
