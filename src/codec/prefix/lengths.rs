//! Optimal code lengths under a limit, by package-merge.
//!
//! Each symbol is a coin that exists once at every depth, worth its count. Going up from the
//! deepest level, neighbours are tied into packages and merged with the next level's coins. The
//! cheapest `2n - 2` things at the top then hold each symbol once for every bit of its code.

/// A length for each symbol, 0 for those that never occur. A lone symbol gets one bit.
pub(crate) fn code_lengths<C: Copy + Into<u64>>(counts: &[C], max_bits: usize) -> Vec<u8> {
    let mut coins: Vec<(u64, usize)> = (counts.iter().enumerate())
        .map(|(symbol, &count)| (count.into(), symbol))
        .filter(|&(count, _)| count > 0)
        .collect();
    coins.sort_unstable();
    let mut lengths = vec![0; counts.len()];
    if let [(_, symbol)] = coins[..] {
        lengths[symbol] = 1;
    }
    if coins.len() < 2 {
        return lengths;
    }

    let width = 2 * coins.len() - 2;
    let depth = max_bits.min(coins.len() - 1);
    let mut is_coin = vec![false; width * depth];
    let (mut row, mut packages) = (Vec::with_capacity(width), Vec::new());
    for marks in is_coin.chunks_mut(width) {
        let (mut coin, mut package) = (0, 0);
        row.clear();
        for mark in marks.iter_mut().take(coins.len() + packages.len()) {
            let coin_worth = coins.get(coin).map_or(u64::MAX, |&(count, _)| count);
            let package_worth = packages.get(package).copied().unwrap_or(u64::MAX);
            *mark = coin_worth <= package_worth;
            row.push(coin_worth.min(package_worth));
            coin += usize::from(*mark);
            package += usize::from(!*mark);
        }
        packages.clear();
        packages.extend(row.chunks_exact(2).map(|pair| pair[0] + pair[1]));
    }

    let mut taken = width;
    for marks in is_coin.chunks(width).rev() {
        let taken_coins = marks[..taken].iter().filter(|&&mark| mark).count();
        coins[..taken_coins].iter().for_each(|&(_, symbol)| lengths[symbol] += 1);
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
    fn the_limit_holds_and_the_code_stays_complete() {
        assert_eq!(code_lengths(&[8u32, 4, 2, 1, 1], 3), [1, 3, 3, 3, 3]);
        let steep: Vec<u64> = (0..40).map(|power| 1 << power).collect();
        let lengths = code_lengths(&steep, 7);
        assert_eq!(lengths.iter().max(), Some(&7));
        assert_eq!(Fill::of(&lengths), Fill::Complete);
    }
}
