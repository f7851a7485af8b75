//! Walks along edges. They read edge lists alone, and decode no record.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::route::Route;
use crate::{EdgeId, Error, NodeId, Reader, Result};

/// A node that a walk reached, the edge that led to it, and how many edges that makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Visit {
    pub node: NodeId,
    pub edge: EdgeId,
    pub depth: u32,
}

/// The other end of each of the node's edges. A route that goes both ways gives each node once.
pub fn neighbors(graph: &Reader, node: NodeId, route: &Route) -> Result<Vec<NodeId>> {
    require(graph, node)?;
    let mut found = Vec::new();
    route.each_step(graph, node, |_, other| found.push(other))?;
    if route.goes_both_ways() {
        let mut seen = FxHashSet::default();
        found.retain(|&other| seen.insert(other));
    }
    Ok(found)
}

/// The node's edges along the route.
pub fn incident_edges(graph: &Reader, node: NodeId, route: &Route) -> Result<Vec<EdgeId>> {
    require(graph, node)?;
    let mut found = Vec::new();
    route.each_step(graph, node, |edge, _| found.push(edge))?;
    Ok(found)
}

/// The edges with both ends among the nodes, by rising id. Unknown nodes are ignored.
pub fn edges_between(graph: &Reader, nodes: &[NodeId]) -> Result<Vec<EdgeId>> {
    let nodes: FxHashSet<NodeId> = nodes.iter().copied().collect();
    let mut found = Vec::new();
    for &node in &nodes {
        if graph.has_node(node)? {
            Route::OUTGOING.each_step(graph, node, |edge, other| {
                found.extend(nodes.contains(&other).then_some(edge));
            })?;
        }
    }
    found.sort_unstable();
    Ok(found)
}

/// Every other node within `max_depth` edges, nearest first.
pub fn breadth_first(
    graph: &Reader,
    start: NodeId,
    max_depth: u32,
    route: &Route,
) -> Result<Vec<Visit>> {
    let mut walk = Walk::new(graph, start, max_depth, route)?;
    let mut visits = Vec::new();
    walk.expand(start, 0, &mut visits)?;
    let mut next = 0;
    while let Some(&Visit { node, depth, .. }) = visits.get(next) {
        walk.expand(node, depth, &mut visits)?;
        next += 1;
    }
    Ok(visits)
}

/// The same nodes as [`breadth_first`], in liel's depth-first order.
///
/// That order marks a node when it is first seen, perhaps by a long route, and can then hit the
/// depth limit short of nodes that a better route reaches. Those come last, nearest first.
pub fn depth_first(
    graph: &Reader,
    start: NodeId,
    max_depth: u32,
    route: &Route,
) -> Result<Vec<Visit>> {
    let mut walk = Walk::new(graph, start, max_depth, route)?;
    let (mut visits, mut stack) = (Vec::new(), Vec::new());
    walk.expand(start, 0, &mut stack)?;
    while let Some(visit) = stack.pop() {
        visits.push(visit);
        walk.expand(visit.node, visit.depth, &mut stack)?;
    }
    if visits.iter().any(|visit| visit.depth == max_depth) {
        let all = breadth_first(graph, start, max_depth, route)?;
        visits.extend(all.into_iter().filter(|visit| !walk.seen.contains(&visit.node)));
    }
    Ok(visits)
}

struct Walk<'a> {
    graph: &'a Reader,
    route: &'a Route,
    max_depth: u32,
    seen: FxHashSet<NodeId>,
}

impl<'a> Walk<'a> {
    fn new(graph: &'a Reader, start: NodeId, max_depth: u32, route: &'a Route) -> Result<Self> {
        if max_depth > 0 {
            require(graph, start)?;
        }
        Ok(Walk { graph, route, max_depth, seen: FxHashSet::from_iter([start]) })
    }

    fn expand(&mut self, node: NodeId, depth: u32, found: &mut Vec<Visit>) -> Result<()> {
        if depth == self.max_depth {
            return Ok(());
        }
        self.route.each_step(self.graph, node, |edge, node| {
            if self.seen.insert(node) {
                found.push(Visit { node, edge, depth: depth + 1 });
            }
        })
    }
}

/// The path that a breadth-first search from `start` finds first, both ends included.
///
/// It searches from both ends, a whole level at a time, which visits far fewer nodes. The forward
/// frontier stays in the order of a plain search, so its first node that the backward search has
/// reached lies on that search's path; from there the first edge that gets closer does too.
pub fn shortest_path(
    graph: &Reader,
    start: NodeId,
    goal: NodeId,
    route: &Route,
) -> Result<Option<Vec<NodeId>>> {
    if start != goal {
        require(graph, start)?;
    }
    if !graph.has_node(goal)? {
        return Ok(None);
    }
    let reversed = route.reversed();
    let (mut forward, mut backward) = (Search::from(start), Search::from(goal));
    let mut met = start == goal;
    while !met {
        if forward.frontier.is_empty() || backward.frontier.is_empty() {
            return Ok(None);
        }
        met = if forward.frontier.len() <= backward.frontier.len() {
            forward.advance(graph, route, &backward)?
        } else {
            backward.advance(graph, &reversed, &forward)?
        };
    }

    let meeting = forward.frontier.iter().find(|node| backward.reached.contains_key(node));
    let mut path: Vec<NodeId> = std::iter::successors(meeting.copied(), |node| {
        (*node != start).then(|| forward.reached[node].parent)
    })
    .collect();
    path.reverse();
    while let Some(&node) = path.last().filter(|&&node| node != goal) {
        let Reached { depth, parent } = backward.reached[&node];
        let mut closer = None;
        route.each_step(graph, node, |_, next| {
            if closer.is_none() && backward.reached.get(&next).is_some_and(|it| it.depth < depth) {
                closer = Some(next);
            }
        })?;
        path.push(closer.unwrap_or(parent));
    }
    Ok(Some(path))
}

#[derive(Clone, Copy)]
struct Reached {
    parent: NodeId,
    depth: u32,
}

/// One end's half of the search for a path.
struct Search {
    reached: FxHashMap<NodeId, Reached>,
    frontier: Vec<NodeId>,
    depth: u32,
}

impl Search {
    fn from(end: NodeId) -> Self {
        let reached = FxHashMap::from_iter([(end, Reached { parent: end, depth: 0 })]);
        Search { reached, frontier: vec![end], depth: 0 }
    }

    /// Goes one level further, and says whether it has met the other search.
    fn advance(&mut self, graph: &Reader, route: &Route, other: &Search) -> Result<bool> {
        self.depth += 1;
        for parent in std::mem::take(&mut self.frontier) {
            route.each_step(graph, parent, |_, node| {
                if let Entry::Vacant(entry) = self.reached.entry(node) {
                    entry.insert(Reached { parent, depth: self.depth });
                    self.frontier.push(node);
                }
            })?;
        }
        Ok(self.frontier.iter().any(|node| other.reached.contains_key(node)))
    }
}

fn require(graph: &Reader, node: NodeId) -> Result<()> {
    if graph.has_node(node)? { Ok(()) } else { Err(Error::NodeNotFound(node)) }
}
