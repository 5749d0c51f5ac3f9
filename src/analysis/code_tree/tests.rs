use super::*;
use crate::codec::Meaning;
use crate::codec::testing::{codec, prose, stream_of_each_format};
use crate::codec::{Options, Settings};

fn encoded(name: &str, plain: &[u8]) -> Model {
    Model::encode(plain.to_vec(), &codec(name), &Options::default()).unwrap()
}

fn read(name: &str, stream: &[u8]) -> Model {
    Model::read(stream.to_vec(), &codec(name), &Options::default()).unwrap()
}

/// A `huffman` stream from the bits of its tree and its codes.
fn written_by_hand(bits: &str) -> Model {
    let bits = bits.replace(' ', "");
    let mut stream = vec![(bits.len() - 1) as u8 % 8 + 1];
    for byte in bits.as_bytes().chunks(8) {
        let digits = format!("{:0<8}", str::from_utf8(byte).unwrap());
        stream.push(u8::from_str_radix(&digits, 2).unwrap());
    }
    read("huffman", &stream)
}

fn first_trees(model: &Model) -> Result<Vec<CodeTree>, String> {
    let layer = &model.layers()[0];
    CodeTree::all_of(model, layer, &definition(layer, &layer.detailed(0).unwrap()).unwrap())
}

fn sentences(model: &Model) -> Vec<String> {
    let tree = &first_trees(model).unwrap()[0];
    let merges = Merges::of(tree).unwrap();
    (0..merges.step_count()).map(|step| merges.sentence(tree, step)).collect()
}

fn comparison(model: &Model) -> String {
    sentences(model).pop().unwrap()
}

#[test]
fn each_path_is_the_bits_that_the_stream_has() {
    let mut formats = Vec::new();
    for (name, stream) in stream_of_each_format(&prose(1, 300)) {
        let model = read(name, &stream);
        let layer = &model.layers()[0];
        let mut paths = 0;
        for item in layer.detailed_from(0).step_by(7) {
            for field in &item.detail().fields {
                let Meaning::Symbol(alphabet, _) = field.meaning else { continue };
                // A Brotli match leads to its command's code, and a code of one symbol is no tree.
                if field.span.bits == 0 || name == "brotli" && field.name == "distance code" {
                    continue;
                }
                let source = definition(layer, &item).unwrap();
                let trees = CodeTree::all_of(&model, layer, &source).unwrap();
                let tree = trees.iter().find(|tree| tree.alphabet == alphabet).unwrap();
                let place = |bit| if field.is_backward { field.span.bits - 1 - bit } else { bit };
                let is_set = |bit| layer.is_set(field.span.start + place(bit));
                let bits: String =
                    (0..field.span.bits).map(|bit| if is_set(bit) { '1' } else { '0' }).collect();
                let path = tree.shape.code(tree.leaf_of(layer, &item).unwrap());
                // A PNG's chunks can cut a code in two fields.
                assert!(path == bits || name == "png" && path.contains(&bits), "{name}: {path}");
                paths += 1;
            }
        }
        formats.extend((paths > 0).then_some(name));
    }
    for name in ["huffman", "jpack", "huf-lz77", "deflate", "zlib", "gzip", "png", "zip"] {
        assert!(formats.contains(&name), "{name}");
    }
}

#[test]
fn each_merge_is_told_with_its_counts() {
    assert_eq!(
        sentences(&encoded("huffman", b"abracadabra")),
        [
            "Start with the 5 symbols in use and their counts, the lightest first.",
            "Merge 1 of 4: the lightest two, 'c' (1) and 'd' (1), make a branch of 2.",
            "Merge 2 of 4: the lightest two, 'b' (2) and 'r' (2), make a branch of 4.",
            "Merge 3 of 4: the lightest two, {'c', 'd'} (2) and {'b', 'r'} (4), make a branch of 6.",
            "Merge 4 of 4: the lightest two, 'a' (5) and a branch with 4 leaves (6), make the root, of 11.",
            "The stream has the same lengths, but other bits in 3 of 5 codes. \
             Its code is canonical: given out by length, then by symbol.",
        ]
    );
}

