//! The observers that an audit speaks of, and what the types promise to each.

use nmpl_labels::{Model, Observer, SyntaxError};
use nmpl_source::printable;
use nmpl_typeck::{DowngradeKind, Guarantee, Judgement};

#[derive(Clone, Debug)]
pub struct Audience {
    pub(crate) members: Vec<(String, Observer)>,
    /// Whether the user named them.
    pub(crate) is_chosen: bool,
}

#[derive(Clone, Debug, thiserror::Error)]
#[error(
    "invalid value `{}` for --observer: {}{}",
    printable(text),
    cause.message,
    cause.hint.iter().map(|hint| format!("; {hint}")).collect::<String>()
)]
#[non_exhaustive]
pub struct ObserverError {
    pub text: String,
    pub cause: SyntaxError,
}

impl Audience {
    /// The observers given, or else the program's named ones, then `public` and `trusted`.
    pub fn new(model: &mut Model, chosen: &[String]) -> Result<Audience, ObserverError> {
        let usual: [String; 2] = ["public", "trusted"].map(String::from);
        let (mut members, texts): (Vec<(String, Observer)>, &[String]) = match chosen {
            [] => (model.named_observers().to_vec(), &usual),
            _ => (Vec::new(), chosen),
        };
        for text in texts {
            let wrong = |cause: SyntaxError| ObserverError { text: text.clone(), cause };
            members.push((text.clone(), model.parse_observer(text).map_err(wrong)?));
        }
        Ok(Audience { members, is_chosen: !chosen.is_empty() })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Promise {
    pub(crate) name: String,
    pub(crate) observer: Observer,
    pub(crate) pini: bool,
    pub(crate) psni: bool,
    /// False if the labels were too large to compare. Nothing is promised then.
    pub(crate) is_known: bool,
    pub(crate) sees_nt: bool,
    /// The data downgrades that cross into its view, or if none does, the progress downgrades.
    pub(crate) crossings: Vec<usize>,
}

impl Promise {
    pub(crate) fn new(
        (name, observer): (String, Observer),
        judgement: &Judgement,
        model: &Model,
    ) -> Promise {
        let crossing = (0..judgement.downgrades.len())
            .filter(|&index| judgement.downgrades[index].crosses_into(&observer, model));
        let (of_progress, of_data): (Vec<usize>, Vec<usize>) = crossing
            .partition(|&index| judgement.downgrades[index].kind == DowngradeKind::Progress);
        let Guarantee { pini, psni, .. } = judgement.guarantee(&observer, model);
        let sees_nt: bool = observer.sees(model, judgement.nt);
        let is_known: bool = !model.overflowed();
        Promise {
            pini: pini && is_known,
            psni: psni && is_known,
            is_known,
            sees_nt,
            crossings: if of_data.is_empty() { of_progress } else { of_data },
            name,
            observer,
        }
    }
}
