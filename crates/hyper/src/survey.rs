//! One family of properties against one observer or attacker, and what such a search finds.

use std::borrow::Borrow;

use nmpl_labels::{Label, Model, Observer};

use crate::attackers::{self, Coalition};
use crate::definitions::{self, Sides};
use crate::grouped::{self, Behaviour, Grid, Hit};
use crate::subject::Subject;
use crate::trace::Trace;
use crate::view::Views;
use crate::{Channel, Excess, Family, Property, observers};

/// Ordering the labels in use takes quadratic time.
const MOST_LABELS: usize = 1024;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Survey {
    Noninterference(Observer),
    RobustDeclassification(Coalition),
    TransparentEndorsement(Coalition),
}

/// Which runs of a comparison must agree on an input. The names are those of [`Grid`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Axis {
    Block,
    Row,
    Column,
    Layer,
}

/// Runs that violate a property.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Finding {
    pub survey: Survey,
    pub channel: Channel,
    /// Of t1 and t2, or of t11, t12, t21 and t22. For transparent endorsement t12 and t21 are exchanged, so
    /// it is always the second and the fourth that part.
    pub points: Vec<Vec<u64>>,
    /// What the runs were given.
    pub fuel: u64,
}

impl Finding {
    pub(crate) fn violates(&self, property: Property) -> bool {
        property.forbids(self.survey.family(), self.channel)
    }
}

impl Survey {
    /// All that the options ask for, but for those in which no two runs could differ.
    pub(crate) fn list(
        subject: &Subject<'_>,
        runs: u64,
        limit: usize,
    ) -> Result<Vec<Survey>, Excess> {
        let may_list = || match subject.labels.len() {
            count if count > MOST_LABELS => Err(Excess::Labels { count, limit: MOST_LABELS }),
            _ => Ok(()),
        };
        let mut surveys: Vec<Survey> = Vec::new();
        if subject.inputs.slots.is_empty() {
            return Ok(surveys);
        }
        if subject.asks_about(Family::Noninterference) {
            let observers: Vec<Observer> = match &subject.options.observer {
                Some(observer) => vec![observer.clone()],
                None => may_list().and_then(|()| {
                    observers::every(subject, limit).ok_or(Excess::Observers { runs, limit })
                })?,
            };
            surveys.extend(observers.into_iter().map(Survey::Noninterference));
        }
        if subject.asks_about(Family::RobustDeclassification)
            || subject.asks_about(Family::TransparentEndorsement)
        {
            let attackers: Vec<Coalition> = match &subject.options.attacker {
                Some(members) => vec![Coalition(members.clone())],
                None => may_list().and_then(|()| attackers::every(subject, runs, limit))?,
            };
            surveys.extend(attackers.iter().cloned().map(Survey::RobustDeclassification));
            surveys.extend(attackers.into_iter().map(Survey::TransparentEndorsement));
        }
        surveys.retain(|survey| subject.asks_about(survey.family()) && survey.can_fail(subject));
        Ok(surveys)
    }

    pub(crate) fn family(&self) -> Family {
        match self {
            Survey::Noninterference(_) => Family::Noninterference,
            Survey::RobustDeclassification(_) => Family::RobustDeclassification,
            Survey::TransparentEndorsement(_) => Family::TransparentEndorsement,
        }
    }

    /// Whether a label is in the view that must not part: D, P or T.
    pub(crate) fn compares(&self, model: &Model, label: Label) -> bool {
        match self {
            Survey::Noninterference(observer) => observer.sees(model, label),
            Survey::RobustDeclassification(attacker) => attacker.is_public(model, label),
            Survey::TransparentEndorsement(attacker) => attacker.is_trusted(model, label),
        }
    }

    /// Whether a label is in the view that lines the two pairs up: T or P.
    fn aligns(&self, model: &Model, label: Label) -> bool {
        match self {
            Survey::Noninterference(_) => true,
            Survey::RobustDeclassification(attacker) => attacker.is_trusted(model, label),
            Survey::TransparentEndorsement(attacker) => attacker.is_public(model, label),
        }
    }

    /// The axis of each slot.
    pub(crate) fn axes(&self, subject: &Subject<'_>) -> Vec<Axis> {
        let axis = |label: Label| match (
            self.compares(&subject.model, label),
            self.aligns(&subject.model, label),
        ) {
            (true, true) => Axis::Block,
            (false, true) => Axis::Row,
            (true, false) => Axis::Column,
            (false, false) => Axis::Layer,
        };
        let arrays = subject.inputs.slots.chunk_by(|a, b| a.label == b.label);
        arrays.flat_map(|cells| std::iter::repeat_n(axis(cells[0].label), cells.len())).collect()
    }

    /// With nothing hidden, a pair is one run twice. With nothing to attack, the second pair is the first.
    fn can_fail(&self, subject: &Subject<'_>) -> bool {
        let axes: Vec<Axis> = self.axes(subject);
        let has = |axis: Axis| axes.contains(&axis);
        has(Axis::Layer)
            || has(Axis::Row) && (has(Axis::Column) || self.family() == Family::Noninterference)
    }

    pub(crate) fn compared_sites(&self, subject: &Subject<'_>) -> Vec<bool> {
        subject.sites.visible(|label| self.compares(&subject.model, label))
    }

    pub(crate) fn aligning_sites(&self, subject: &Subject<'_>) -> Vec<bool> {
        subject.sites.visible(|label| self.aligns(&subject.model, label))
    }

    /// The channels that one of `properties` forbids here.
    pub(crate) fn channels(&self, properties: &[Property]) -> Vec<Channel> {
        let forbidden = |&channel: &Channel| {
            properties.iter().any(|property| property.forbids(self.family(), channel))
        };
        Channel::BOTH.into_iter().filter(forbidden).collect()
    }

    pub(crate) fn search(
        &self,
        subject: &Subject<'_>,
        behaviour: &Behaviour<'_, impl Borrow<Trace>>,
        grid: &Grid,
        channels: &[Channel],
    ) -> Vec<Hit> {
        let compared: Vec<bool> = self.compared_sites(subject);
        match self {
            Survey::Noninterference(_) => {
                grouped::noninterference(behaviour, grid, &compared, channels)
            }
            _ => grouped::robust_declassification(
                behaviour,
                grid,
                [&compared, &self.aligning_sites(subject)],
                channels,
            ),
        }
    }
}

/// How the runs at the points of a [`Finding`] violate the definition, if they do.
pub(crate) fn judge(
    traces: &[Trace],
    points: &[Vec<u64>],
    [compared, aligning]: &[Vec<bool>; 2],
) -> Option<Channel> {
    let public: Views<'_> = Views::new(traces, compared);
    if traces.len() == 2 {
        return definitions::noninterference(public.of(0), public.of(1));
    }
    let trusted: Views<'_> = Views::new(traces, aligning);
    let sides: [Sides<'_>; 4] =
        [0, 1, 2, 3].map(|run| Sides { public: public.of(run), trusted: trusted.of(run) });
    definitions::robust_declassification(sides, points[0] == points[2])
}
