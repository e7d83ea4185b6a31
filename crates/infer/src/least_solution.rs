//! The least labels for a graph in which each vertex must cover those that it points to.
//!
//! The vertices of a cycle share one label, so Tarjan's search for strongly connected components
//! solves it with one join for each edge, whatever the height of the lattice.

use nmpl_labels::Lattice;

pub(crate) struct Graph<V> {
    labels: Vec<V>,
    /// For each vertex, its newest edge.
    heads: Vec<u32>,
    /// The vertex that an edge points to, and the next older edge from the same vertex.
    edges: Vec<(u32, u32)>,
}

const NO_EDGE: u32 = u32::MAX;
const UNSEEN: u32 = 0;
const SOLVED: u32 = u32::MAX;

impl<V> Default for Graph<V> {
    fn default() -> Graph<V> {
        Graph { labels: Vec::new(), heads: Vec::new(), edges: Vec::new() }
    }
}

impl<V: Copy> Graph<V> {
    pub(crate) fn add_vertex(&mut self, label: V) -> u32 {
        self.labels.push(label);
        self.heads.push(NO_EDGE);
        self.labels.len() as u32 - 1
    }

    #[inline]
    pub(crate) fn raise(&mut self, lattice: &mut impl Lattice<Value = V>, vertex: u32, label: V) {
        let own: &mut V = &mut self.labels[vertex as usize];
        *own = lattice.join(*own, label);
    }

    #[inline]
    pub(crate) fn cover(&mut self, vertex: u32, sources: impl Iterator<Item = u32>) {
        let head: &mut u32 = &mut self.heads[vertex as usize];
        for source in sources.filter(|&source| source != vertex) {
            self.edges.push((source, std::mem::replace(head, self.edges.len() as u32)));
        }
    }

    pub(crate) fn least_solution(mut self, lattice: &mut impl Lattice<Value = V>) -> Vec<V> {
        // For each vertex, the lowest place in `unsolved` that it is known to reach, counted from 1.
        let mut reach: Vec<u32> = vec![UNSEEN; self.labels.len()];
        let mut unsolved: Vec<usize> = Vec::new();
        // Each vertex on the search's path, with its own place in `unsolved`.
        let mut path: Vec<(usize, u32)> = Vec::new();
        for root in 0..self.labels.len() {
            let mut found: Option<usize> = Some(root).filter(|_| reach[root] == UNSEEN);
            loop {
                if let Some(vertex) = found.take() {
                    unsolved.push(vertex);
                    reach[vertex] = unsolved.len() as u32;
                    path.push((vertex, reach[vertex]));
                }
                let Some(&(vertex, place)) = path.last() else { break };
                match self.edges.get(self.heads[vertex] as usize) {
                    // The edge stays, and is met again when the search comes back.
                    Some(&(source, _)) if reach[source as usize] == UNSEEN => {
                        found = Some(source as usize)
                    }
                    Some(&(source, next)) => {
                        self.heads[vertex] = next;
                        reach[vertex] = reach[vertex].min(reach[source as usize]);
                        self.raise(lattice, vertex as u32, self.labels[source as usize]);
                    }
                    None => {
                        path.pop();
                        if reach[vertex] == place {
                            for member in unsolved.drain(place as usize - 1..) {
                                (reach[member], self.labels[member]) =
                                    (SOLVED, self.labels[vertex]);
                            }
                        }
                    }
                }
            }
        }
        self.labels
    }
}
