//! Lists on the heap, with their keys.

use std::cell::OnceCell;

use hashbrown::HashMap;

use super::{Object, ObjectKind, Value};
use crate::base::fault::{Fault, Outcome, quoted};
use crate::base::{limits, names};

/// A list's items and keys. Generated code indexes a list and appends to it without a call, through the first three
/// fields.
#[repr(C)]
pub struct Sequence<T> {
    start: *const T,
    length: usize,
    /// The length of `items`, where those past `length` are blanks that an append may overwrite.
    room: usize,
    items: Vec<T>,
    /// Whether variables refer to this list rather than hold it, so that it changes though shared.
    pub is_reference: bool,
    keys: OnceCell<Box<Keys>>,
}

pub type List = Sequence<Value>;
/// 64-bit integers are the only items that do not fit a [`Value`].
pub type Integers = Sequence<i64>;

pub const START_OFFSET: usize = super::BODY_OFFSET + std::mem::offset_of!(List, start);
pub const LENGTH_OFFSET: usize = super::BODY_OFFSET + std::mem::offset_of!(List, length);
pub const ROOM_OFFSET: usize = super::BODY_OFFSET + std::mem::offset_of!(List, room);

/// The most blanks made at a time. Filling all the capacity would touch memory that may never be needed.
const BLANKS: usize = 512;

/// The index of the item under each key.
#[derive(Clone, Default)]
struct Keys(HashMap<Box<[u8]>, usize>);

impl Object for List {
    const KIND: ObjectKind = ObjectKind::List;
}

impl Object for Integers {
    const KIND: ObjectKind = ObjectKind::Integers;
}

impl<T> Sequence<T> {
    pub fn new(mut items: Vec<T>) -> Self {
        Self {
            start: items.as_mut_ptr(),
            length: items.len(),
            room: items.len(),
            items,
            is_reference: false,
            keys: OnceCell::new(),
        }
    }

    pub fn reference(items: Vec<T>) -> Self {
        Self { is_reference: true, ..Self::new(items) }
    }

    #[inline]
    pub fn items(&self) -> &[T] {
        &self.items[..self.length]
    }

    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items[..self.length]
    }

    #[inline]
    pub fn push(&mut self, item: T) -> Outcome
    where
        T: Default,
    {
        if self.length == self.room {
            check_size(self.length as f64 + 1.0)?;
            self.items.reserve(1);
            self.room = self.items.capacity().min(self.length + BLANKS).min(limits::CELLS);
            self.items.resize_with(self.room, T::default);
            self.start = self.items.as_mut_ptr();
        }
        self.items[self.length] = item;
        self.length += 1;
        Ok(())
    }

    /// A list of the same kind and with the same keys, holding what `change` makes of each item.
    pub fn map(&self, change: impl FnMut(&T) -> T) -> Self {
        let items = self.items().iter().map(change).collect();
        Self { is_reference: self.is_reference, keys: self.keys.clone(), ..Self::new(items) }
    }
}

impl<T: Clone> Clone for Sequence<T> {
    fn clone(&self) -> Self {
        self.map(T::clone)
    }
}

impl List {
    /// Empties the list without a look at its items. Any that is on the heap would leak.
    pub fn forget_items(&mut self) {
        self.items.drain(..).for_each(std::mem::forget);
        (self.length, self.room) = (0, 0);
    }

    pub fn has_keys(&self) -> bool {
        self.keys.get().is_some()
    }

    pub fn position(&self, key: &[u8]) -> Option<usize> {
        self.keys.get()?.0.get(key).copied()
    }

    /// The keys, each with the index of its item, in the order of the items.
    pub fn keys(&self) -> Vec<(&[u8], usize)> {
        let pairs = self.keys.get().into_iter().flat_map(|keys| &keys.0);
        let mut keys: Vec<(&[u8], usize)> = pairs.map(|(key, &index)| (&**key, index)).collect();
        keys.sort_unstable_by_key(|&(_, index)| index);
        keys
    }

    pub fn set_key(&mut self, key: &[u8], index: usize) -> Outcome {
        self.keys.get_or_init(Box::default);
        let keys = self.keys.get_mut().expect("just made");
        match keys.0.insert(key.into(), index) {
            None => Ok(()),
            Some(_) => Err(Fault::error(format!("the list has the key {} twice", quoted(key)))
                .hint("to change the item under a key, assign to it: `xs.\"key\" = value`")),
        }
    }

    /// Appends the items of `other`, with their keys.
    pub fn extend(&mut self, other: &List) -> Outcome {
        let first = self.length;
        check_size((first + other.length) as f64)?;
        self.items.truncate(first);
        self.items.extend_from_slice(other.items());
        (self.start, self.length, self.room) = (self.items.as_mut_ptr(), self.items.len(), self.items.len());
        other.keys().into_iter().try_for_each(|(key, index)| self.set_key(key, first + index))
    }

    pub fn missing_key(&self, key: &[u8]) -> Fault {
        let keys = self.keys();
        let known = keys.iter().filter_map(|(key, _)| std::str::from_utf8(key).ok());
        let hint = match key {
            b"length" | b"size" | b"len" if keys.is_empty() => "`_length(xs)` counts the items".to_owned(),
            _ => names::suggestion(&String::from_utf8_lossy(key), known, "keys"),
        };
        Fault::error(format!("there is no key {}", quoted(key))).hint(hint)
    }
}

#[inline]
pub fn check_size(items: f64) -> Outcome {
    if items > limits::CELLS as f64 {
        return Err(Fault::error("a list cannot hold more than 200 million items"));
    }
    Ok(())
}
