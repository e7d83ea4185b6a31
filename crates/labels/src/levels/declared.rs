//! A declared model: two lattices and an antitone Galois connection between them.

use super::order::Order;
use super::{Level, Side};
use crate::names::{nearest, quote};
use crate::{DeclaredSpec, ModelError};

#[derive(Debug)]
pub(crate) struct Declared {
    orders: [Order; 2],
    /// The voice, then the view.
    maps: [Vec<Level>; 2],
}

impl Declared {
    pub(crate) fn new(spec: &DeclaredSpec) -> Result<Declared, ModelError> {
        let orders: [Order; 2] = [
            Order::new(Side::Confidentiality, &spec.confidentiality)?,
            Order::new(Side::Integrity, &spec.integrity)?,
        ];
        let [confidentiality, integrity]: &[Order; 2] = &orders;
        let mut names = integrity.all().map(|level| integrity.name(level));
        if let Some(name) = names.find(|name| confidentiality.find(name).is_some()) {
            let message: String =
                format!("`{name}` is declared as both a confidentiality and an integrity level");
            return Err(ModelError::new(message, &[name]).hint("rename one of the two"));
        }
        let voice: Map = Map { side: Side::Confidentiality, from: confidentiality, to: integrity };
        let view: Map = Map { side: Side::Integrity, from: integrity, to: confidentiality };
        let maps: [Vec<Level>; 2] = match (&spec.voice, &spec.view) {
            (given_voice, Some(entries)) => {
                let views: Vec<Level> = view.read(entries)?;
                let voices: Vec<Level> = view.adjoint(&views);
                if let Some(entries) = given_voice {
                    voice.check_agreement(&voice.resolve(entries)?, &voices)?;
                }
                [voices, views]
            }
            (Some(entries), None) => {
                let voices: Vec<Level> = voice.read(entries)?;
                let views: Vec<Level> = voice.adjoint(&voices);
                [voices, views]
            }
            (None, None) => {
                let (trusted, secret): (&str, &str) =
                    (integrity.name(0), confidentiality.name(confidentiality.ends()[1]));
                return Err(ModelError::new("a declared model needs a `view` or a `voice`", &[])
                    .hint(format!(
                        "say what the writers of each integrity level may read, starting with \
                         `view {{ {trusted} -> {secret}; }}`"
                    )));
            }
        };
        Ok(Declared { orders, maps })
    }

    pub(crate) fn order(&self, side: Side) -> &Order {
        &self.orders[side as usize]
    }

    pub(super) fn across(&self, from: Side, level: Level) -> Level {
        self.maps[from as usize][level as usize]
    }

    /// Whether the two have the same levels, order and connection, however these were written.
    pub(crate) fn same(&self, other: &Declared) -> bool {
        Side::BOTH.into_iter().all(|side| {
            let (own, theirs): (&Order, &Order) = (self.order(side), other.order(side));
            let twins: Vec<Level> = own
                .all()
                .filter_map(|a| theirs.find(own.name(a)).filter(|&b| theirs.name(b) == own.name(a)))
                .collect();
            let pairs = || own.all().zip(twins.iter().copied());
            own.all() == theirs.all()
                && twins.len() == own.all().len()
                && pairs().all(|(a, x)| {
                    self.order(side.other()).name(self.across(side, a))
                        == other.order(side.other()).name(other.across(side, x))
                        && pairs().all(|(b, y)| own.flows(a, b) == theirs.flows(x, y))
                })
        })
    }
}

/// The voice or the view. The laws are the same for both.
struct Map<'a> {
    side: Side,
    from: &'a Order,
    to: &'a Order,
}

