//! The default model: one bit for secret and one for untrusted.

use super::Lattice;
use crate::Label;
use crate::table::{SECRET, UNTRUSTED};

pub(super) struct TwoBits;

impl Lattice for TwoBits {
    type Value = u8;

    #[inline]
    fn bottom(&self) -> u8 {
        0
    }

    #[inline]
    fn top(&self) -> u8 {
        Label::TOP.0 as u8
    }

    #[inline]
    fn value(&self, label: Label) -> u8 {
        label.0 as u8
    }

    #[inline]
    fn label(&mut self, value: u8) -> Label {
        Label(value.into())
    }

    #[inline]
    fn join(&mut self, a: u8, b: u8) -> u8 {
        a | b
    }

    #[inline]
    fn meet(&mut self, a: u8, b: u8) -> u8 {
        a & b
    }

    #[inline]
    fn reflect(&mut self, a: u8) -> u8 {
        // Swap the two bits and invert them.
        (a >> 1 | (a & 1) << 1) ^ self.top()
    }

    #[inline]
    fn flows(&mut self, from: u8, to: u8) -> bool {
        from & !to == 0
    }

    #[inline]
    fn confidentiality_flows(&mut self, from: u8, to: u8) -> bool {
        from & !to & SECRET as u8 == 0
    }

    #[inline]
    fn integrity_flows(&mut self, from: u8, to: u8) -> bool {
        from & !to & UNTRUSTED as u8 == 0
    }

    #[inline]
    fn is_compromised(&mut self, a: u8) -> bool {
        a == self.top()
    }
}
