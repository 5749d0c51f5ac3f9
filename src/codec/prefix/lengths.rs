//! Optimal code lengths under a limit.

/// A length for each symbol, 0 for those that never occur. A lone symbol gets one bit.
pub(crate) fn code_lengths<C: Copy + Into<u64>>(counts: &[C], max_bits: usize) -> Vec<u8> {
    let mut used: Vec<(u64, usize)> = Vec::with_capacity(counts.len());
    used.extend(counts.iter().map(|&count| count.into()).zip(0..).filter(|&(count, _)| count > 0));
    used.sort_unstable_by_key(|&(count, symbol)| u128::from(count) << 64 | symbol as u128);
    let sorted: Vec<u64> = used.iter().map(|&(count, _)| count).collect();
    let depths = match sorted.len() {
        0 | 1 => vec![1],
        _ => huffman(&sorted, max_bits).unwrap_or_else(|| package_merge(&sorted, max_bits)),
    };
    let mut lengths = vec![0; counts.len()];
    used.iter().zip(depths).for_each(|(&(_, symbol), depth)| lengths[symbol] = depth);
    lengths
}

/// Huffman's lengths for two or more rising counts, unless one passes the limit.
///
/// Pairs are made in rising order too, so the two lightest things are at the front of two queues.
/// A symbol goes before a pair of the same weight, which gives the lengths of [`package_merge`].
fn huffman(counts: &[u64], max_bits: usize) -> Option<Vec<u8>> {
    let symbols = counts.len();
    let mut weights = vec![u64::MAX; symbols - 1];
    // The symbols come first, and then the pairs, with the root last.
    let mut parents = vec![0; 2 * symbols - 1];
    let (mut symbol, mut pair) = (0, 0);
    for made in 0..symbols - 1 {
        let mut weight = 0;
        for _ in 0..2 {
            let count = counts.get(symbol).copied().unwrap_or(u64::MAX);
            let is_symbol = count <= weights[pair];
            weight += count.min(weights[pair]);
            parents[if is_symbol { symbol } else { symbols + pair }] = symbols + made;
            symbol += usize::from(is_symbol);
            pair += usize::from(!is_symbol);
        }
        weights[made] = weight;
    }
    let mut depths = vec![0u8; parents.len()];
    for node in (0..parents.len() - 1).rev() {
        depths[node] = depths[parents[node]].saturating_add(1);
    }
    depths.truncate(symbols);
    (usize::from(depths[0]) <= max_bits).then_some(depths)
}

/// The best lengths within the limit, for two or more rising counts.
///
/// Each symbol is a coin that exists once at every depth, worth its count. Going up from the
/// deepest level, neighbours are tied into packages and merged with the next level's coins. The
/// cheapest `2n - 2` things at the top then hold each symbol once for every bit of its code.
fn package_merge(coins: &[u64], max_bits: usize) -> Vec<u8> {
    let width = 2 * coins.len() - 2;
    let depth = max_bits.min(coins.len() - 1);
    let mut is_coin = vec![false; width * depth];
    let (mut row, mut packages) = (Vec::with_capacity(width), Vec::new());
    for marks in is_coin.chunks_mut(width) {
        let (mut coin, mut package) = (0, 0);
        row.clear();
        for mark in marks.iter_mut().take(coins.len() + packages.len()) {
            let coin_worth = coins.get(coin).copied().unwrap_or(u64::MAX);
            let package_worth = packages.get(package).copied().unwrap_or(u64::MAX);
            *mark = coin_worth <= package_worth;
            row.push(coin_worth.min(package_worth));
            coin += usize::from(*mark);
            package += usize::from(!*mark);
        }
        packages.clear();
        packages.extend(row.chunks_exact(2).map(|pair| pair[0] + pair[1]));
    }

    let (mut lengths, mut taken) = (vec![0; coins.len()], width);
    for marks in is_coin.chunks(width).rev() {
        let taken_coins = marks[..taken].iter().filter(|&&mark| mark).count();
        lengths[..taken_coins].iter_mut().for_each(|length| *length += 1);
        taken = 2 * (taken - taken_coins);
    }
    lengths
}

#[cfg(test)]
mod tests {
    use super::super::Fill;
    use super::*;

    #[test]
    fn common_symbols_get_short_codes() {
        assert_eq!(code_lengths(&[8u32, 0, 4, 2, 1, 1], 15), [1, 0, 2, 3, 4, 4]);
        assert_eq!(code_lengths(&[0u32, 7], 15), [0, 1]);
        assert_eq!(code_lengths(&[0u32, 0], 15), [0, 0]);
    }

    #[test]
    fn huffman_within_the_limit_equals_package_merge() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let (symbols, spread) = (random.usize(2..100), random.u32(1..16));
            let count = |_| 1 + (random.u64(..1 << spread) >> random.u32(..spread));
            let mut counts: Vec<u64> = (0..symbols).map(count).collect();
            counts.sort_unstable();
            let max_bits = random.usize(7..=15);
            if let Some(lengths) = huffman(&counts, max_bits) {
                assert_eq!(lengths, package_merge(&counts, max_bits), "{counts:?}");
            }
        }
    }

    #[test]
    fn the_limit_holds_and_the_code_stays_complete() {
        assert_eq!(code_lengths(&[8u32, 4, 2, 1, 1], 3), [1, 3, 3, 3, 3]);
        let steep: Vec<u64> = (0..40).map(|power| 1 << power).collect();
        let lengths = code_lengths(&steep, 7);
        assert_eq!(lengths.iter().max(), Some(&7));
        assert_eq!(Fill::of(&lengths), Fill::Complete);
    }
}
