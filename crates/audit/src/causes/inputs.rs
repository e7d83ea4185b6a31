//! The inputs that each downgrade may depend on, through assignments, guards and calls.
//!
//! In the main code a variable gets a new vertex at each assignment, so a later one does not count
//! for an earlier read. It keeps one vertex throughout an outermost loop, and one for ever if a
//! procedure uses it.

use cranelift_entity::{EntityRef, PrimaryMap};
use nmpl_frontend::{Kind, Node, Role, RoutineId, Statement, StatementId, Tree, VariableId};
use nmpl_typeck::{Downgrade, DowngradeKind};

use super::graph::{Graph, LISTED_INPUTS, Vertex};
use super::hangs::{HangKind, Site, callees};

pub(super) struct Inputs {
    pub(super) listed: Vec<VariableId>,
    pub(super) has_more: bool,
}

pub(super) fn find(tree: &Tree, downgrades: &[Downgrade], sites: &[Site]) -> Vec<Inputs> {
    let mut scan: Scan = Scan::new(tree, downgrades.len());
    let mut upcoming_sites = sites.iter().peekable();
    let of_data = downgrades.iter().zip(0..).filter(|each| each.0.kind != DowngradeKind::Progress);
    let mut upcoming_data = of_data.peekable();
    for (id, statement) in tree.statements.iter() {
        scan.arrive(id, statement);
        while let Some(site) = upcoming_sites.next_if(|site| site.hang.statement == id) {
            scan.hang(site, downgrades.len());
        }
        if let Some((_, vertex)) = upcoming_data.next_if(|each| each.0.statement == id) {
            scan.depend(vertex, tree.expressions(id));
        }
        scan.execute(id, statement);
    }

    let mut found: Vec<Inputs> = (0..downgrades.len() as Vertex)
        .map(|vertex| match scan.graph.inputs(vertex) {
            many if many.len() > LISTED_INPUTS => Inputs { listed: Vec::new(), has_more: true },
            all => Inputs { listed: all.to_vec(), has_more: false },
        })
        .collect();
    // Of too many, the ones to show are those that the loops or the expression name themselves.
    let loops = sites.iter().map(|site| (site.owner, site.hang.statement));
    let own = downgrades.iter().map(|downgrade| downgrade.statement).enumerate();
    for (owner, id) in loops.chain(own) {
        let read = tree.expressions(id).iter().filter_map(|node| node.variable());
        if let Some(inputs) = found.get_mut(owner) {
            inputs.show(read.filter(|&variable| tree.variables[variable].role == Role::Input));
        }
    }
    for (vertex, inputs) in (0..).zip(&mut found) {
        inputs.show(scan.graph.inputs(vertex).iter().copied());
    }
    found
}

impl Inputs {
    fn show(&mut self, inputs: impl Iterator<Item = VariableId>) {
        for input in inputs.take_while(|_| self.has_more) {
            if self.listed.len() < LISTED_INPUTS && !self.listed.contains(&input) {
                self.listed.push(input);
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Version {
    vertex: Vertex,
    /// The vertex stands for every value up to this statement.
    until: StatementId,
}

/// The first vertices are the owners of sites.
struct Scan<'t> {
    tree: &'t Tree,
    graph: Graph,
    versions: PrimaryMap<VariableId, Version>,
    /// For each routine, the guards around its calls.
    entries: PrimaryMap<RoutineId, Vertex>,
    /// Where each enclosing guard ends, and a vertex for it and those around it.
    guards: Vec<(StatementId, Vertex)>,
    /// The end of the outermost loop around the statement at hand.
    loop_end: Option<StatementId>,
}

impl<'t> Scan<'t> {
    fn new(tree: &'t Tree, downgrades: usize) -> Scan<'t> {
        let mut graph: Graph = Graph::new();
        for _ in 0..downgrades + tree.routines.len() {
            graph.add(None);
        }
        let entries: PrimaryMap<RoutineId, Vertex> =
            tree.routines.keys().map(|_| graph.add(None)).collect();
        let mut versions: PrimaryMap<VariableId, Version> = PrimaryMap::new();
        for (id, variable) in tree.variables.iter() {
            let vertex: Vertex = graph.add((variable.role == Role::Input).then_some(id));
            versions.push(Version { vertex, until: StatementId::new(0) });
        }
        for id in tree.routines.values().flat_map(|routine| tree.subtree(routine.definition)) {
            let read = tree.expressions(id).iter().filter_map(|node| node.variable());
            for variable in read.chain(tree.statements[id].kind().target()) {
                versions[variable].until = tree.statements.next_key();
            }
        }
        Scan { tree, graph, versions, entries, guards: Vec::new(), loop_end: None }
    }

    fn arrive(&mut self, id: StatementId, statement: &Statement) {
        while self.guards.pop_if(|(end, _)| *end <= id).is_some() {}
        let entered: Option<StatementId> =
            (statement.kind() == Kind::While).then(|| statement.end());
        self.loop_end = self.loop_end.filter(|&end| id < end).or(entered);
    }

    fn hang(&mut self, site: &Site, downgrades: usize) {
        let (owner, id): (Vertex, StatementId) = (site.owner as Vertex, site.hang.statement);
        if let HangKind::Downgrade(inner) = site.hang.kind {
            return self.graph.link(owner, inner);
        }
        // A procedure's parameters are linked to its arguments, and a function's are not.
        let is_direct: bool =
            site.hang.kind == HangKind::Loop || self.tree.statements[id].calls_function();
        self.depend(owner, if is_direct { self.tree.expressions(id) } else { &[] });
        for callee in callees(self.tree, id) {
            self.graph.link(owner, (downgrades + callee.index()) as Vertex);
        }
    }

    fn execute(&mut self, id: StatementId, statement: &Statement) {
        let nodes: &[Node] = self.tree.expressions(id);
        match statement.kind() {
            Kind::If | Kind::While => {
                let guard: Vertex = self.graph.add(None);
                self.depend(guard, nodes);
                self.guards.push((statement.end(), guard));
            }
            Kind::Define(routine) => self.guards.push((statement.end(), self.entries[routine])),
            Kind::Call(procedure) => {
                self.depend(self.entries[procedure], &[]);
                let parameters = self.tree.routines[procedure].parameters();
                for (argument, parameter) in self.tree.arguments(id).zip(parameters) {
                    self.depend(self.versions[parameter].vertex, argument);
                }
            }
            kind => {
                let Some(target) = kind.target() else { return };
                let old: Vertex = self.read(target);
                if id < self.versions[target].until {
                    return self.depend(old, nodes);
                }
                let new: Vertex = self.graph.add(None);
                self.depend(new, nodes);
                if !self.guards.is_empty() || matches!(kind, Kind::AssignCell(_)) {
                    self.graph.link(new, old);
                }
                self.versions[target].vertex = new;
            }
        }
    }

    /// Makes a vertex depend on these expressions and on the guards around them.
    fn depend(&mut self, vertex: Vertex, nodes: &[Node]) {
        for variable in nodes.iter().filter_map(|node| node.variable()) {
            let source: Vertex = self.read(variable);
            self.graph.link(vertex, source);
        }
        if let Some(&(_, guards)) = self.guards.last() {
            self.graph.link(vertex, guards);
        }
    }

    fn read(&mut self, variable: VariableId) -> Vertex {
        let version: &mut Version = &mut self.versions[variable];
        if let Some(until) = self.loop_end.filter(|&end| version.until < end) {
            let vertex: Vertex = self.graph.add(None);
            self.graph.link(vertex, version.vertex);
            *version = Version { vertex, until };
        }
        version.vertex
    }
}
