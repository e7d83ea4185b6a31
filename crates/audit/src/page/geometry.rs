//! The coordinates of the picture's boxes and curves.

use nmpl_labels::Label;

pub(super) const BOX_HEIGHT: f64 = 34.0;
const ROW_HEIGHT: f64 = 74.0;
const GAP: f64 = 30.0;
const MARGIN: f64 = 14.0;

pub(super) type Point = (f64, f64);

pub(super) struct Node {
    pub(super) label: Label,
    pub(super) centre: Point,
    pub(super) width: f64,
    /// Its name, or else its two halves.
    pub(super) lines: Vec<String>,
}

/// Centres each row, and returns the size of the picture.
pub(super) fn arrange(nodes: &mut [Node], rows: &[Vec<usize>]) -> Point {
    let filled: Vec<f64> =
        rows.iter().map(|row| row.iter().map(|&at| nodes[at].width).sum()).collect();
    let needed =
        rows.iter().zip(&filled).map(|(row, filled)| filled + GAP * (row.len() + 1) as f64);
    let width: f64 = needed.fold(360.0, f64::max);
    let height: f64 = 2.0 * MARGIN + BOX_HEIGHT + ROW_HEIGHT * (rows.len() as f64 - 1.0);
    for (level, (row, filled)) in rows.iter().zip(filled).enumerate() {
        let gap: f64 =
            ((width - filled - 2.0 * GAP) / (row.len() as f64 - 1.0).max(1.0)).min(4.0 * GAP);
        let mut left: f64 = (width - filled - gap * (row.len() - 1) as f64) / 2.0;
        let y: f64 = height - MARGIN - BOX_HEIGHT / 2.0 - ROW_HEIGHT * level as f64;
        for &at in row {
            nodes[at].centre = (left + nodes[at].width / 2.0, y);
            left += nodes[at].width + gap;
        }
    }
    (width, height)
}

/// How far down the top `rows` reach.
pub(super) fn depth_of(rows: usize) -> f64 {
    MARGIN + rows as f64 * ROW_HEIGHT - (ROW_HEIGHT - BOX_HEIGHT) / 2.0
}

/// The start, control point and end of a flow. It bends around the boxes on its way, since a line
/// behind a box would seem to end there.
pub(super) fn edge(low: &Node, high: &Node, nodes: &[Node], width: f64) -> [Point; 3] {
    let start: Point = (low.centre.0, low.centre.1 - BOX_HEIGHT / 2.0);
    let end: Point = (high.centre.0, high.centre.1 + BOX_HEIGHT / 2.0);
    let bent = |bow: f64| [start, ((start.0 + end.0) / 2.0 + bow, (start.1 + end.1) / 2.0), end];
    let collisions = |curve: &[Point; 3]| {
        let is_blocked = |point: &Point| {
            let mut others = nodes.iter().filter(|n| n.label != low.label && n.label != high.label);
            !(0.0..width).contains(&point.0) || others.any(|node| node.distance(*point) < 1.12)
        };
        (1..32).map(|step| along(*curve, f64::from(step) / 32.0)).filter(is_blocked).count()
    };
    let bows = (0..12).flat_map(|step| [1.0, -1.0].map(|side| side * 30.0 * f64::from(step)));
    bows.map(bent).min_by_key(collisions).unwrap_or(bent(0.0))
}

/// For each arrow, a point near its middle that is clear of the boxes and of the earlier points.
pub(super) fn badges(curves: &[[Point; 3]], nodes: &[Node]) -> Vec<Point> {
    let mut placed: Vec<Point> = Vec::new();
    for &curve in curves {
        let overlaps = |&(x, y): &Point| {
            let covers =
                |node: &&Node| [x - 10.0, x + 10.0].iter().any(|&x| node.distance((x, y)) < 1.3);
            let is_near = |other: &&Point| (other.0 - x).abs() < 44.0 && (other.1 - y).abs() < 17.0;
            nodes.iter().filter(covers).count() + placed.iter().filter(is_near).count()
        };
        let parts: [f64; 9] = [0.42, 0.5, 0.34, 0.58, 0.26, 0.66, 0.18, 0.12, 0.74];
        placed.extend(parts.map(|part| along(curve, part)).into_iter().min_by_key(overlaps));
    }
    placed
}

fn along([start, bend, end]: [Point; 3], part: f64) -> Point {
    let mix = |a: Point, b: Point| (a.0 + (b.0 - a.0) * part, a.1 + (b.1 - a.1) * part);
    mix(mix(start, bend), mix(bend, end))
}

pub(super) fn path([(x1, y1), (x2, y2), (x3, y3)]: [Point; 3]) -> String {
    format!("M{x1:.0} {y1:.0}Q{x2:.0} {y2:.0} {x3:.0} {y3:.0}")
}

/// The three points of an arc that bows away from the middle of the picture, and so from the edges.
pub(super) fn arc(from: &Node, to: &Node, width: f64) -> [Point; 3] {
    let ((x1, y1), (x2, y2)): (Point, Point) = (from.centre, to.centre);
    if from.label == to.label {
        let side: f64 = x1 + from.width / 2.0;
        return [(side, y1 - 14.0), (side + 40.0, y1), (side + 1.0, y1 + 14.0)];
    }
    let (middle, length): (Point, f64) =
        (((x1 + x2) / 2.0, (y1 + y2) / 2.0), (x2 - x1).hypot(y2 - y1));
    let across: Point = ((y2 - y1) / length, (x1 - x2) / length);
    let is_inwards: bool = across.0 * (middle.0 - width / 2.0) < -1.0;
    let bow: f64 = (30.0 + length / 6.0) * if is_inwards { -1.0 } else { 1.0 };
    let bend: Point = ((middle.0 + across.0 * bow).clamp(0.0, width), middle.1 + across.1 * bow);
    [from.border_towards(bend), bend, to.border_towards(bend)]
}

impl Node {
    /// 0 at the centre, and 1 just outside the border.
    fn distance(&self, (x, y): Point) -> f64 {
        let across: f64 = (x - self.centre.0).abs() / (self.width / 2.0 + 2.0);
        across.max((y - self.centre.1).abs() / (BOX_HEIGHT / 2.0 + 2.0))
    }

    fn border_towards(&self, (x, y): Point) -> Point {
        let scale: f64 = self.distance((x, y)).max(1.0);
        (self.centre.0 + (x - self.centre.0) / scale, self.centre.1 + (y - self.centre.1) / scale)
    }
}
