//! The search and the parses against slow, obvious versions of themselves.

use proptest::prelude::*;

use super::chain::Key;
use super::tree::Trees;
use super::*;
use crate::codec::testing::{noise, prose, seeded, small_inputs};

const COSTS: FlatCosts = FlatCosts { literal_bits: 9, match_bits: 17 };

fn any_rules() -> impl Strategy<Value = Rules> {
    (1..80usize, 1..6usize, 0..20usize, 3..=4usize, any::<bool>()).prop_map(
        |(window, min_match, spread, key, literal_follows)| {
            let max_match = min_match + spread;
            let key_bytes = min_match.clamp(key, 4).min(max_match);
            Rules {
                window,
                min_match,
                max_match,
                level: 9,
                parse: Parse::Greedy,
                key_bytes,
                literal_follows,
                end_margin: EndMargin::NONE,
            }
        },
    )
}

fn parsed(data: &[u8], rules: Rules) -> Vec<Placed> {
    let (mut matches, mut covered) = (Vec::new(), 0);
    let collect = |segment: &Segment| {
        assert_eq!(std::mem::replace(&mut covered, segment.range.end), segment.range.start);
        matches.extend(&segment.matches);
        Ok(())
    };
    Search { data, start: 0, rules, job: &Job::default() }.parse(COSTS, collect).unwrap();
    assert_eq!(covered, data.len());
    matches
}

fn longest_by_brute_force(data: &[u8], at: usize, rules: &Rules) -> Option<Match16> {
    let end = data.len() - usize::from(rules.literal_follows);
    let length = |distance: usize| {
        (at..end).take(rules.max_match).take_while(|&i| data[i] == data[i - distance]).count()
    };
    let nearest_last =
        (1..=rules.window.min(at)).rev().map(|distance| Match16::new(distance, length(distance)));
    nearest_last.max_by_key(|copy| copy.length()).filter(|copy| copy.length() >= rules.min_match)
}

fn one_pass(
    size: usize,
    rules: &Rules,
    mut longest: impl FnMut(usize) -> Option<Match16>,
) -> Vec<Placed> {
    let (mut at, mut matches) = (0, Vec::new());
    while at < size {
        let found = longest(at);
        let next_length =
            if rules.parse == Parse::Lazy { longest(at + 1).map_or(0, Match16::length) } else { 0 };
        let taken = found.filter(|copy| next_length < copy.length() + 2);
        matches.extend(taken.map(|copy| Placed { at, copy }));
        at += taken.map_or(1, |copy| rules.advance(copy.length()));
    }
    matches
}

fn least_bits(size: usize, rules: &Rules, longest: impl Fn(usize) -> Option<Match16>) -> u64 {
    let mut to_end = vec![0; size + 1];
    for at in (0..size).rev() {
        let lengths = rules.min_match..=longest(at).map_or(0, Match16::length);
        let by_match = lengths.map(|length| COSTS.match_bits + to_end[at + rules.advance(length)]);
        to_end[at] = by_match.fold(COSTS.literal_bits + to_end[at + 1], u64::min);
    }
    to_end[0]
}

fn bits_of(data: &[u8], rules: &Rules, matches: &[Placed]) -> u64 {
    let mut literals = data.len();
    for &Placed { at, copy } in matches {
        assert!(
            (rules.min_match..=rules.max_match).contains(&copy.length())
                && copy.distance() <= rules.window
        );
        assert_eq!(data[at..][..copy.length()], data[at - copy.distance()..][..copy.length()]);
        literals -= rules.advance(copy.length());
    }
    literals as u64 * COSTS.literal_bits + matches.len() as u64 * COSTS.match_bits
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn level_9_equals_an_exhaustive_search(data in small_inputs(), rules in any_rules(), lazy: bool) {
        let rules = Rules { parse: if lazy { Parse::Lazy } else { Parse::Greedy }, ..rules };
        let expected = one_pass(data.len(), &rules, |at| longest_by_brute_force(&data, at, &rules));
        prop_assert_eq!(parsed(&data, rules), expected);
    }

    #[test]
    fn optimal_is_the_true_minimum(data in small_inputs(), rules in any_rules()) {
        let rules = Rules { parse: Parse::Optimal, ..rules };
        let least = least_bits(data.len(), &rules, |at| longest_by_brute_force(&data, at, &rules));
        prop_assert_eq!(bits_of(&data, &rules, &parsed(&data, rules)), least);
    }
}

