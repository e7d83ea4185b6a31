//! Sets of small numbers as slices of words, lowest bit first.

pub(crate) fn words_for(count: usize) -> usize {
    count.div_ceil(64)
}

pub(crate) fn full(count: usize) -> Vec<u64> {
    (0..words_for(count)).map(|word| u64::MAX >> (64 - (count - word * 64).min(64))).collect()
}

pub(crate) fn insert(set: &mut [u64], member: usize) {
    set[member / 64] |= 1 << (member % 64);
}

pub(crate) fn has(set: &[u64], member: usize) -> bool {
    set[member / 64] >> (member % 64) & 1 == 1
}

pub(crate) fn extend(set: &mut [u64], more: &[u64]) {
    set.iter_mut().zip(more).for_each(|(word, more)| *word |= more);
}

#[inline]
pub(crate) fn is_subset(small: &[u64], large: &[u64]) -> bool {
    small.iter().zip(large).fold(0, |extra, (small, large)| extra | small & !large) == 0
}

pub(crate) fn count(set: &[u64]) -> u32 {
    set.iter().map(|word| word.count_ones()).sum()
}

pub(crate) fn members(set: &[u64]) -> impl Iterator<Item = usize> {
    set.iter().enumerate().flat_map(|(index, &word)| {
        let mut rest: u64 = word;
        std::iter::from_fn(move || {
            let bit: u64 = rest & rest.wrapping_neg();
            rest ^= bit;
            (bit != 0).then(|| index * 64 + bit.trailing_zeros() as usize)
        })
    })
}

/// The names of the members, in order of declaration.
pub(crate) fn spell(set: &[u64], names: &[String], separator: &str) -> String {
    members(set).map(|member| names[member].as_str()).collect::<Vec<&str>>().join(separator)
}
