//! Nodes as the graph API sees them. It reads every kind, and changes only plain ones.

use crate::index::Facet;
use crate::layout::{Body, NodeSlot, State};
use crate::{Error, Node, NodeId, NodeKind, Properties, Reader, Result, Uid, Value, Writer};

impl Reader {
    pub fn node(&self, id: NodeId) -> Result<Option<Node>> {
        let slot = self.node_slot(id)?;
        let Some(kind) = slot.state.kind() else { return Ok(None) };
        let (labels, properties) = self.body(id, &slot)?.into_view();
        Ok(Some(Node { id, uid: Uid(slot.uid), version: slot.version, kind, labels, properties }))
    }

    /// `None` if there is no such node. It reads only the slot.
    pub fn node_kind(&self, id: NodeId) -> Result<Option<NodeKind>> {
        Ok(self.node_slot(id)?.state.kind())
    }

    pub fn has_node(&self, id: NodeId) -> Result<bool> {
        Ok(self.node_kind(id)?.is_some())
    }

    pub fn node_by_uid(&self, uid: Uid) -> Result<Option<NodeId>> {
        Ok(self.find_uid(uid)?.filter(|(_, slot)| slot.state.is_live()).map(|(id, _)| id))
    }

    pub fn has_tombstone(&self, uid: Uid) -> Result<bool> {
        Ok(self.find_uid(uid)?.is_some_and(|(_, slot)| slot.state == State::Removed))
    }

    /// The live nodes, by rising id.
    pub fn node_ids(&self) -> impl Iterator<Item = Result<NodeId>> {
        let live = |(id, slot): (u32, NodeSlot)| slot.state.is_live().then_some(NodeId(id));
        self.node_slots(0).filter_map(move |slot| slot.map(live).transpose())
    }

    pub fn node_count(&self) -> u32 {
        self.meta.node_count
    }

    pub fn next_node_id(&self) -> NodeId {
        NodeId(self.meta.node_slots + 1)
    }

    /// By rising id.
    pub fn nodes_labelled(&self, label: &str) -> Result<Vec<NodeId>> {
        let mut ids = self.members(self.label_facet(label))?;
        if let Some(kind) = NodeKind::OWNED.into_iter().find(|kind| kind.label() == label) {
            ids.extend(self.members(Facet::of_kind(kind))?);
            ids.sort_unstable();
        }
        Ok(ids.into_iter().map(NodeId).collect())
    }

    /// The property indexes, as label and property.
    pub fn indexes(&self) -> &[(String, String)] {
        &self.catalog.indexes
    }

    fn has_index(&self, label: &str, property: &str) -> bool {
        self.indexes().iter().any(|index| index.0 == label && index.1 == property)
    }

    /// The nodes with this label whose property equals `value`, by rising id; `None` without an index.
    pub fn indexed_nodes(
        &self,
        label: &str,
        property: &str,
        value: &Value,
    ) -> Result<Option<Vec<NodeId>>> {
        if !self.has_index(label, property) {
            return Ok(None);
        }
        let facet = self.property_facet(label, property, value);
        let ids = facet.map_or(Ok(Vec::new()), |facet| self.members(facet))?;
        Ok(Some(ids.into_iter().map(NodeId).collect()))
    }

    /// Fails unless the node exists and the graph API may change it. `instead` is what to call for a memory.
    fn require_plain(&self, id: NodeId, instead: &str) -> Result<()> {
        let (what, instead) = match self.node_kind(id)?.ok_or(Error::NodeNotFound(id))? {
            NodeKind::Plain => return Ok(()),
            NodeKind::Memory => ("a memory", instead),
            NodeKind::Persona => ("part of a persona", "setPersona or clearPersona"),
            NodeKind::Trace => ("a trace", "erase"),
        };
        Err(Error::InvalidArgument(format!(
            "node {id} is {what}, which the graph API cannot change; use the memory method {instead}"
        )))
    }
}

impl Writer {
    pub fn add_node(&mut self, labels: Vec<String>, properties: Properties) -> Result<NodeId> {
        let uid = self.new_uid();
        self.insert_node(uid, self.version_after(0), &Body::Plain { labels, properties }, &[])
    }

    /// Replaces all of a plain node's labels and properties.
    pub fn set_node(
        &mut self,
        id: NodeId,
        labels: Vec<String>,
        properties: Properties,
    ) -> Result<()> {
        self.require_plain(id, "correct")?;
        self.replace_body(id, &Body::Plain { labels, properties }, None)
    }

    /// Deletes a plain node and its edges.
    pub fn delete_node(&mut self, id: NodeId) -> Result<()> {
        self.require_plain(id, "forget, with { hard: true } to remove it")?;
        self.remove_node(id)
    }

    /// Leaves ids unused, so that the next node gets `next`.
    pub fn skip_node_ids(&mut self, next: NodeId) -> Result<()> {
        (self.next_node_id().0..next.0)
            .try_for_each(|_| self.push_node_slot(NodeSlot::default()).map(drop))
    }

    /// Returns false if the index was there already.
    pub fn create_index(&mut self, label: &str, property: &str) -> Result<bool> {
        if self.has_index(label, property) {
            return Ok(false);
        }
        self.edit_catalog(|catalog| catalog.indexes.push((label.into(), property.into())))?;
        self.for_each_indexed(label, property, Self::add_to_set).map(|()| true)
    }

    /// Returns false if there was no such index.
    pub fn drop_index(&mut self, label: &str, property: &str) -> Result<bool> {
        if !self.has_index(label, property) {
            return Ok(false);
        }
        self.edit_catalog(|catalog| {
            catalog.indexes.retain(|index| index.0 != label || index.1 != property)
        })?;
        self.for_each_indexed(label, property, Self::remove_from_set).map(|()| true)
    }

    fn for_each_indexed(
        &mut self,
        label: &str,
        property: &str,
        apply: fn(&mut Self, Facet, u32) -> Result<()>,
    ) -> Result<()> {
        for id in self.nodes_labelled(label)? {
            let (_, properties) = self.body(id, &self.node_slot(id)?)?.into_view();
            if let Some(facet) = properties
                .get(property)
                .and_then(|value| self.property_facet(label, property, value))
            {
                apply(self, facet, id.0)?;
            }
        }
        Ok(())
    }
}
