//! The memories that pass a filter, remembered until a commit changes any memory.

use std::sync::{Arc, OnceLock};

use super::Filter;
use crate::index::{Facet, IdSet};
use crate::layout::NodeSlot;
use crate::vectors::Masks;
use crate::{Reader, Result};

const REMEMBERED: usize = 128;
const REMEMBERED_BYTES: usize = 16 << 20;

/// Its figures are worked out when first needed.
pub(crate) struct Selection {
    pub ids: IdSet,
    pub count: usize,
    masks: OnceLock<Masks>,
    words: OnceLock<u64>,
    sample: OnceLock<Vec<NodeSlot>>,
}

struct Remembered {
    filter: Filter,
    /// The filter that narrows it further, if any.
    within: Option<Filter>,
    selection: Arc<Selection>,
}

/// The latest selections, most recent last. Each is boxed, since using one moves those behind it.
#[derive(Default)]
#[allow(clippy::vec_box)]
pub(crate) struct Selections(Vec<Box<Remembered>>);

fn once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

impl Selection {
    pub fn new(ids: IdSet) -> Selection {
        Selection {
            count: ids.count(),
            ids,
            masks: OnceLock::new(),
            words: OnceLock::new(),
            sample: OnceLock::new(),
        }
    }

    pub fn masks(&self, reader: &Reader) -> Result<&Masks> {
        once(&self.masks, || reader.masks_of(&self.ids, self.count))
    }

    /// Up to `size` of those that have a vector, evenly spaced. Every call must give the same size.
    pub fn sample(&self, reader: &Reader, size: usize) -> Result<&Vec<NodeSlot>> {
        once(&self.sample, || {
            let mut ids = self.ids.clone();
            let count = self.count - reader.subtract(&mut ids, Facet::WITHOUT_VECTOR)?;
            reader.live_nodes(&ids.sample(count, size.min(count)))
        })
    }

    pub fn mean_length(&self, reader: &Reader) -> Result<f64> {
        let words = once(&self.words, || reader.total_length(&self.ids))?;
        Ok(*words as f64 / self.count.max(1) as f64)
    }

    fn size_in_bytes(&self) -> usize {
        8 * self.ids.span().len()
            + self.masks.get().map_or(0, Masks::size_in_bytes)
            + self.sample.get().map_or(0, |sample| size_of_val(&sample[..]))
    }
}

impl Selections {
    fn find(&mut self, filter: &Filter, within: Option<&Filter>) -> Option<Arc<Selection>> {
        let at =
            self.0.iter().rposition(|it| it.filter == *filter && it.within.as_ref() == within)?;
        self.0[at..].rotate_left(1);
        self.0.last().map(|it| it.selection.clone())
    }

    fn remember(&mut self, newest: Remembered) {
        let mut bytes = 0;
        let fits = |it: &Remembered| {
            bytes += it.selection.size_in_bytes();
            bytes <= REMEMBERED_BYTES
        };
        let kept = self.0.iter().rev().take(REMEMBERED - 1).map(|it| &**it).map(fits);
        let kept = kept.take_while(|&fits| fits).count();
        self.0.drain(..self.0.len() - kept);
        self.0.push(Box::new(newest));
    }
}

impl Reader {
    pub(crate) fn select(&self, filter: &Filter) -> Result<Arc<Selection>> {
        self.select_within(filter, None)
    }

    pub(crate) fn select_within(
        &self,
        filter: &Filter,
        within: Option<&Filter>,
    ) -> Result<Arc<Selection>> {
        let selections = &self.derived()?.selections;
        if let Some(selection) = selections.borrow_mut().find(filter, within) {
            return Ok(selection);
        }
        let selection = Arc::new(Selection::new(match within {
            Some(within) => self.narrow(Some(&self.select(filter)?.ids), within)?,
            None => self.evaluate(filter)?,
        }));
        if within.is_none() && *filter == Filter::default() {
            selection.words.get_or_init(|| self.meta.keywords.live_words);
        }
        let (filter, within) = (filter.clone(), within.cloned());
        selections.borrow_mut().remember(Remembered {
            filter,
            within,
            selection: selection.clone(),
        });
        Ok(selection)
    }
}
