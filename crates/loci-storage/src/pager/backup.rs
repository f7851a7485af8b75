use super::checkpoint::wipe_log;
use super::{Pager, RUN_PAGES, write_pages};
use crate::header::Header;
use crate::page::seal;
use crate::{Barrier, Disk, PAGE_SIZE, PageNo, Result};

impl Pager {
    /// Writes the state that this read transaction sees to an empty disk, as a cleanly closed file.
    pub fn copy_to(&self, target: &mut dyn Disk, salt: u64) -> Result<()> {
        let mut header = Header::new(self.header.fields.log_pages, salt);
        header.fields.end = self.end();
        let page = header.encode();
        write_pages(target, [PageNo(0), PageNo(1)].map(|copy| (copy, copy, &page)))?;
        wipe_log(target, header.fields.log_pages)?;
        let mut run = Vec::new();
        for first in (self.first_data_page().0..self.end().0).step_by(RUN_PAGES).map(PageNo) {
            run.clear();
            self.stream(first, (self.end().0 - first.0).min(RUN_PAGES as u32), |payload| {
                seal(first.plus((run.len() / PAGE_SIZE) as u32), payload, &mut run);
                Ok(())
            })?;
            target.write_at(first.offset(), &run)?;
        }
        Ok(target.sync(Barrier::Backup)?)
    }
}