/// Long enough for several segments, with a run and a short period lying across their ends.
fn large_input() -> Vec<u8> {
    [
        prose(1, 250_000),
        vec![0; 280_000],
        noise(2, 240_000),
        b"abc".repeat(20_000),
        prose(3, 300_000),
    ]
    .concat()
}

const LARGE_RULES: Rules = Rules {
    window: 16,
    min_match: 3,
    max_match: 40,
    level: 9,
    parse: Parse::Greedy,
    key_bytes: 3,
    literal_follows: false,
    end_margin: EndMargin::NONE,
};

#[test]
fn segments_join_into_the_parse_of_a_single_pass() {
    let data = large_input();
    for (parse, literal_follows) in
        [(Parse::Greedy, false), (Parse::Lazy, false), (Parse::Lazy, true)]
    {
        let rules = Rules { parse, literal_follows, window: 4096, level: 3, ..LARGE_RULES };
        let mut finder = Finder::new(&data, 0, rules);
        assert!(
            parsed(&data, rules) == one_pass(data.len(), &rules, |at| finder.longest(at, 0)),
            "{rules:?}"
        );
    }
}

#[test]
fn optimal_stays_exact_across_segments() {
    let (data, rules) = (large_input(), Rules { parse: Parse::Optimal, ..LARGE_RULES });
    let least = least_bits(data.len(), &rules, |at| longest_by_brute_force(&data, at, &rules));
    assert_eq!(bits_of(&data, &rules, &parsed(&data, rules)), least);
}

#[test]
fn a_match_is_found_at_the_very_edge_of_each_window_and_not_beyond() {
    for window in [1000, 32_768, 60_000, 65_535] {
        for (distance, expected) in [(window, Some(Match16::new(window, 8))), (window + 1, None)] {
            let data =
                [&vec![0; 70_001][..], b"the edge", &vec![0; distance - 8], b"the edge"].concat();
            assert_eq!(
                Finder::new(&data, 0, Rules { window, ..LARGE_RULES }).longest(data.len() - 8, 0),
                expected
            );
        }
    }
}

#[test]
fn the_level_is_the_number_of_links_tried() {
    let data = b"abcdefgh abc1 abc2 abc3 abc4 abcdefgh";
    let longest =
        |level| Finder::new(data, 29, Rules { level, window: 99, ..LARGE_RULES }).longest(29, 0);
    assert_eq!(longest(1), Some(Match16::new(5, 3)));
    assert_eq!(longest(2), Some(Match16::new(29, 8)));
}

/// Prose, noise, and repeats of many periods and lengths, whose units have repeats of their own.
fn patchwork(seed: u64, size: usize) -> Vec<u8> {
    let (mut random, mut data) = (fastrand::Rng::with_seed(seed), Vec::new());
    while data.len() < size {
        let period = 1 + (random.usize(..2048) >> random.u32(..12));
        let letters = random.choice([2, 3, 255]).unwrap();
        let unit: Vec<u8> = (0..period).map(|_| random.u8(..letters)).collect();
        data.extend(unit.iter().cycle().take(random.usize(..20_000)));
        data.extend(prose(random.u64(..3), random.usize(..6000)));
    }
    data.truncate(size);
    data
}

/// For each position, the ever longer matches among the last few positions that hash alike.
fn plain_chain_walks(data: &[u8], rules: &Rules) -> Vec<Vec<Match16>> {
    let mut chains = vec![Vec::new(); Key::HASHES];
    let walk = |at: usize| {
        let chain = &mut chains[Key::new(rules.key_bytes).hash(data, at)];
        let ahead = &data[at..data.len().min(at + rules.max_match)];
        let mut found: Vec<Match16> = Vec::new();
        for &from in chain.iter().rev().take(rules.links()) {
            let length = common_prefix(&data[from..], ahead);
            let to_beat = found.last().map_or(rules.min_match - 1, |copy| copy.length());
            if at - from <= rules.window && length > to_beat {
                found.push(Match16::new(at - from, length));
            }
        }
        chain.push(at);
        found
    };
    (0..data.len()).map(walk).collect()
}