#[test]
fn the_comparison_says_only_what_can_be_seen() {
    assert_eq!(comparison(&encoded("huffman", b"abb")), "The stream has exactly these codes.");
    assert_eq!(
        comparison(&encoded("deflate", b"aabaab")),
        "The stream has other lengths for 4 of 4 codes. These take 10 bits, and the stream's 38. \
         Its code is fixed by the format, and needs no table."
    );
    let (a, b, c, d) = ("1 01100001", "1 01100010", "1 01100011", "1 01100100");
    assert_eq!(
        comparison(&written_by_hand(&format!("0 {b} {a} 1 0 0"))),
        "The stream has the same lengths, but other bits in 2 of 2 codes."
    );
    assert_eq!(
        comparison(&written_by_hand(&format!("0 {a} 0 {b} {c} 0 10 11 11 11"))),
        "The stream has other lengths for 2 of 3 codes. These take 7 bits, and the stream's 9. \
         It does not say why its encoder chose them."
    );
    assert_eq!(
        comparison(&written_by_hand(&format!("0 {a} 0 {b} {c} 0 10"))),
        "The stream has other lengths for 1 of 2 codes. These take 2 bits, and the stream's 3. \
         It also has 1 code with no counted use."
    );
    assert_eq!(
        comparison(&written_by_hand(&format!("0 {a} 0 {b} 0 {c} {d} 0 0 10 10 110 111"))),
        "The stream has other lengths for 3 of 4 codes. Both take 12 bits: \
         counts can have several best codes."
    );
}

#[test]
fn a_limit_on_the_length_shows_in_the_comparison() {
    // Each count is over the sum of all but the last before it, so each merge adds a level.
    let counts = std::iter::successors(Some((1, 3)), |&(last, next)| Some((next, last + next)));
    let runs = (b'a'..=b'q').zip(counts).flat_map(|(byte, (count, _))| vec![byte; count]);
    let mut plain: Vec<u8> = runs.collect();
    fastrand::Rng::with_seed(1).shuffle(&mut plain);
    let no_matches = Settings { min_match: Some(258), ..Settings::default() };
    let model = Model::encode(plain, &codec("deflate"), &Options::from(no_matches)).unwrap();
    let comparison = comparison(&model);
    assert!(
        comparison.ends_with("Its codes stop at 15 bits, where these reach 17."),
        "{comparison}"
    );
}

#[test]
fn a_symbol_with_two_leaves_is_followed_by_its_bits() {
    let model = written_by_hand("0 1 01100001 1 01100001 1 0 1");
    let (layer, tree) = (model.last_layer(), &first_trees(&model).unwrap()[0]);
    assert_eq!(tree.leaves.iter().map(|leaf| leaf.uses).collect::<Vec<_>>(), [1, 2]);
    assert_eq!(tree.leaf_of(layer, &layer.detailed(2).unwrap()), Some(1));
    assert_eq!([2, 4].map(|after| tree.next_use(layer, 1, after)), [Some(4), Some(2)]);
}

#[test]
fn a_tree_too_deep_to_know_is_refused() {
    let bits: String = (0..70).map(|symbol| format!("0 1 {symbol:08b}")).collect();
    let refusal = first_trees(&written_by_hand(&format!("{bits} 1 11111111 0"))).err();
    assert_eq!(refusal.unwrap(), "This tree is 70 levels deep; up to 64 can be drawn.");
}

#[test]
fn a_token_finds_its_own_block_among_more_than_are_listed() {
    let member = encoded("gzip", b"a").stream().to_vec();
    let model = read("gzip", &member.repeat(25_010));
    let layer = model.last_layer();
    for offset in [0, 24_999, 25_009] {
        let token = layer.detailed_at_offset(offset).unwrap();
        assert_eq!(definition(layer, &token).unwrap().number() + 1, token.number());
    }
}
