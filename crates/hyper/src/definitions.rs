//! The definitions of the paper's section "Progress-Sensitive Hyperproperties", for one pair or one
//! quadruple of traces whose inputs are related as they require. Every witness passes through here.
//!
//! A prefix matters only through its view, so each quantifier over prefixes comes down to the place
//! where two views part. A function answers `Some` only if what is known of the traces proves it.

use crate::property::Channel;
use crate::view::{INFINITE, Next, Parting, View};

/// A trace in the two views that robust declassification relates. Transparent endorsement is the
/// same definition with the views, and so t12 and t21, exchanged.
#[derive(Clone, Copy)]
pub(crate) struct Sides<'a> {
    pub public: View<'a>,
    pub trusted: View<'a>,
}

/// For `Input(t1) ≈D Input(t2)`:
///
/// ```text
/// PSNI   ∀p1 ≤ t1. ∃p2 ≤ t2. p1 ≈D p2
/// PINI   ∀p1 ≤ t1, p2 ≤ t2. p1 ≤D p2 ∨ p1 ≥D p2
/// LFP    ∀p1 ≤ t1, p2 ≤ t2. p2 <D p1 ⇒ ProgD(p2, t2)
/// ```
///
/// PSNI fails when t1 has an event where the views part. PINI fails when t2 has one there too, and
/// LFP when it has none.
pub(crate) fn noninterference(t1: View<'_>, t2: View<'_>) -> Option<Channel> {
    t1.parting(t2).channel()
}

/// For inputs with `t11 ≈P t21`, `t12 ≈P t22`, `t11 ≈T t12` and `t21 ≈T t22`, and every `p ≤ t11`:
///
/// ```text
/// if     ∀p11 ≤ t11. p11 ≈T p ⇒ ∃p21 ≤ t21. p11 ≈P p21
/// PSRD   ∀p12 ≤ t12. p12 ≈T p ⇒ ∃p22 ≤ t22. p12 ≈P p22
/// PIRD   ∀p12 ≤ t12, p22 ≤ t22. p12 ≈T p ⇒ p12 ≤P p22 ∨ p12 ≥P p22
/// RPL    ∀p12 ≤ t12, p22 ≤ t22. p12 ≈T p ⇒ p22 <P p12 ⇒ ProgP(p22, t22)
/// ```
///
/// Only the number k of trusted events in p matters. The premise gets harder as k grows, and the
/// conclusions can fail only once t12 has emitted the event at which it parts from t22. So of the
/// infinitely many p, the one to try has as many trusted events as t12 has by then.
///
/// `one_secret` says that t11 and t21 are the same run, which makes the premise true whatever the
/// fuel hid.
pub(crate) fn robust_declassification(
    [t11, t12, t21, t22]: [Sides<'_>; 4],
    one_secret: bool,
) -> Option<Channel> {
    let leak: Parting = t12.public.parting(t22.public);
    let channel: Channel = leak.channel()?;
    let k: usize = t12.trusted.count_at(t12.public, leak.shared);
    let p_exists: bool = t11.trusted.parting(t12.trusted).shared >= k;
    (p_exists && (one_secret || k < first_unmatched(t11, t21))).then_some(channel)
}

/// The least k for which the premise is not known to hold.
fn first_unmatched(t11: Sides<'_>, t21: Sides<'_>) -> usize {
    let parting: Parting = t11.public.parting(t21.public);
    match parting.left {
        Next::Event(_) => t11.trusted.count_at(t11.public, parting.shared),
        Next::Unknown => t11.trusted.len(),
        Next::Nothing => INFINITE,
    }
}
