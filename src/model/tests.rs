use proptest::prelude::*;

use super::*;
use crate::codec::testing::{
    as_row, codec, encoded, inputs, mutated, noise, png, prose, seeded, setups,
    stream_of_each_format,
};
use crate::codec::{Item, Kind, Role};

fn read(name: &str, stream: &[u8]) -> Model {
    Model::read(stream.to_vec(), &codec(name), &Options::default()).unwrap()
}

/// Each bit belongs to one field of one item, each byte to one item, and every look-up finds it.
fn assert_accounted_for(model: &Model) {
    for layer in model.layers() {
        let items: Vec<DetailedItem> = layer.detailed_from(0).collect();
        assert!(items.iter().map(|item| **item).eq(layer.items()));
        assert_eq!(items.len() as u64, layer.item_count());

        let (mut offset, mut spans) = (0, Vec::new());
        for item in &items {
            assert_eq!(std::mem::replace(&mut offset, item.output().end), item.offset);
            assert_eq!(
                item.detail().fields.iter().map(|field| field.span.bits).sum::<u64>(),
                item.bits,
                "{:?}",
                **item
            );
            spans.extend(
                item.detail()
                    .fields
                    .iter()
                    .map(|field| (field.span.start, field.span.end(), item.number())),
            );
        }
        assert_eq!(offset, layer.output().len());
        // A code of one symbol takes no bits, and nor may a range coder's decision.
        spans.retain(|(start, end, _)| start < end);
        spans.sort_unstable();
        let end = spans.iter().fold(BitPos(0), |expected, &(start, end, _)| {
            if start == expected { end } else { panic!("a gap at {start:?}") }
        });
        assert_eq!(end, BitPos::of_byte(layer.stream().len()));
        assert_eq!(layer.stats().bits_by_role.iter().sum::<u64>(), end.0);

        for &(start, _, number) in spans.iter().step_by(17) {
            assert_eq!(layer.detailed_at_bit(start).map(|item| item.number()), Some(number));
        }
        for item in items.iter().filter(|item| item.length > 0).step_by(7) {
            assert_eq!(layer.item_at_offset(item.output().end - 1), Some(**item));
        }
        assert_eq!((layer.item_at_offset(offset), layer.item_at_bit(end)), (None, None));

        let listed =
            items.iter().filter(|item| item.kind.is_fault()).map(|item| &item.detail().note);
        assert!(listed.take(1000).eq(layer.findings().faults.iter().map(|fault| &fault.reason)));
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn our_own_streams_are_accounted_for(plain in inputs(), (codec, settings) in setups()) {
        let model = Model::encode(plain.clone(), &codec, &settings.into()).unwrap();
        prop_assert_eq!(model.plain(), plain);
        assert_accounted_for(&model);
    }
}

#[test]
fn damaged_streams_of_every_format_are_accounted_for() {
    let mut random = fastrand::Rng::with_seed(5);
    let options = Options { max_size: 1 << 22, ..Options::default() };
    for (name, sound) in
        stream_of_each_format(&[prose(1, 4500), vec![0; 300], noise(1, 60)].concat())
    {
        assert_accounted_for(&read(name, &sound));
        for stream in std::iter::repeat_with(|| mutated(&sound, &mut random))
            .take(120)
            .chain([noise(2, 3000), vec![]])
        {
            let Ok(model) = Model::read(stream.clone(), &codec(name), &options) else { continue };
            assert_accounted_for(&model);
            let decoded = codec(name).decode(&stream, &options).unwrap();
            assert!(
                decoded.bytes == model.plain() && decoded.faults.iter().eq(model.faults()),
                "{name}"
            );
        }
    }
}

#[test]
fn a_token_that_chunks_cut_in_two_is_one_item() {
    for (plain, chunk_bytes) in [(prose(1, 5000), 1), (noise(1, 2000), 1), (noise(1, 2000), 300)] {
        let zlib = encoded("zlib", &as_row(&plain));
        let model = read("png", &png(&as_row(&plain), chunk_bytes));
        assert_accounted_for(&model);
        let tokens = |model: &Model| -> Vec<_> {
            model
                .last_layer()
                .items()
                .filter(|item| item.length > 0)
                .map(|item| (item.kind, item.length))
                .collect()
        };
        assert_eq!(tokens(&model), tokens(&read("zlib", &zlib)));
    }
}

#[test]
fn the_figures_of_a_small_stream() {
    let model = read("lz77", &encoded("lz77", b"the cat sat on the mat"));
    let stats = model.last_layer().stats();
    assert_eq!((stats.literals, stats.matches, stats.runs, stats.repeated_bytes), (15, 2, 0, 7));
    let spent =
        [(Role::Literal, 120), (Role::Distance, 32), (Role::Length, 16), (Role::Control, 136)];
    assert_eq!(stats.spending().collect::<Vec<_>>(), spent);
    assert_eq!(
        (stats.profile.bits_per_byte(0..9), stats.profile.bits_per_byte(15..19)),
        (16.0, 8.0)
    );
    assert_eq!(read("rle", &encoded("rle", b"aabb")).last_layer().stats().entropy(), 1.0);
}

#[test]
fn marks_lead_to_the_same_items_as_a_scan() {
    let model = read(
        "lz77",
        &encoded("lz77", &[noise(1, 5000), vec![0; 200], noise(2, 5000), vec![1; 9]].concat()),
    );
    let layer = model.last_layer();
    for mark in
        [Mark::Repeat, Mark::Bar(Measure::Distance, 0), Mark::Bar(Measure::Length, 7), Mark::Fault]
    {
        let scanned: Vec<Item> = layer.items().filter(|item| mark.fits(item)).collect();
        let forward = std::iter::successors(layer.next_marked(0, mark), |last| {
            layer.next_marked(last.number() + 1, mark)
        });
        assert!(forward.map(|item| *item).eq(scanned.iter().copied()));
        assert_eq!(
            layer.previous_marked(layer.item_count(), mark).map(|item| *item),
            scanned.last().copied()
        );
    }
}

#[test]
fn sections_have_their_sizes() {
    let member = encoded("gzip", &prose(1, 3000));
    let model = read("gzip", &member.repeat(2));
    let sections = &model.last_layer().stats().sections;
    let outline: Vec<_> = sections
        .iter()
        .map(|section| (section.scope.name(), section.offset, section.length))
        .collect();
    assert_eq!(
        outline,
        [("member", 0, 3000), ("block", 0, 3000), ("member", 3000, 3000), ("block", 3000, 3000)]
    );
    assert_eq!((sections[2].bit.byte(), sections[2].bits), (member.len(), member.len() as u64 * 8));
    let tables = model
        .last_layer()
        .items()
        .find(|item| item.kind == Kind::Structure { name: "code tables" });
    assert_eq!(Some(sections[1].table_bits), tables.map(|item| item.bits));
}

#[test]
fn a_preview_starts_with_the_items_of_the_whole() {
    let plain = prose(1, 400_000);
    for input in [plain.clone(), encoded("gzip", &plain)] {
        let loader =
            Loader { reading: Reading::Declared, codec: None, options: Options::default() };
        let (preview, whole) =
            (loader.preview(&input[..60_000]).unwrap(), loader.model(input).unwrap().value);
        assert!(preview.is_partial() && !whole.is_partial() && preview.fault_count() == 0);
        assert!(preview.last_layer().items().take(1500).eq(whole.last_layer().items().take(1500)));
    }
}

#[test]
fn a_model_that_is_not_held_in_memory_has_the_same_items() {
    let plain = prose(1, 4 << 20);
    for (name, is_damaged) in [("gzip", false), ("gzip", true), ("lz77", false)] {
        let mut stream = encoded(name, &plain);
        if is_damaged {
            let middle = stream.len() / 2;
            stream[middle..middle + 512].fill(0);
        }
        let large = crate::codec::testing::large(name, &stream);
        let sparse = Model::read_large(&large, large::Keeping::Index).unwrap();
        let held = read(name, &stream);
        let (sparse, held) = (&sparse.layers()[0], &held.layers()[0]);
        assert!(sparse.items().eq(held.items()), "{name}");

        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20 {
            let number = random.u64(..held.item_count());
            let [found, right] = [sparse, held].map(|it| it.detailed_from(number).next().unwrap());
            assert_eq!((*found, &found.detail().fields), (*right, &right.detail().fields));
        }
    }
}
