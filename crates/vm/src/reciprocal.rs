//! Division by a constant as a multiplication (Granlund and Montgomery's method).
//!
//! The divisor is neither 0 nor a power of two, and `high` is the upper word of the dividend `n`
//! times the multiplier.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Reciprocal {
    pub(crate) multiplier: u64,
    pub(crate) shift: u32,
}

impl Reciprocal {
    /// The quotient is `((n - high) / 2 + high) >> shift`: the multiplier has a 65th bit.
    pub(crate) fn long(divisor: u64) -> Reciprocal {
        let shift: u32 = divisor.ilog2();
        let excess: u128 = (2 << shift) - u128::from(divisor);
        Reciprocal { multiplier: ((excess << 64) / u128::from(divisor)) as u64 + 1, shift }
    }

    /// The quotient is `high >> shift` for every `n` up to `largest`, if there is such a multiplier.
    #[cfg(feature = "jit")]
    pub(crate) fn short(divisor: u64, largest: u64) -> Option<Reciprocal> {
        [0, divisor.ilog2()].into_iter().find_map(|shift| {
            let power: u128 = 1 << (64 + shift);
            let multiplier: u128 = power / u128::from(divisor) + 1;
            // Rounding up must never carry a product past the next whole number.
            let error: u128 = multiplier * u128::from(divisor) - power;
            (error * u128::from(largest) < power)
                .then_some(Reciprocal { multiplier: multiplier as u64, shift })
        })
    }
}