impl Map<'_> {
    fn name(&self) -> &'static str {
        ["voice", "view"][self.side as usize]
    }

    fn read(&self, entries: &[(String, String)]) -> Result<Vec<Level>, ModelError> {
        let images: Vec<Level> = self.resolve(entries)?;
        self.check_laws(&images)?;
        Ok(images)
    }

    fn resolve(&self, entries: &[(String, String)]) -> Result<Vec<Level>, ModelError> {
        let map: &str = self.name();
        let mut images: Vec<Option<Level>> = vec![None; self.from.all().len()];
        for (from, to) in entries {
            let level: Level = self.find(self.side, self.from, from)?;
            let image: Level = self.find(self.side.other(), self.to, to)?;
            if let Some(old) = images[level as usize].replace(image).filter(|&old| old != image) {
                let old: &str = self.to.name(old);
                let message: String = format!("`{map}` maps `{from}` to both `{old}` and `{to}`");
                return Err(ModelError::new(message, &[from, old, to]));
            }
        }
        let missing = |name: &str| {
            ModelError::new(format!("`{map}` does not map `{name}`"), &[name]).hint(format!(
                "every {} level needs an entry: add `{name} -> LEVEL;`",
                self.side.name()
            ))
        };
        let levels = self.from.all().zip(images);
        levels.map(|(level, image)| image.ok_or_else(|| missing(self.from.name(level)))).collect()
    }

    fn find(&self, side: Side, order: &Order, name: &str) -> Result<Level, ModelError> {
        order.find(name).ok_or_else(|| {
            let (map, from, to): (&str, &str, &str) =
                (self.name(), self.side.name(), self.side.other().name());
            let hint: String = match nearest(name, order.all().map(|level| order.name(level))) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => format!("`{map}` maps {from} levels to {to} levels"),
            };
            let message: String = format!("{} in `{map}` is no {} level", quote(name), side.name());
            ModelError::new(message, &[name]).hint(hint)
        })
    }

    /// A map is half of an antitone Galois connection exactly when it sends the least level to the
    /// greatest, and joins to meets.
    fn check_laws(&self, images: &[Level]) -> Result<(), ModelError> {
        let map: &str = self.name();
        let image = |level: Level| images[level as usize];
        let names = |level: Level| (self.from.name(level), self.to.name(image(level)));
        let refuse = |fault: String, names: &[&str]| {
            ModelError::new(format!("`{map}` gives no antitone Galois connection: {fault}"), names)
        };
        let broken =
            |&(a, b): &(Level, Level)| self.from.flows(a, b) && !self.to.flows(image(b), image(a));
        if let Some((low, high)) = self.from.pairs().find(broken) {
            let ((a, x), (b, y)) = (names(low), names(high));
            let fault: String = format!(
                "`{a}` is below `{b}`, so the {map} of `{b}` must be at or below that of `{a}`, \
                 but `{y}` is not below `{x}`"
            );
            return Err(refuse(fault, &[a, b, x, y]));
        }
        if image(0) != self.to.ends()[1] {
            let ((least, given), greatest) = (names(0), self.to.name(self.to.ends()[1]));
            let fault: String = format!(
                "the least level `{least}` must map to the greatest, `{greatest}`, not to `{given}`"
            );
            return Err(refuse(fault, &[least, greatest, given])
                .hint(format!("write `{least} -> {greatest};`")));
        }
        for (left, right) in self.from.pairs().filter(|&(a, b)| !self.from.flows(a, b)) {
            let join: Level = self.from.join(left, right);
            let meet: Level = self.to.meet(image(left), image(right));
            if image(join) != meet {
                let ((a, x), (b, y), (both, given)) = (names(left), names(right), names(join));
                let meet: &str = self.to.name(meet);
                let fault: String = format!(
                    "`{both}` is the join of `{a}` and `{b}`, so it must map to `{meet}`, the meet \
                     of `{x}` and `{y}`, not to `{given}`"
                );
                return Err(refuse(fault, &[both, a, b, meet, given]));
            }
        }
        Ok(())
    }

    /// The other half: `b` maps to the greatest `a` whose image is at or above `b`.
    fn adjoint(&self, images: &[Level]) -> Vec<Level> {
        let greatest = |b: Level| self.from.all().rfind(|&a| self.to.flows(b, images[a as usize]));
        self.to.all().map(|b| greatest(b).unwrap_or(0)).collect()
    }

    fn check_agreement(&self, given: &[Level], derived: &[Level]) -> Result<(), ModelError> {
        let Some(at) = (0..given.len()).find(|&at| given[at] != derived[at]) else { return Ok(()) };
        let (level, given, derived): (&str, &str, &str) =
            (self.from.name(at as Level), self.to.name(given[at]), self.to.name(derived[at]));
        let message: String = format!(
            "`voice` and `view` disagree: by `view` the voice of `{level}` is `{derived}`, not \
             `{given}`"
        );
        Err(ModelError::new(message, &[level, given, derived]).hint(format!(
            "write `{level} -> {derived};`, or leave `voice` out to have it derived"
        )))
    }
}
