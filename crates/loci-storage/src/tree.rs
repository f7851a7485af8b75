//! A B+tree from 128-bit keys to 64-bit values. Keys are ids and hashes, never text, so a separator
//! cannot keep a word that was erased. A node that empties is freed; nodes are not rebalanced.
//!
//! A node is its level (0 for a leaf) and count, then up to 170 entries. Above the leaves a value
//! is a child's page and a key is the least that the child may hold; the first key is not used.

use std::ops::RangeInclusive;

use crate::bytes::{all_zero, get, put};
use crate::{Census, Error, PAYLOAD, Page, PageNo, Pager, Payload, Result, layout};

const FIRST_ENTRY: usize = 8;
const ENTRY: usize = 24;
const CAPACITY: usize = (PAYLOAD - FIRST_ENTRY) / ENTRY;
const MAX_LEVEL: u16 = 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Rising,
    Falling,
}

fn offset(index: usize) -> usize {
    FIRST_ENTRY + index * ENTRY
}

fn count(node: &Payload) -> usize {
    get::<u16>(node, 2).into()
}

/// A node that has been read and found to be of the right level and within its parent's bounds, so
/// that no damaged pointer can make a walk loop or see a page twice.
struct Node {
    number: PageNo,
    page: Page,
    level: u16,
    count: usize,
    bounds: RangeInclusive<u128>,
}

impl Node {
    #[inline]
    fn read(
        pager: &Pager,
        number: PageNo,
        level: Option<u16>,
        bounds: RangeInclusive<u128>,
    ) -> Result<Node> {
        let page = pager.page(number)?;
        let node = Node { number, level: get(&*page, 0), count: count(&page), page, bounds };
        let first = usize::from(node.level > 0);
        let sound = level.map_or(node.level <= MAX_LEVEL, |level| level == node.level)
            && (1..=CAPACITY).contains(&node.count)
            && !node.bounds.is_empty()
            && (first == node.count
                || [first, node.count - 1].iter().all(|&at| node.bounds.contains(&node.key(at))));
        if sound { Ok(node) } else { Err(node.damaged()) }
    }

    fn damaged(&self) -> Error {
        Error::corrupted(self.number, "it is not the index node that belongs there")
    }

    fn key(&self, index: usize) -> u128 {
        get(&*self.page, offset(index))
    }

    fn value(&self, index: usize) -> u64 {
        get(&*self.page, offset(index) + 16)
    }

    /// How many entries come at or before `key`. Above the leaves the first always does.
    #[inline]
    fn rank(&self, key: u128) -> usize {
        let (mut low, mut high) = (usize::from(self.level > 0), self.count);
        while low < high {
            let middle = (low + high) / 2;
            if self.key(middle) <= key { low = middle + 1 } else { high = middle }
        }
        low
    }

    #[inline]
    fn child(&self, pager: &Pager, index: usize) -> Result<Node> {
        let low = if index == 0 { *self.bounds.start() } else { self.key(index) };
        let high = match index + 1 < self.count {
            true => self.key(index + 1).checked_sub(1).ok_or_else(|| self.damaged())?,
            false => *self.bounds.end(),
        };
        Node::read(pager, PageNo(self.value(index) as u32), Some(self.level - 1), low..=high)
    }