#[test]
fn every_shortcut_finds_what_a_plain_walk_of_the_chain_does() {
    let shapes = [
        (32_768, 4, 258, 1),
        (32_768, 4, 258, 4),
        (32_768, 7, 258, 2),
        (4096, 3, 255, 3),
        (65_535, 3, 18, 2),
        (63_000, 4, 600, 1),
        (5, 2, 2, 2),
    ];
    for (seed, (window, min_match, max_match, level)) in (0..).zip(shapes) {
        let key_bytes = min_match.min(4);
        let rules = Rules { window, min_match, max_match, level, key_bytes, ..LARGE_RULES };
        let (data, mut random) = (patchwork(seed, 220_000), fastrand::Rng::with_seed(seed));
        let start = random.usize(..70_000);
        let mut finder = Finder::new(&data, start, rules);
        let mut trees = Trees::new(&data, start, rules);
        for (at, expected) in plain_chain_walks(&data, &rules).iter().enumerate().skip(start) {
            let mut in_tree = Vec::new();
            trees.insert(at, |copy| in_tree.push(copy));
            assert_eq!(&in_tree, expected, "at {at} under {rules:?}");

            let longest = expected.last().copied();
            let length = longest.map_or(0, Match16::length);
            if at % 61 == 0 {
                let tried = finder.tried(at);
                assert!(longest.is_none_or(|copy| tried.contains(&copy.distance())));
                assert!(tried.len() <= rules.links());
            }
            for to_beat in [0, random.usize(..=length), length.saturating_sub(1), length] {
                let better = longest.filter(|_| length > to_beat);
                assert_eq!(finder.longest(at, to_beat), better, "at {at} under {rules:?}");
            }
        }
    }
}

/// Prices that rise with the distance, so that the nearest match of each length is the cheapest.
struct RisingCosts {
    lengths: Vec<i32>,
}

impl Costs for RisingCosts {
    fn literal(&self, value: u8) -> i32 {
        20 + i32::from(value % 16)
    }

    fn lengths(&self) -> &[i32] {
        &self.lengths
    }

    fn distances(&self) -> &[i32] {
        &[3, 5, 11, 12, 20, 33, 40, 41, 50, 70]
    }

    fn distance_class(distance: usize) -> usize {
        distance.ilog2() as usize
    }
}

#[test]
fn the_weighted_path_is_the_cheapest_of_all() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        // No match gets to the maximum, where the pricing cuts a corner.
        let (min_match, window) = (random.usize(3..7), random.usize(1..200));
        let rules = Rules { window, min_match, max_match: 300, key_bytes: 4, ..LARGE_RULES };
        let data = &patchwork(random.u64(..), 300);
        let costs = RisingCosts { lengths: (0..=300).map(|_| random.i32(1..90)).collect() };
        let price = |copy: Match16| {
            costs.lengths[copy.length()]
                + costs.distances()[RisingCosts::distance_class(copy.distance())]
        };
        let range = random.usize(..100)..random.usize(100..=300);
        let mut to_end = vec![0; range.end + 1];
        for at in range.clone().rev() {
            to_end[at] = costs.literal(data[at]) + to_end[at + 1];
            for distance in 1..=window.min(at) {
                for length in
                    min_match..=common_prefix(&data[at - distance..], &data[at..range.end])
                {
                    to_end[at] =
                        to_end[at].min(price(Match16::new(distance, length)) + to_end[at + length]);
                }
            }
        }
        let table = MatchTable::new::<RisingCosts>(data, 0..data.len(), rules);
        let path = table.cheapest_path(range.clone(), &costs);
        let each = path
            .choices(&rules)
            .map(|choice| choice.copy.map_or(costs.literal(data[choice.at]), price));
        assert_eq!(each.sum::<i32>(), to_end[range.start]);
    }
}
