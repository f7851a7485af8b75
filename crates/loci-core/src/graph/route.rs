use crate::{Direction, EdgeId, NodeId, Reader, Result};

/// Which edges a walk follows. Each way is `None` for no edge, or its labels; no labels means all.
#[derive(Clone, Debug)]
pub struct Route {
    pub outgoing: Option<Vec<String>>,
    pub incoming: Option<Vec<String>>,
}

impl Route {
    /// Every outgoing edge.
    pub const OUTGOING: Route = Route { outgoing: Some(Vec::new()), incoming: None };

    pub(super) fn goes_both_ways(&self) -> bool {
        self.outgoing.is_some() && self.incoming.is_some()
    }

    pub(super) fn reversed(&self) -> Route {
        Route { outgoing: self.incoming.clone(), incoming: self.outgoing.clone() }
    }

    /// Gives `step` each edge to follow and its other end: outgoing then incoming, newest first.
    #[inline]
    pub(super) fn each_step(
        &self,
        graph: &Reader,
        node: NodeId,
        mut step: impl FnMut(EdgeId, NodeId),
    ) -> Result<()> {
        for (direction, labels) in
            [(Direction::Out, &self.outgoing), (Direction::In, &self.incoming)]
        {
            let Some(labels) = labels else { continue };
            for adjacent in graph.adjacent(node, direction)? {
                let adjacent = adjacent?;
                if labels.is_empty() || labels.iter().any(|label| **label == *adjacent.label) {
                    step(adjacent.edge, adjacent.node);
                }
            }
        }
        Ok(())
    }
}
