//! Nodes and edges: reading and writing their slots and bodies, and keeping the indexes in step.

mod bulk;
mod edges;
mod nodes;
mod plain;
mod prepared;
mod view;

use loci_storage::bytes::Field;
use loci_storage::{PAYLOAD, Pager, Region};

pub use bulk::NewEdge;
pub use edges::Adjacent;
pub use prepared::{Prepared, Preparer};
pub use view::NodeParts;

use crate::layout::{Slot, SlotPageStamp};
use crate::{Error, Result};

/// Gives out the next id of a region of slots.
fn push_slot<S: Slot>(
    pager: &mut Pager,
    region: &mut Region,
    count: &mut u32,
    slot: S,
) -> Result<u32> {
    if *count == u32::MAX - 1 {
        return Err(Error::LimitExceeded("the file has used all of its 4 billion ids".into()));
    }
    region.set_slot(pager, *count, slot)?;
    if count.is_multiple_of(S::PER_PAGE) {
        let (index, mut stamp) = (*count / S::PER_PAGE, [0; SlotPageStamp::SIZE]);
        SlotPageStamp { mark: S::MARK, index }.encode(&mut stamp);
        region.write(
            pager,
            u64::from(index) * PAYLOAD as u64 + SlotPageStamp::OFFSET as u64,
            &stamp,
        )?;
    }
    *count += 1;
    Ok(*count)
}

/// The slot with this id, which is vacant if the id was never given out.
#[inline]
fn read_slot<S: Slot>(pager: &Pager, region: Region, count: u32, id: u32) -> Result<S> {
    if (1..=count).contains(&id) { Ok(region.slot(pager, id - 1)?) } else { Ok(S::default()) }
}

/// Every slot after the one with the id `after`.
fn slots_after<S: Slot>(
    pager: &Pager,
    region: Region,
    count: u32,
    after: u32,
) -> impl Iterator<Item = Result<(u32, S)>> {
    let mut read = region.slots(pager);
    (after..count).map(move |index| Ok((index + 1, read(index)?)))
}
