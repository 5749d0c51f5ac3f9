//! The Canterbury corpus as gzip files, each on its own.

use lzscope::codec::Parse;

use crate::inputs::{canterbury, gzip_program, libdeflate, output_of, saved};
use crate::{best_of, encode, heading};

pub fn run() {
    let files = canterbury();
    let row = |name: &str, compress: &dyn Fn(&[u8]) -> Option<Vec<u8>>| {
        let (total, seconds) = best_of(1, || {
            files.iter().map(|file| Some(compress(file)?.len())).sum::<Option<usize>>()
        });
        if let Some(total) = total {
            println!("| {name} | {total} | {seconds:.2} |");
        }
    };
    heading(&["writer", "bytes", "seconds"]);
    row("`gzip -9`", &|file| Some(gzip_program(file, "-9")));
    row("libdeflate 12", &|file| Some(libdeflate(file, 12)));
    row("zopfli", &|file| output_of(&["zopfli", "-c"], &saved(file)));
    for (level, parse) in
        [(6, Parse::Greedy), (9, Parse::Lazy), (6, Parse::Optimal), (9, Parse::Optimal)]
    {
        row(&format!("lzscope level {level}, {}", parse.name()), &|file| {
            Some(encode("gzip", file, level, parse))
        });
    }
}
