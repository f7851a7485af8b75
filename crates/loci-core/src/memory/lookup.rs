//! Fetches candidates after they have been gathered. Their places are known, so no index is read.

use serde::Serialize;

use super::Memory;
use crate::layout::{NodeSlot, State};
use crate::{NodeId, Reader, Result, Uid};

/// A memory's sequence, and the uid that must still be there.
pub type Place = (u32, Uid);

#[derive(Clone, Debug, Serialize)]
pub struct Found {
    pub memory: Memory,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cosine: Option<f64>,
}

impl Reader {
    fn at_place<T>(
        &self,
        &(id, uid): &Place,
        read: impl FnOnce(u32, NodeSlot) -> Result<T>,
    ) -> Result<Option<T>> {
        let node = self.node_slot(NodeId(id))?;
        (node.state == State::Memory && node.uid == uid.0).then(|| read(id, node)).transpose()
    }

    /// `None` for one that is gone.
    pub fn texts_at(&self, places: &[Place]) -> Result<Vec<Option<String>>> {
        let text = |id, node| Ok(self.memory_in(id, &node)?.content);
        places.iter().map(|place| self.at_place(place, text)).collect()
    }

    /// Given a vector, each comes with the exact cosine of its best one, or 0 if it has none.
    pub fn memories_at(
        &self,
        places: &[Place],
        vector: Option<&[f32]>,
    ) -> Result<Vec<Option<Found>>> {
        let searcher = vector.map(|vector| self.searcher(vector, None)).transpose()?;
        let found = |id, node| {
            let cosines = searcher.as_ref().map(|it| it.cosines(&[node], false)).transpose()?;
            let cosine = cosines.map(|all| if all[0].is_nan() { 0.0 } else { all[0].into() });
            Ok(Found { memory: self.memory(id)?, cosine })
        };
        places.iter().map(|place| self.at_place(place, found)).collect()
    }
}
