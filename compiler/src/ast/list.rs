//! Keeps the children of all nodes in one vector, so that a node is plain data with no allocation.

use std::marker::PhantomData;
use std::ops::Index;

/// A run of items in a [`Lists`].
#[derive(Debug)]
pub struct List<T> {
    start: u32,
    end: u32,
    item: PhantomData<T>,
}

impl<T> Clone for List<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for List<T> {}

impl<T> List<T> {
    pub const EMPTY: Self = List { start: 0, end: 0, item: PhantomData };

    pub fn len(self) -> u32 {
        self.end - self.start
    }

    pub fn is_empty(self) -> bool {
        self.start == self.end
    }

    /// All but the first item of a list that is not empty.
    pub fn rest(self) -> Self {
        List { start: self.start + 1, ..self }
    }
}

/// The items of every list of one kind.
///
/// Lists nest, so the items of an unfinished one wait on a stack until its end is seen.
pub struct Lists<T> {
    items: Vec<T>,
    unfinished: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists { items: Vec::new(), unfinished: Vec::new() }
    }
}

impl<T> Lists<T> {
    /// Adds an item to the innermost unfinished list, which has `count`. Gives the new count.
    #[inline]
    pub fn push(&mut self, count: u32, item: T) -> u32 {
        self.unfinished.push(item);
        count + 1
    }

    /// Ends the innermost unfinished list, which has `count` items.
    #[inline]
    pub fn finish(&mut self, count: u32) -> List<T> {
        let start = self.items.len() as u32;
        self.items.extend(self.unfinished.drain(self.unfinished.len() - count as usize..));
        List { start, end: start + count, item: PhantomData }
    }

    /// Makes a whole list at once.
    #[inline]
    pub fn of(&mut self, items: impl IntoIterator<Item = T>) -> List<T> {
        let start = self.items.len() as u32;
        self.items.extend(items);
        List { start, end: self.items.len() as u32, item: PhantomData }
    }
}

impl<T> Index<List<T>> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: List<T>) -> &[T] {
        &self.items[list.start as usize..list.end as usize]
    }
}
