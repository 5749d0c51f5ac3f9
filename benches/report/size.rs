//! The Canterbury corpus as gzip files, each on its own.

use lzscope::codec::Parse;

use crate::inputs::{canterbury, gzip_program, libdeflate, output_of, saved};
use crate::{best_of, encode, heading};

pub fn run() {
    let files = canterbury();
    let measured = |compress: &dyn Fn(&[u8]) -> Option<Vec<u8>>| {
        let (total, seconds) = best_of(1, || {
            files.iter().map(|file| Some(compress(file)?.len())).sum::<Option<usize>>()
        });
        total.map(|total| (total, seconds))
    };
    let zopfli = measured(&|file| output_of(&["zopfli", "-c"], &saved(file)));
    let row = |name: &str, result: Option<(usize, f64)>| {
        if let Some((total, seconds)) = result {
            let speed = zopfli.map_or(String::new(), |(_, peer)| format!("{:.1}×", peer / seconds));
            println!("| {name} | {total} | {seconds:.2} | {speed} |");
        }
    };
    heading(&["writer", "bytes", "seconds", "speed against zopfli"]);
    row("`gzip -9`", measured(&|file| Some(gzip_program(file, "-9"))));
    row("libdeflate 12", measured(&|file| Some(libdeflate(file, 12))));
    row("zopfli", zopfli);
    for (level, parse) in
        [(6, Parse::Greedy), (9, Parse::Lazy), (6, Parse::Optimal), (9, Parse::Optimal)]
    {
        let name = format!("lzscope level {level}, {}", parse.name());
        row(&name, measured(&|file| Some(encode("gzip", file, level, parse))));
    }
}
