//! A graph of "depends on", and the first few inputs that each vertex reaches.

use nmpl_frontend::VariableId;
use rustc_hash::FxHashMap;

/// A set stops growing once it has more members than this, which keeps the search linear.
pub(super) const LISTED_INPUTS: usize = 24;

pub(super) type Vertex = u32;
/// An index into `Graph::sets`.
type Set = u32;

const NONE: u32 = u32::MAX;
const EMPTY: Set = 0;

pub(super) struct Graph {
    first_edges: Vec<u32>,
    /// A source, and the next edge of the same vertex.
    edges: Vec<(Vertex, u32)>,
    reached: Vec<Set>,
    /// Each is sorted.
    sets: Vec<Vec<VariableId>>,
    unions: FxHashMap<(Set, Set), Set>,
    /// For a vertex whose cycle is not yet closed, its place in the search; `NONE` once it is solved.
    places: Vec<u32>,
}

impl Graph {
    pub(super) fn new() -> Graph {
        Graph {
            first_edges: Vec::new(),
            edges: Vec::new(),
            reached: Vec::new(),
            sets: vec![Vec::new()],
            unions: FxHashMap::default(),
            places: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, input: Option<VariableId>) -> Vertex {
        self.sets.extend(input.map(|input| vec![input]));
        self.reached.push(input.map_or(EMPTY, |_| self.sets.len() as Set - 1));
        self.first_edges.push(NONE);
        self.places.push(0);
        self.reached.len() as Vertex - 1
    }

    pub(super) fn link(&mut self, vertex: Vertex, source: Vertex) {
        let first: &mut u32 = &mut self.first_edges[vertex as usize];
        self.edges.push((source, *first));
        *first = self.edges.len() as u32 - 1;
    }

    /// Gabow's search for strongly connected components, whose vertices all reach the same inputs.
    /// It uses up the edges, so all must have been added.
    pub(super) fn inputs(&mut self, root: Vertex) -> &[VariableId] {
        let mut path: Vec<Vertex> = vec![root];
        let mut pending: Vec<Vertex> = Vec::new();
        // The places at which a component may start.
        let mut starts: Vec<u32> = Vec::new();
        while let Some(&vertex) = path.last() {
            let at: usize = vertex as usize;
            if self.places[at] == 0 {
                pending.push(vertex);
                self.places[at] = pending.len() as u32;
                starts.push(self.places[at]);
            }
            let Some(&(source, next)) = self.edges.get(self.first_edges[at] as usize) else {
                path.pop();
                if let Some(start) = starts.pop_if(|start| *start == self.places[at]) {
                    for member in pending.drain(start as usize - 1..) {
                        self.reached[member as usize] = self.reached[at];
                        self.places[member as usize] = NONE;
                    }
                }
                continue;
            };
            match self.places[source as usize] {
                0 => path.push(source),
                place => {
                    while starts.pop_if(|start| *start > place).is_some() {}
                    self.reached[at] = self.union(self.reached[at], self.reached[source as usize]);
                    self.first_edges[at] = next;
                }
            }
        }
        &self.sets[self.reached[root as usize] as usize]
    }

    fn union(&mut self, a: Set, b: Set) -> Set {
        let (left, right): (&[VariableId], &[VariableId]) =
            (&self.sets[a as usize], &self.sets[b as usize]);
        if a == b || b == EMPTY || left.len() > LISTED_INPUTS {
            return a;
        } else if a == EMPTY || right.len() > LISTED_INPUTS {
            return b;
        } else if let Some(&known) = self.unions.get(&(a, b)) {
            return known;
        }
        let mut members: Vec<VariableId> = [left, right].concat();
        members.sort();
        members.dedup();
        let union: Set = match members.len() {
            count if count == left.len() => a,
            count if count == right.len() => b,
            _ => {
                members.truncate(LISTED_INPUTS + 1);
                self.sets.push(members);
                self.sets.len() as Set - 1
            }
        };
        self.unions.insert((a, b), union);
        union
    }
}
