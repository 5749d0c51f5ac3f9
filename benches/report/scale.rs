//! How much longer ten times the input takes to write and read back.

use lzscope::codec::{Codec, Parse};

use crate::inputs::{MIB, noise, short_period, source_text};
use crate::{best_of, heading, options};

/// Large enough for both sizes to keep every core busy.
const SMALL: usize = 2 * MIB;
const SEARCHING: [&str; 6] = ["lz77", "triples", "huf-lz77", "packed", "jpack", "gzip"];

pub fn run() {
    // The large text is the small one ten times, so that both are equally hard. No window spans it.
    let text = source_text().into_iter().take(SMALL).collect::<Vec<_>>().repeat(10);
    let inputs = [text, noise(10 * SMALL), vec![0; 10 * SMALL], short_period(10 * SMALL)];
    heading(&["codec", "source text", "random bytes", "zeros", "a period of 7"]);
    let searching = SEARCHING.into_iter().flat_map(|name| {
        [Parse::Greedy, Parse::Lazy, Parse::Optimal].map(|parse| (name, Some(parse)))
    });
    for (name, parse) in [("rle", None), ("huffman", None)].into_iter().chain(searching) {
        let (codec, options) =
            (name.parse::<Codec>().unwrap(), options(6, parse.unwrap_or_default()));
        let round_trip =
            |plain: &[u8]| codec.decode(&codec.encode(plain, &options).unwrap(), &options).unwrap();
        let runs = if parse == Some(Parse::Optimal) { 1 } else { 3 };
        let ratio = |plain: &Vec<u8>| {
            best_of(runs, || round_trip(plain)).1
                / best_of(runs, || round_trip(&plain[..plain.len() / 10])).1
        };
        let ratios: Vec<String> =
            inputs.iter().map(|plain| format!("{:.1}", ratio(plain))).collect();
        println!("| {name} {} | {} |", parse.map_or("", Parse::name), ratios.join(" | "));
    }
}
