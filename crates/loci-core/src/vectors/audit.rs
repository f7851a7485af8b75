use loci_search::kernel::LANES;
use loci_search::vector;
use loci_storage::bytes::{all_zero, get, put};

use super::{BLOCK_HEAD, RETIRED, encode};
use crate::{Reader, Result};

impl Reader {
    /// Recomputes the coarse copies and the codes from the floats, and makes sure that a slot with
    /// no owner holds nothing. `owners` has each slot's node id, or 0.
    pub(crate) fn audit_vectors(&self, owners: &[u32]) -> Result<()> {
        let (vectors, pager, mut exact) = (self.meta.vectors, &self.pager, Vec::new());
        for (block, owners) in (0..).zip(owners.chunks(LANES)) {
            let stored = vectors.blocks().read(pager, block)?;
            let mut expected = vec![0; stored.len()];
            put(&mut expected, 0, get::<u32>(&stored, 0));
            let (source, centre) = vectors.centre(pager, get(&stored, 0))?;
            for (lane, &owner) in owners.iter().enumerate() {
                let slot = block * LANES as u32 + lane as u32;
                self.read_exact(slot, &mut exact)?;
                let coarse = vectors.coarse().read(pager, slot)?;
                let agrees = if owner == 0 {
                    all_zero(&exact) && all_zero(&coarse)
                } else {
                    let encoded = encode(&super::floats(&exact[4..]), &self.rotation());
                    put(&mut expected, 4 + 4 * lane, owner);
                    vector::write_lane(
                        &mut expected[BLOCK_HEAD..],
                        lane,
                        &encoded.rotated,
                        &centre,
                    );
                    encoded.exact == exact && encoded.coarse[4..] == coarse[4..]
                };
                if !agrees {
                    return Err(vectors.exact().damaged(pager, slot, "a vector's copies disagree"));
                }
            }
            if stored != expected || source == RETIRED {
                return Err(vectors.blocks().damaged(
                    pager,
                    block,
                    "its codes are not those of its vectors",
                ));
            }
        }
        Ok(())
    }
}
