//! Numbers to decimal, eight digits at a time and straight into the output.

/// The most bytes that [`write`] touches.
pub(crate) const ROOM: usize = 24;

const GROUP: u64 = 100_000_000;
const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// Writes the digits at the start of `out`, and gives their number. Later bytes hold rubbish.
#[inline]
pub(crate) fn write(value: u64, out: &mut [u8; ROOM]) -> usize {
    if value < GROUP {
        return leading_group(value, out);
    }
    let (high, low): (u64, u64) = (value / GROUP, value % GROUP);
    let length: usize = if high < GROUP {
        leading_group(high, out)
    } else {
        let length: usize = leading_group(high / GROUP, out);
        full_group(high % GROUP, out, length)
    };
    full_group(low, out, length)
}

#[inline]
fn leading_group(value: u64, out: &mut [u8; ROOM]) -> usize {
    let digits: u64 = digits(value);
    let leading_zeros: u32 = (digits | 1 << 56).trailing_zeros() / 8;
    out[..8].copy_from_slice(&((digits | ZEROS) >> (8 * leading_zeros)).to_le_bytes());
    8 - leading_zeros as usize
}

#[inline]
fn full_group(value: u64, out: &mut [u8; ROOM], start: usize) -> usize {
    out[start..start + 8].copy_from_slice(&(digits(value) | ZEROS).to_le_bytes());
    start + 8
}

/// The eight digits of a group, one in each byte, the first in the lowest. Each step halves all
/// the lanes of the word at once, dividing by multiplication.
#[inline]
fn digits(value: u64) -> u64 {
    let fours: u64 = (value / 10_000) | ((value % 10_000) << 32);
    let hundreds: u64 = ((fours * 10_486) >> 20) & 0x0000_007f_0000_007f;
    let twos: u64 = hundreds | ((fours - hundreds * 100) << 16);
    let tens: u64 = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    tens | ((twos - tens * 10) << 8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_standard_library() {
        let powers = (0..20).map(|exponent| 10_u64.pow(exponent));
        let edges = powers.flat_map(|power| [power - 1, power, power + 1]).chain([u64::MAX]);
        let in_each_lane =
            (0..10_000).flat_map(|four| [four, four * 10_001, four * 1_000_100_010_001]);
        for value in edges.chain(in_each_lane) {
            let mut out = [0; ROOM];
            let length = write(value, &mut out);
            assert_eq!(out[..length], *value.to_string().as_bytes());
        }
    }
}
