//! The labels in use as a lattice, with an arrow for each downgrade.

use std::io::{self, Write};

use nmpl_frontend::{Role, RoutineKind, Tree};
use nmpl_labels::Label;
use nmpl_typeck::Downgrade;

use super::Page;
use super::escape::Escaped;
use super::geometry::{BOX_HEIGHT, Node, Point, arc, arrange, badges, depth_of, edge, path};
use super::layout::Layout;
use super::palette::Palette;

/// More labels than this make a picture that nobody can read.
const MAX_LABELS: usize = 48;
const MAX_CHARACTERS: usize = 22;
const CHARACTER_WIDTH: f64 = 6.7;
/// The downgrades between two of the nodes, by their numbers.
struct Arrow {
    ends: (usize, usize),
    numbers: Vec<usize>,
}

impl Page<'_> {
    pub(super) fn write_picture(&self, out: &mut dyn Write) -> io::Result<()> {
        let in_use: Vec<Label> = self.labels_in_use();
        let labels: &[Label] = &in_use[..in_use.len().min(MAX_LABELS)];
        let layout: Layout = Layout::new(&self.model, labels);
        let mut nodes: Vec<Node> = labels.iter().map(|&label| self.node(label)).collect();
        let (width, height): Point = arrange(&mut nodes, &layout.rows);
        writeln!(
            out,
            r#"<section id="lattice"><h2>Labels</h2><button id="enlarge" class="aside keys">enlarge</button><div class="frame">
<svg viewBox="0 0 {width:.0} {height:.0}" style="--width:{width:.0}px" role="group" aria-label="The labels in use">
<marker id="tip" viewBox="0 0 10 10" refX="8" refY="5" markerWidth="9" markerHeight="9" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0 10 5 0 10z"/></marker>"#,
        )?;
        let shaded: usize = layout.rows.len() - layout.sound_rows;
        if shaded > 0 {
            let depth: f64 = depth_of(shaded);
            writeln!(
                out,
                r#"<g class="compromised"><rect width="{width:.0}" height="{depth:.0}" rx="8"/><text x="8" y="{:.0}">compromised</text></g>"#,
                depth - 5.0
            )?;
        }
        for &(low, high) in &layout.edges {
            let flow: String = path(edge(&nodes[low], &nodes[high], &nodes, width));
            writeln!(out, r#"<path class="edge" d="{flow}"/>"#)?;
        }
        nodes.iter().try_for_each(|node| self.write_node(out, node))?;
        let (arrows, undrawn): (Vec<Arrow>, usize) =
            arrows(&self.audit.judgement.downgrades, labels);
        let curves: Vec<[Point; 3]> = arrows
            .iter()
            .map(|arrow| arc(&nodes[arrow.ends.0], &nodes[arrow.ends.1], width))
            .collect();
        for ((arrow, &curve), badge) in arrows.iter().zip(&curves).zip(badges(&curves, &nodes)) {
            self.write_arrow(out, arrow, labels, curve, badge)?;
        }
        write!(
            out,
            "</svg></div><p class=\"aside\">Data flows upwards, and each arrow is a downgrade."
        )?;
        if in_use.len() > labels.len() {
            let all: usize = in_use.len();
            write!(
                out,
                " Of {all} labels, {MAX_LABELS} are drawn; downgrades left out: {undrawn}."
            )?;
        }
        writeln!(out, "</p></section>")
    }

    /// The most telling first, in case some must be left out.
    fn labels_in_use(&self) -> Vec<Label> {
        let tree: &Tree = self.audit.tree;
        let variables = tree.variables.values().filter(|variable| {
            !matches!(variable.role, Role::Local(id) if tree.routines[id].kind == RoutineKind::Function)
        });
        let ends = self.audit.judgement.downgrades.iter().flat_map(|each| [each.from, each.to]);
        // In a model of one label, the two constants are the same.
        let top: Label =
            if self.model.flows(Label::TOP, Label::BOTTOM) { Label::BOTTOM } else { Label::TOP };
        let labels = [Label::BOTTOM, top, self.audit.judgement.nt].into_iter().chain(ends);
        let written = variables.map(|variable| variable.label).chain(tree.labels.values().copied());
        Palette::new(labels.chain(written)).labels
    }

    fn node(&self, label: Label) -> Node {
        let mut lines: Vec<String> = match self.model.name_of(label) {
            Some(name) => vec![name.to_owned()],
            None => {
                vec![self.model.spell_confidentiality(label), self.model.spell_integrity(label)]
            }
        };
        for line in lines.iter_mut().filter(|line| line.chars().count() > MAX_CHARACTERS) {
            *line = line.chars().take(MAX_CHARACTERS - 1).chain(['…']).collect();
        }
        let longest: usize = lines.iter().map(|line| line.chars().count()).fold(9, usize::max);
        Node { label, centre: (0.0, 0.0), width: longest as f64 * CHARACTER_WIDTH + 18.0, lines }
    }

    fn write_node(&self, out: &mut dyn Write, node: &Node) -> io::Result<()> {
        let Node { label, centre: (x, y), width, ref lines } = *node;
        let (left, top): Point = (x - width / 2.0, y - BOX_HEIGHT / 2.0);
        let rectangle: String = format!(
            r#"x="{left:.0}" y="{top:.0}" width="{width:.0}" height="{BOX_HEIGHT}" rx="7""#
        );
        write!(
            out,
            r#"<rect class="backing" {rectangle}/><g class="node l{}"><title>{}</title><rect {rectangle}/>"#,
            self.palette.number(label),
            Escaped(&self.describe(label))
        )?;
        for (index, line) in lines.iter().enumerate() {
            let baseline: f64 = y + 4.0 + 13.0 * (index as f64 - (lines.len() - 1) as f64 / 2.0);
            write!(out, r#"<text x="{x:.0}" y="{baseline:.0}">{}</text>"#, Escaped(line))?;
        }
        writeln!(out, "</g>")
    }

    fn write_arrow(
        &self,
        out: &mut dyn Write,
        arrow: &Arrow,
        labels: &[Label],
        curve: [Point; 3],
        (x, y): Point,
    ) -> io::Result<()> {
        let text: String = match arrow.numbers[..] {
            [first, second] => format!("{first}, {second}"),
            [first, _, ..] => format!("{first} +{}", arrow.numbers.len() - 1),
            _ => arrow.numbers[0].to_string(),
        };
        let (first, badge): (usize, f64) =
            (arrow.numbers[0], text.len() as f64 * CHARACTER_WIDTH + 10.0);
        let [from, to]: [usize; 2] =
            [arrow.ends.0, arrow.ends.1].map(|end| self.palette.number(labels[end]));
        writeln!(
            out,
            r##"<a id="a{from}-{to}" class="arrow l{to}" href="#d{first}" aria-label="downgrade {text}"><path d="{}" marker-end="url(#tip)"/><rect x="{:.0}" y="{:.0}" width="{badge:.0}" height="16" rx="8"/><text x="{x:.0}" y="{:.0}">{text}</text></a>"##,
            path(curve),
            x - badge / 2.0,
            y - 8.0,
            y + 4.0,
        )
    }
}

/// Also counts the downgrades with an end that is not drawn.
fn arrows(downgrades: &[Downgrade], labels: &[Label]) -> (Vec<Arrow>, usize) {
    let mut between: Vec<Vec<usize>> = vec![Vec::new(); labels.len() * labels.len()];
    let mut undrawn: usize = 0;
    for (number, downgrade) in (1..).zip(downgrades) {
        let node = |label: Label| labels.iter().position(|&other| other == label);
        match node(downgrade.from).zip(node(downgrade.to)) {
            Some((from, to)) => between[from * labels.len() + to].push(number),
            None => undrawn += 1,
        }
    }
    let used = between.into_iter().enumerate().filter(|(_, numbers)| !numbers.is_empty());
    let arrows =
        used.map(|(at, numbers)| Arrow { ends: (at / labels.len(), at % labels.len()), numbers });
    (arrows.collect(), undrawn)
}
