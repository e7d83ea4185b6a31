//! Noninterference and nonmalleable information flow, decided over pairs and quadruples of the model's runs.

use std::collections::BTreeSet;

use super::lattice::Label;
use super::semantics::{Input, run_for_ever};
use super::syntax::{Form, Program};
use super::trace::{Event, Lasso};

/// A program's runs on every input whose cells are below some bound.
pub(crate) struct Behaviour<'p> {
    program: &'p Program,
    runs: Vec<(Input, Lasso)>,
    /// Two views that agree on this many events agree for ever.
    horizon: usize,
}

/// Every input whose cells are below `values`.
pub(crate) fn inputs(program: &Program, values: u64) -> Vec<Input> {
    let mut inputs: Vec<Input> = vec![vec![]];
    for (number, variable) in
        program.variables.iter().enumerate().filter(|(_, variable)| variable.is_input())
    {
        let cells = variable.cells.unwrap_or(1) as u32;
        let digits = |n: u64| (0..cells).map(|cell| n / values.pow(cell) % values).collect();
        let extended = |input: &Input| -> Vec<Input> {
            (0..values.pow(cells))
                .map(|n| [input.clone(), vec![(number, digits(n))]].concat())
                .collect()
        };
        inputs = inputs.iter().flat_map(extended).collect();
    }
    inputs
}

/// The labels that an input or an event of the program can have.
pub(crate) fn labels_in_use(program: &Program) -> Vec<Label> {
    let memory = program.variables.iter().filter_map(|variable| variable.event_label());
    let pdowns = program.bodies().flat_map(|body| body.descendants()).filter_map(|command| {
        match command.form {
            Form::Pdown { to, .. } => Some(to.unwrap_or(program.lattice.bottom())),
            _ => None,
        }
    });
    memory.chain(pdowns).collect::<BTreeSet<Label>>().into_iter().collect()
}

/// Each downward-closed set, as its members among the labels in use.
pub(crate) fn observers(program: &Program) -> BTreeSet<Vec<Label>> {
    let labels = labels_in_use(program);
    let mut observers = BTreeSet::from([vec![]]);
    for &label in &labels {
        for mut generators in observers.clone() {
            generators.push(label);
            observers.insert(
                labels
                    .iter()
                    .copied()
                    .filter(|&other| program.lattice.sees(&generators, other))
                    .collect(),
            );
        }
    }
    observers
}

impl<'p> Behaviour<'p> {
    /// `None` if some run is still undecided when the fuel is gone.
    pub(crate) fn of(program: &'p Program, values: u64, fuel: u64) -> Option<Behaviour<'p>> {
        let run = |input: Input| run_for_ever(program, &input, fuel).map(|lasso| (input, lasso));
        let runs: Vec<(Input, Lasso)> =
            inputs(program, values).into_iter().map(run).collect::<Option<_>>()?;
        let longest = runs.iter().map(|(_, lasso)| lasso.stem.len() + lasso.cycle.len()).max()?;
        Some(Behaviour { program, runs, horizon: 2 * longest + 1 })
    }

    fn visible(&self, low: &[Label], event: &Event) -> bool {
        event.label(self.program).is_none_or(|label| low.contains(&label))
    }

    fn view<'a>(&'a self, low: &'a [Label], run: usize) -> impl Iterator<Item = &'a Event> {
        let (lasso, visible) = (&self.runs[run].1, |event: &&Event| self.visible(low, event));
        lasso.stem.iter().filter(visible).chain(lasso.cycle.iter().filter(visible).cycle())
    }

    /// For each run, those whose inputs look the same.
    fn look_alikes(&self, low: &[Label]) -> Vec<Vec<usize>> {
        let seen = |(input, _): &(Input, Lasso)| -> Input {
            input
                .iter()
                .filter(|(x, _)| low.contains(&self.program.variables[*x].label.unwrap()))
                .cloned()
                .collect()
        };
        let seen: Vec<Input> = self.runs.iter().map(seen).collect();
        seen.iter().map(|a| (0..seen.len()).filter(|&b| *a == seen[b]).collect()).collect()
    }

    /// The position in the view of `a` of the first event that the view of `b` does not match.
    fn unmatched(&self, low: &[Label], a: usize, b: usize) -> Option<usize> {
        let mut other = self.view(low, b);
        self.view(low, a).take(self.horizon).position(|event| other.next() != Some(event))
    }

    fn all_pairs(&self, low: &[Label], good: impl Fn(usize, usize) -> bool) -> bool {
        self.look_alikes(low).iter().enumerate().all(|(a, alike)| alike.iter().all(|&b| good(a, b)))
    }

    pub(crate) fn has_psni(&self, low: &[Label]) -> bool {
        self.all_pairs(low, |a, b| self.unmatched(low, a, b).is_none())
    }

    pub(crate) fn has_pini(&self, low: &[Label]) -> bool {
        self.all_pairs(low, |a, b| {
            self.unmatched(low, a, b).is_none() || self.unmatched(low, b, a).is_none()
        })
    }

    /// How many trusted events the shortest prefix of `a` has that no prefix of `b` matches in public.
    fn leaks_after(&self, [public, trusted]: [&[Label]; 2], a: usize, b: usize) -> Option<usize> {
        let mut public_left = self.unmatched(public, a, b)? + 1;
        let lasso = &self.runs[a].1;
        let prefix = lasso.stem.iter().chain(lasso.cycle.iter().cycle()).take_while(|event| {
            let more = public_left > 0;
            public_left -= usize::from(more && self.visible(public, event));
            more
        });
        Some(prefix.filter(|event| self.visible(trusted, event)).count())
    }

    /// PSRD; with the two sets exchanged, PSTE. It fails if the second attack leaks by a prefix whose
    /// trusted events the first attack shares, and the first has leaked nothing by then.
    fn is_robust(&self, attacker @ [public, trusted]: [&[Label]; 2]) -> bool {
        let (other_secrets, other_attacks) = (self.look_alikes(public), self.look_alikes(trusted));
        self.all_pairs(public, |t12, t22| {
            let Some(p) = self.leaks_after(attacker, t12, t22) else { return true };
            let mut aligned = other_attacks[t12].iter().filter(|&&t11| {
                self.view(trusted, t11).take(p).eq(self.view(trusted, t12).take(p))
            });
            aligned.all(|&t11| {
                let mut fourth =
                    other_secrets[t11].iter().filter(|t21| other_attacks[t22].contains(t21));
                fourth.all(|&t21| {
                    self.leaks_after(attacker, t11, t21).is_some_and(|first| first <= p)
                })
            })
        })
    }

    pub(crate) fn has_psnmif(&self) -> bool {
        let attackers = self.program.lattice.attackers(&labels_in_use(self.program));
        attackers.iter().all(|[public, trusted]| {
            self.is_robust([public, trusted]) && self.is_robust([trusted, public])
        })
    }
}
