//! What an input ranges over.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

/// A non-empty set of values, written as `0,1,2`, `0..9` (inclusive) or a mixture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Values {
    /// Ascending, with gaps between them.
    stretches: Vec<(u64, u64)>,
    /// For each stretch, how many values come before it.
    before: Vec<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ValuesError {
    #[error("there are no values; write a list such as 0,1,2 or a range such as 0..9")]
    Empty,
    #[error("{0:?} is not a whole number from 0 to 2^64 - 1")]
    NotANumber(String),
    #[error("the range {0}..{1} runs backwards")]
    Backwards(u64, u64),
}

impl Values {
    pub fn new(
        ranges: impl IntoIterator<Item = RangeInclusive<u64>>,
    ) -> Result<Values, ValuesError> {
        let mut ranges: Vec<(u64, u64)> =
            ranges.into_iter().map(RangeInclusive::into_inner).collect();
        ranges.sort_unstable();
        let mut values: Values = Values { stretches: Vec::new(), before: Vec::new() };
        for (low, high) in ranges {
            if low > high {
                return Err(ValuesError::Backwards(low, high));
            }
            match values.stretches.last_mut() {
                Some(last) if low <= last.1.saturating_add(1) => last.1 = last.1.max(high),
                _ => {
                    values.before.push(values.count() as u64);
                    values.stretches.push((low, high));
                }
            }
        }
        if values.stretches.is_empty() { Err(ValuesError::Empty) } else { Ok(values) }
    }

    /// From 0 to `highest`.
    pub fn up_to(highest: u64) -> Values {
        Values { stretches: vec![(0, highest)], before: vec![0] }
    }

    pub fn count(&self) -> u128 {
        let last = self.stretches.last().zip(self.before.last());
        last.map_or(0, |(&(low, high), &before)| u128::from(before) + u128::from(high - low) + 1)
    }

    pub fn lowest(&self) -> u64 {
        self.stretches[0].0
    }

    /// The value that has `rank` lower ones.
    pub(crate) fn nth(&self, rank: u64) -> u64 {
        let stretch: usize = self.before.partition_point(|&before| before <= rank) - 1;
        self.stretches[stretch].0 + (rank - self.before[stretch])
    }

    /// How many are lower than `value`, if it is in the set.
    pub(crate) fn rank(&self, value: u64) -> Option<u64> {
        let stretch: usize =
            self.stretches.partition_point(|&(low, _)| low <= value).checked_sub(1)?;
        let (low, high): (u64, u64) = self.stretches[stretch];
        (value <= high).then(|| self.before[stretch] + (value - low))
    }
}

impl Default for Values {
    fn default() -> Values {
        Values::up_to(2)
    }
}

impl FromStr for Values {
    type Err = ValuesError;

    fn from_str(text: &str) -> Result<Values, ValuesError> {
        let text: &str = text.trim();
        if text.is_empty() {
            return Err(ValuesError::Empty);
        }
        let range = |item: &str| -> Result<RangeInclusive<u64>, ValuesError> {
            let (low, high): (&str, &str) = item.split_once("..").unwrap_or((item, item));
            Ok(number(low)?..=number(high)?)
        };
        let items = text.strip_suffix(',').unwrap_or(text).split(',');
        Values::new(items.map(range).collect::<Result<Vec<RangeInclusive<u64>>, ValuesError>>()?)
    }
}

/// A number as the language writes them.
fn number(text: &str) -> Result<u64, ValuesError> {
    let text: &str = text.trim();
    let (digits, radix): (&str, u32) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0b", digits)) => (digits, 2),
        _ => (text, 10),
    };
    let value: Option<u64> = u64::from_str_radix(&digits.replace('_', ""), radix).ok();
    value.filter(|_| !digits.contains('+')).ok_or_else(|| ValuesError::NotANumber(text.to_owned()))
}

impl fmt::Display for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (at, &(low, high)) in self.stretches.iter().enumerate() {
            write!(f, "{}{low}", if at == 0 { "" } else { "," })?;
            match high - low {
                0 => {}
                1 => write!(f, ",{high}")?,
                2 => write!(f, ",{},{high}", low + 1)?,
                _ => write!(f, "..{high}")?,
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_and_ranges_merge_into_one_ascending_set() {
        let values: Values = "9, 0x10..0b1_0001, 2..4, 3, 5,".parse().unwrap();
        assert_eq!(values.to_string(), "2..5,9,16,17");
        let listed: Vec<u64> = (0..values.count() as u64).map(|rank| values.nth(rank)).collect();
        assert_eq!(listed, [2, 3, 4, 5, 9, 16, 17]);
        for value in 0..20 {
            assert_eq!(
                values.rank(value),
                listed.iter().position(|&v| v == value).map(|rank| rank as u64)
            );
        }
    }

    #[test]
    fn every_value_at_once_is_counted() {
        let values: Values = "0..18446744073709551615,7".parse().unwrap();
        assert_eq!((values.count(), values.nth(u64::MAX)), (1 << 64, u64::MAX));
    }

    #[test]
    fn bad_sets_name_their_fault() {
        assert_eq!(" ".parse::<Values>(), Err(ValuesError::Empty));
        assert_eq!("5..1".parse::<Values>(), Err(ValuesError::Backwards(5, 1)));
        for bad in ["-1", "+1", "x", "18446744073709551616", "1.5", "0x", "é"] {
            assert_eq!(bad.parse::<Values>(), Err(ValuesError::NotANumber(bad.to_owned())));
        }
    }
}
