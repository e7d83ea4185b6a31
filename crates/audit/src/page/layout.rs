//! Where the labels go in the picture: each above all that flow to it.

use nmpl_labels::{Label, Model};

pub(super) struct Layout {
    /// From the bottom up, as indices of the labels given.
    pub(super) rows: Vec<Vec<usize>>,
    /// Whatever a compromised label flows to is compromised, so these can have the top rows alone.
    pub(super) sound_rows: usize,
    /// Each flow, from the lower label, that does not pass through a third.
    pub(super) edges: Vec<(usize, usize)>,
}

impl Layout {
    pub(super) fn new(model: &Model, labels: &[Label]) -> Layout {
        let all = || 0..labels.len();
        let below: Vec<Vec<bool>> = all()
            .map(|a| all().map(|b| a != b && model.flows(labels[a], labels[b])).collect())
            .collect();
        let mut edges: Vec<(usize, usize)> =
            all().flat_map(|a| all().map(move |b| (a, b))).collect();
        edges.retain(|&(a, b)| below[a][b] && !all().any(|c| below[a][c] && below[c][b]));

        let widest: usize = labels.len().isqrt().max(4);
        let mut rows: Vec<Vec<usize>> = Vec::new();
        let mut sound_rows: usize = 0;
        let mut columns: Vec<f64> = vec![0.0; labels.len()];
        for compromised in [false, true] {
            sound_rows = rows.len();
            let mut waiting: Vec<usize> =
                all().filter(|&a| model.is_compromised(labels[a]) == compromised).collect();
            loop {
                let lowest = waiting.iter().filter(|&&b| !waiting.iter().any(|&a| below[a][b]));
                let mut row: Vec<usize> = lowest.copied().take(widest).collect();
                if row.is_empty() {
                    break;
                }
                waiting.retain(|label| !row.contains(label));
                // Edges cross less if each label stands over the middle of those just below it.
                for &label in &row {
                    let lower: Vec<f64> = edges
                        .iter()
                        .filter(|edge| edge.1 == label)
                        .map(|edge| columns[edge.0])
                        .collect();
                    columns[label] = lower.iter().sum::<f64>() / lower.len().max(1) as f64;
                }
                row.sort_by(|&a, &b| columns[a].total_cmp(&columns[b]));
                for (place, &label) in row.iter().enumerate() {
                    columns[label] = place as f64 - (row.len() - 1) as f64 / 2.0;
                }
                rows.push(row);
            }
        }
        Layout { rows, sound_rows, edges }
    }
}
