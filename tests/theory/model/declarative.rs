//! The paper's typing rules as a search: every (pc, nt) that some derivation gives a command.

use super::lattice::Label;
use super::syntax::{Command, Form};
use super::variables::Gamma;

/// The largest model whose sets of labels fit a word.
pub(crate) const MOST_LABELS: usize = 64;

/// For each pc, the set of nt with Γ; pc ⊢ c ⋄ nt.
type Judgements = Vec<u64>;

pub(crate) struct Rules<'g> {
    gamma: &'g Gamma<'g>,
    /// For each label, the set of those that it flows to.
    above: Vec<u64>,
    uncompromised: u64,
}

fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        member
    })
}

impl<'g> Rules<'g> {
    pub(crate) fn new(gamma: &'g Gamma<'g>) -> Rules<'g> {
        let lattice = gamma.lattice;
        assert!(lattice.len() <= MOST_LABELS);
        let labels = lattice.labels();
        let set = |has: &dyn Fn(Label) -> bool| {
            labels.iter().filter(|&&b| has(b)).map(|&b| 1 << lattice.index(b)).sum()
        };
        let above = labels.iter().map(|&a| set(&|b| lattice.flows(a, b))).collect();
        Rules { gamma, above, uncompromised: set(&|label| !lattice.compromised(label)) }
    }

    /// Every nt that the command can be given at `pc`. A `pdown` without a label may take any.
    pub(crate) fn nts(&self, pc: Label, command: &Command) -> Vec<Label> {
        let lattice = self.gamma.lattice;
        members(self.derive(command)[lattice.index(pc)]).map(|nt| lattice.label(nt)).collect()
    }

    /// Whether it is well typed with an nt that is not compromised.
    pub(crate) fn secure(&self, pc: Label, command: &Command) -> bool {
        self.nts(pc, command).into_iter().any(|nt| !self.gamma.lattice.compromised(nt))
    }

    fn derive(&self, command: &Command) -> Judgements {
        let (gamma, lattice) = (self.gamma, self.gamma.lattice);
        let inner: Vec<Judgements> = match &command.form {
            Form::Call { procedure, .. } => {
                vec![self.derive(&gamma.program.routines[*procedure].body)]
            }
            _ => command.children().into_iter().map(|child| self.derive(child)).collect(),
        };
        let (label, may_hang) = (gamma.own_label(command), gamma.calls_a_loop(command));
        let any = self.above[lattice.index(lattice.bottom())];
        let only_if = |premise: bool, nts: u64| if premise { nts } else { 0 };
        let conclusion = |at: usize| {
            let pc = lattice.label(at);
            let nts = match &command.form {
                Form::Skip => any,
                Form::Assign { .. } | Form::Downgrade { .. } => {
                    only_if(gamma.may_write(pc, command), any)
                }
                Form::If { .. } => only_if(lattice.flows(label, pc), inner[0][at] & inner[1][at]),
                Form::While { .. } => only_if(lattice.flows(label, pc), inner[0][at] & 1 << at),
                Form::Seq(..) => {
                    let mut nts = 0;
                    for nt1 in members(inner[0][at]) {
                        for pc2 in members(self.above[at] & self.above[nt1]) {
                            nts |= inner[1][pc2] & self.above[nt1];
                        }
                    }
                    nts
                }
                Form::Pdown { to, .. } => {
                    let labels = to.map_or(any, |to| 1 << lattice.index(to));
                    only_if(inner[0][at] & self.uncompromised != 0, labels & self.above[at])
                }
                Form::At { label, .. } => only_if(lattice.flows(*label, pc), inner[0][at]),
                Form::Block(_) => inner[0][at],
                Form::Call { procedure, arguments } => gamma
                    .pc_of_body(pc, *procedure, arguments)
                    .map_or(0, |pc| inner[0][lattice.index(pc)]),
            };
            if may_hang { nts & self.above[lattice.index(lattice.join(pc, label))] } else { nts }
        };
        self.variance((0..lattice.len()).map(conclusion).collect())
    }

    /// Variance: the pc may fall and nt may rise.
    fn variance(&self, derived: Judgements) -> Judgements {
        let nt_raised: Vec<u64> = derived
            .iter()
            .map(|&nts| members(nts).fold(0, |all, nt| all | self.above[nt]))
            .collect();
        self.above
            .iter()
            .map(|&higher| members(higher).fold(0, |all, pc| all | nt_raised[pc]))
            .collect()
    }
}
