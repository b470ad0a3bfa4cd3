//! The two ways in which values may sit in a structure that threads share, such as a plan. Counts are not
//! atomic, so either the values stay with their thread, or they have no counts.
#![allow(unsafe_code)]

use std::thread::{self, ThreadId};

use super::{Integers, List, Object, Row, Table, Text, Value, Wide, value};

/// Values that only the thread that made them can get at.
pub struct ThreadBound {
    values: Vec<Value>,
    owner: ThreadId,
}

// SAFETY: every way to the values, dropping too, checks that it is on the owner's thread.
unsafe impl Send for ThreadBound {}
// SAFETY: as above.
unsafe impl Sync for ThreadBound {}

impl ThreadBound {
    pub fn new(values: Vec<Value>) -> Self {
        Self { values, owner: thread::current().id() }
    }

    pub fn values(&self) -> &[Value] {
        assert!(thread::current().id() == self.owner, "counted values never leave their thread");
        &self.values
    }
}

impl Drop for ThreadBound {
    fn drop(&mut self) {
        // The owner's region will free them.
        if thread::current().id() != self.owner {
            std::mem::forget(std::mem::take(&mut self.values));
        }
    }
}

/// A deep copy of some values, made of objects that are never counted. They are all freed with it.
#[derive(Default)]
pub struct Frozen {
    values: Vec<Value>,
    objects: Vec<u64>,
}

// SAFETY: its values refer only to its own objects and to a program's constants. Neither has a count to
// change, and its own are reached only through it.
unsafe impl Send for Frozen {}

impl Frozen {
    pub fn new(values: &[Value]) -> Self {
        let mut frozen = Self::default();
        frozen.values = values.iter().map(|value| frozen.copy(value)).collect();
        frozen
    }

    /// # Safety
    /// No clone of a value may outlive `self`, since it holds no count.
    pub unsafe fn values(&self) -> &[Value] {
        &self.values
    }

    fn copy(&mut self, value: &Value) -> Value {
        if !value.is_counted() {
            value.clone()
        } else if let Some(text) = value.get::<Text>() {
            self.add(text.clone())
        } else if let Some(list) = value.get::<List>() {
            let list = list.map(|item| self.copy(item));
            self.add(list)
        } else if let Some(row) = value.get::<Row>() {
            let table = self.copy(&row.table);
            self.add(Row { table, index: row.index })
        } else if let Some(table) = value.get::<Table>() {
            self.add(Table::new(table.node()))
        } else if let Some(wide) = value.get::<Wide>() {
            self.add(*wide)
        } else {
            self.add(value.expect::<Integers>().clone())
        }
    }

    fn add(&mut self, body: impl Object) -> Value {
        let value = Value::immortal(body);
        self.objects.push(value.word());
        value
    }
}

impl Drop for Frozen {
    fn drop(&mut self) {
        self.values.clear();
        // SAFETY: `add` made these, no region lists them, and those who took values promised to be done.
        unsafe { value::free_together(&self.objects) }
    }
}

/// A frozen copy of single values and lists of them. Like a program's constants, many threads can read it at once.
pub struct PlainValues(Frozen);

// SAFETY: such objects have no count to change, and nothing inside them changes while they are shared. A table or a
// row would fill its caches, and `new` refuses those.
unsafe impl Sync for PlainValues {}

impl PlainValues {
    pub fn new(values: &[Value]) -> Self {
        fn is_plain(value: &Value) -> bool {
            if value.get::<List>().is_some() {
                value.items().iter().all(is_plain)
            } else {
                value.datum().is_some()
            }
        }
        assert!(values.iter().all(is_plain), "only plain values are shared among runs");
        Self(Frozen::new(values))
    }

    /// # Safety
    /// As for [`Frozen::values`].
    pub unsafe fn values(&self) -> &[Value] {
        &self.0.values
    }
}