    fn scan<E: From<Error>>(
        &self,
        pager: &Pager,
        keys: &RangeInclusive<u128>,
        order: Order,
        visit: &mut impl FnMut(u128, u64) -> Result<bool, E>,
    ) -> Result<bool, E> {
        let start = match (self.level, keys.start().checked_sub(1)) {
            (0, before) => before.map_or(0, |before| self.rank(before)),
            _ => self.rank(*keys.start()) - 1,
        };
        let end = self.rank(*keys.end());
        for step in 0..end.saturating_sub(start) {
            let index = if order == Order::Rising { start + step } else { end - 1 - step };
            let go_on = if self.level > 0 {
                self.child(pager, index)?.scan(pager, keys, order, visit)?
            } else if keys.contains(&self.key(index))
                && (index == 0 || self.key(index - 1) < self.key(index))
            {
                visit(self.key(index), self.value(index))?
            } else {
                return Err(self.damaged().into());
            };
            if !go_on {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn audit(&self, pager: &Pager, census: &mut Census) -> Result<()> {
        census.claim(self.number)?;
        let rising =
            (1 + usize::from(self.level > 0)..self.count).all(|at| self.key(at - 1) < self.key(at));
        if !rising || !all_zero(&self.page[offset(self.count)..]) {
            return Err(self.damaged());
        }
        let children = if self.level > 0 { self.count } else { 0 };
        (0..children).try_for_each(|index| self.child(pager, index)?.audit(pager, census))
    }
}

fn insert_entry(node: &mut Payload, index: usize, key: u128, value: u64) {
    let count = count(node);
    node.copy_within(offset(index)..offset(count), offset(index + 1));
    put(node, offset(index), key);
    put(node, offset(index) + 16, value);
    put(node, 2, count as u16 + 1);
}

/// Moves the entries from `keep` on into a new node.
fn split_off(node: &mut Payload, keep: usize) -> Page {
    let mut right = Page::zeroed();
    let moved = offset(keep)..offset(CAPACITY);
    right[FIRST_ENTRY..FIRST_ENTRY + moved.len()].copy_from_slice(&node[moved.clone()]);
    put(&mut *right, 0, get::<u16>(node, 0));
    put(&mut *right, 2, (CAPACITY - keep) as u16);
    node[moved].fill(0);
    put(node, 2, keep as u16);
    right
}

/// The nodes above a leaf, each with the position of the child that was taken.
type Path = Vec<(PageNo, usize)>;

layout! {
    /// The default is the empty tree.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Tree {
        root: PageNo,
    }
}

impl Tree {
    /// The page to name when an entry makes no sense.
    pub fn root(&self) -> PageNo {
        self.root
    }

    fn root_node(&self, pager: &Pager) -> Result<Option<Node>> {
        (!self.root.is_none())
            .then(|| Node::read(pager, self.root, None, 0..=u128::MAX))
            .transpose()
    }

    /// The leaf where a key belongs, and where in it the key is (`Ok`) or would go (`Err`).
    #[inline]
    fn find(
        &self,
        pager: &Pager,
        key: u128,
        mut passing: impl FnMut(PageNo, usize),
    ) -> Result<Option<(Node, Result<usize, usize>)>> {
        let Some(mut node) = self.root_node(pager)? else { return Ok(None) };
        while node.level > 0 {
            let index = node.rank(key) - 1;
            passing(node.number, index);
            node = node.child(pager, index)?;
        }
        let rank = node.rank(key);
        let position = if rank > 0 && node.key(rank - 1) == key { Ok(rank - 1) } else { Err(rank) };
        Ok(Some((node, position)))
    }

    pub fn get(&self, pager: &Pager, key: u128) -> Result<Option<u64>> {
        Ok(self.find(pager, key, |_, _| {})?.and_then(|(leaf, at)| Some(leaf.value(at.ok()?))))
    }

    /// Visits the entries within `keys` until `visit` returns false.
    pub fn scan<E: From<Error>>(
        &self,
        pager: &Pager,
        keys: RangeInclusive<u128>,
        order: Order,
        mut visit: impl FnMut(u128, u64) -> Result<bool, E>,
    ) -> Result<(), E> {
        match self.root_node(pager)? {
            Some(root) => root.scan(pager, &keys, order, &mut visit).map(drop),
            None => Ok(()),
        }
    }

    /// Adds, changes or removes one entry, by what `change` makes of its present value.
    pub fn update(
        &mut self,
        pager: &mut Pager,
        key: u128,
        change: impl FnOnce(Option<u64>) -> Option<u64>,
    ) -> Result<()> {
        let mut path = Path::new();
        let Some((leaf, position)) =
            self.find(pager, key, |page, index| path.push((page, index)))?
        else {
            return change(None).map_or(Ok(()), |value| self.new_root(pager, 0, &[(key, value)]));
        };
        let (number, old) = (leaf.number, position.ok().map(|index| leaf.value(index)));
        // While the leaf is held, editing it would copy it.
        drop(leaf);
        match (position, change(old)) {
            (_, new) if new == old => {}
            (Ok(index), Some(value)) => put(pager.edit(number)?, offset(index) + 16, value),
            (Err(index), Some(value)) => self.insert(pager, path, number, index, (key, value))?,
            (Ok(index), None) => self.remove(pager, path, number, index)?,
            (Err(_), None) => {}
        }
        Ok(())
    }

    fn new_root(&mut self, pager: &mut Pager, level: u16, entries: &[(u128, u64)]) -> Result<()> {
        self.root = pager.allocate()?;
        let root = pager.edit(self.root)?;
        put(root, 0, level);
        for (index, &(key, value)) in entries.iter().enumerate() {
            insert_entry(root, index, key, value);
        }
        Ok(())
    }

    fn insert(
        &mut self,
        pager: &mut Pager,
        mut path: Path,
        number: PageNo,
        index: usize,
        (key, value): (u128, u64),
    ) -> Result<()> {
        let node = pager.edit(number)?;
        if count(node) < CAPACITY {
            insert_entry(node, index, key, value);
            return Ok(());
        }
        // Keys that keep rising leave full nodes behind them.
        let keep = if index == CAPACITY { CAPACITY } else { CAPACITY / 2 };
        let mut right = split_off(node, keep);
        match index < keep {
            true => insert_entry(node, index, key, value),
            false => insert_entry(&mut right, index - keep, key, value),
        }
        let (level, separator) = (get::<u16>(node, 0), get(&*right, FIRST_ENTRY));
        let right_number = pager.allocate()?;
        pager.replace(right_number, right)?;
        let entry = (separator, right_number.0.into());
        match path.pop() {
            Some((parent, child)) => self.insert(pager, path, parent, child + 1, entry),
            None => self.new_root(pager, level + 1, &[(0, number.0.into()), entry]),
        }
    }

    fn remove(
        &mut self,
        pager: &mut Pager,
        mut path: Path,
        number: PageNo,
        index: usize,
    ) -> Result<()> {
        let node = pager.edit(number)?;
        let left = count(node) - 1;
        node.copy_within(offset(index + 1)..offset(left + 1), offset(index));
        node[offset(left)..offset(left + 1)].fill(0);
        put(node, 2, left as u16);
        let is_inner = get::<u16>(node, 0) > 0;
        match path.pop() {
            Some((parent, child)) if left == 0 => self.remove(pager, path, parent, child)?,
            None if left == 0 => self.root = PageNo::NONE,
            None if left == 1 && is_inner => self.root = PageNo(get(node, FIRST_ENTRY + 16)),
            _ => return Ok(()),
        }
        pager.free(number)
    }

    pub fn audit(&self, pager: &Pager, census: &mut Census) -> Result<()> {
        self.root_node(pager)?.map_or(Ok(()), |root| root.audit(pager, census))
    }
}
