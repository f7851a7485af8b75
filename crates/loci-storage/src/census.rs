use crate::page::out_of_range;
use crate::{Error, PageNo, Pager, Result};

/// For the integrity checker: every data page must be claimed by exactly one structure.
pub struct Census {
    first: PageNo,
    claimed: Vec<bool>,
}

impl Census {
    pub fn new(pager: &Pager) -> Census {
        let first = pager.first_data_page();
        Census { first, claimed: vec![false; (pager.end().0 - first.0) as usize] }
    }

    pub fn claim(&mut self, page: PageNo) -> Result<()> {
        let index = page.0.checked_sub(self.first.0);
        match index.and_then(|index| self.claimed.get_mut(index as usize)) {
            None => Err(out_of_range(page)),
            Some(true) => Err(Error::corrupted(page, "it is used twice")),
            Some(claimed) => {
                *claimed = true;
                Ok(())
            }
        }
    }

    pub fn finish(self) -> Result<()> {
        match self.claimed.iter().position(|claimed| !claimed) {
            Some(index) => Err(Error::corrupted(self.first.plus(index as u32), "nothing uses it")),
            None => Ok(()),
        }
    }
}
