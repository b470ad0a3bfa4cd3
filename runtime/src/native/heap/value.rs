//! A value in one word, and the reference counting of what it points to.
//!
//! ```text
//! top 16 bits   low 48 bits
//! 7FF8          1, 2, 3       empty, unreadable, a sheet cell never written
//! 7FF9          days          a date
//! 7FFC          address       an object: a count, a kind, then the body
//! anything else               a number, as its own bits
//! ```
//!
//! All but numbers are NaNs, so "is this a number?" is one float comparison, and a list of numbers
//! is a list of values as it stands. Counts are not atomic: an object stays on one thread unless it
//! is immortal (count zero), and other threads get copies.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;

use super::{Integers, Lent, List, Row, Table, Text, census};
use crate::value::number;

pub const TAG_SHIFT: u32 = 48;
pub const OBJECT_TAG: u64 = 0x7FFC;
pub const ADDRESS_MASK: u64 = (1 << TAG_SHIFT) - 1;
/// Where an object's body starts. Its count is at offset zero.
pub const BODY_OFFSET: usize = size_of::<Header>();
const DATE_TAG: u64 = 0x7FF9;

/// An owned value: cloning retains and dropping releases.
#[repr(transparent)]
pub struct Value(u64, PhantomData<*const ()>);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ObjectKind {
    Text,
    Lent,
    List,
    Integers,
    Table,
    Row,
}

/// A body that can live on the heap. Each type has its own kind, which [`Value::get`] relies on.
pub trait Object: Sized {
    const KIND: ObjectKind;
}

#[repr(C)]
struct Header {
    count: Cell<usize>,
    kind: ObjectKind,
}

#[repr(C)]
pub struct Boxed<T> {
    header: Header,
    body: T,
}

impl<T: Object> Boxed<T> {
    /// An object that is never counted or freed, so it can live in any storage.
    #[inline]
    pub fn immortal(body: T) -> Self {
        Self { header: Header { count: Cell::new(0), kind: T::KIND }, body }
    }

    /// The word that refers to this object, valid for as long as it does not move.
    #[inline]
    pub fn word(&self) -> u64 {
        std::ptr::from_ref(self).expose_provenance() as u64 | OBJECT_TAG << TAG_SHIFT
    }
}

impl Value {
    pub const EMPTY: Value = Value(number::EMPTY.to_bits(), PhantomData);
    pub const UNWRITTEN: Value = Value(0x7FF8_0000_0000_0003, PhantomData);

    pub fn new<T: Object>(body: T) -> Value {
        census::count(1);
        let object = Box::new(Boxed { header: Header { count: Cell::new(1), kind: T::KIND }, body });
        Value(Box::into_raw(object).expose_provenance() as u64 | OBJECT_TAG << TAG_SHIFT, PhantomData)
    }

    /// A constant of the program, which all threads share and which lasts until the process ends.
    pub fn immortal<T: Object>(body: T) -> Value {
        Value(Box::leak(Box::new(Boxed::immortal(body))).word(), PhantomData)
    }

    /// No number that the runtime parses or computes has an object's bits; see `number`.
    #[inline(always)]
    pub fn number(number: f64) -> Value {
        debug_assert!(number.to_bits() >> TAG_SHIFT != OBJECT_TAG);
        Value(number.to_bits(), PhantomData)
    }

    #[inline(always)]
    pub fn date(days: i32) -> Value {
        Value(DATE_TAG << TAG_SHIFT | u64::from(days as u32), PhantomData)
    }

    /// Takes over a reference from generated code.
    ///
    /// # Safety
    /// If `word` refers to an object, that must be alive, and the caller must own one count of it.
    #[inline(always)]
    pub unsafe fn from_word(word: u64) -> Value {
        Value(word, PhantomData)
    }

    #[inline(always)]
    pub fn word(&self) -> u64 {
        self.0
    }

    /// The number, which may be the empty one, if the value is nothing else.
    #[inline(always)]
    pub fn as_number(&self) -> Option<f64> {
        let other = matches!(self.0 >> TAG_SHIFT, OBJECT_TAG | DATE_TAG) || self.is_unwritten();
        (!other).then_some(f64::from_bits(self.0))
    }

    #[inline(always)]
    pub fn as_date(&self) -> Option<i32> {
        (self.0 >> TAG_SHIFT == DATE_TAG).then_some(self.0 as i32)
    }

    #[inline(always)]
    pub fn is_unwritten(&self) -> bool {
        self.0 == 0x7FF8_0000_0000_0003
    }

    #[inline(always)]
    pub fn get<T: Object>(&self) -> Option<&T> {
        // SAFETY: the object is alive while `self` is, and its kind says that its body is a `T`.
        (self.header()?.kind == T::KIND).then(|| unsafe { &(*self.address::<T>()).body })
    }

    /// The body, if nothing else refers to it.
    #[inline(always)]
    pub fn get_unique<T: Object>(&mut self) -> Option<&mut T> {
        let header = self.header()?;
        let unique = header.kind == T::KIND && header.count.get() == 1;
        // SAFETY: as in `get`, and the only reference to the object is borrowed mutably.
        unique.then(|| unsafe { &mut (*self.address::<T>()).body })
    }

    /// The body, to change in place; it is copied first if something else refers to it.
    #[inline]
    pub fn make_unique<T: Object + Clone>(&mut self) -> &mut T {
        if self.get_unique::<T>().is_none() {
            *self = Value::new(self.expect::<T>().clone());
        }
        self.get_unique().expect("a new object is unique")
    }

    /// Changes a body that others may refer to, for the languages whose lists are references.
    ///
    /// # Safety
    /// No reference that `get` returned for this object may be in use.
    pub unsafe fn edit_shared<T: Object, R>(&self, edit: impl FnOnce(&mut T) -> R) -> R {
        self.expect::<T>();
        // SAFETY: the kind was just checked, and the caller promises that access is exclusive.
        edit(unsafe { &mut (*self.address::<T>()).body })
    }

    /// The body of a value whose type the compiler has proved.
    #[inline(always)]
    pub fn expect<T: Object>(&self) -> &T {
        self.get().expect("the compiler checked this value's type")
    }

    pub fn is_counted(&self) -> bool {
        self.header().is_some_and(|header| header.count.get() != 0)
    }

    pub fn is_unique(&self) -> bool {
        self.header().is_some_and(|header| header.count.get() == 1)
    }

    #[inline(always)]
    fn header(&self) -> Option<&Header> {
        // SAFETY: a word with the object tag refers to a live object, which starts with its header.
        (self.0 >> TAG_SHIFT == OBJECT_TAG).then(|| unsafe { &*self.address::<()>().cast::<Header>() })
    }

    #[inline(always)]
    fn address<T>(&self) -> *mut Boxed<T> {
        std::ptr::with_exposed_provenance_mut((self.0 & ADDRESS_MASK) as usize)
    }

    #[inline(never)]
    fn free(&mut self, kind: ObjectKind) {
        census::count(-1);
        // SAFETY: this was the last reference to a counted object, which `new` boxed with this kind.
        unsafe {
            match kind {
                ObjectKind::Text => drop(Box::from_raw(self.address::<Text>())),
                ObjectKind::Lent => drop(Box::from_raw(self.address::<Lent>())),
                ObjectKind::List => drop(Box::from_raw(self.address::<List>())),
                ObjectKind::Integers => drop(Box::from_raw(self.address::<Integers>())),
                ObjectKind::Table => drop(Box::from_raw(self.address::<Table>())),
                ObjectKind::Row => drop(Box::from_raw(self.address::<Row>())),
            }
        }
    }
}

impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Self {
        if let Some(header) = self.header().filter(|header| header.count.get() != 0) {
            header.count.set(header.count.get() + 1);
        }
        Value(self.0, PhantomData)
    }
}

impl Default for Value {
    #[inline]
    fn default() -> Self {
        Value::EMPTY
    }
}

impl Drop for Value {
    #[inline(always)]
    fn drop(&mut self) {
        let Some(header) = self.header() else { return };
        match header.count.get() {
            0 => {}
            1 => self.free(header.kind),
            count => header.count.set(count - 1),
        }
    }
}

/// A value that generated code lends to a runtime function for the length of the call.
#[repr(transparent)]
pub struct Ref(ManuallyDrop<Value>);

impl std::ops::Deref for Ref {
    type Target = Value;

    #[inline(always)]
    fn deref(&self) -> &Value {
        &self.0
    }
}

/// Values kept in a structure that threads share, such as a table's plan.
pub struct Kept(Vec<Value>);

// SAFETY: `Kept` gives its values out in two ways. `share` changes counts, and is called only on the
// thread that made them. `copy` is called on that thread too, and its result shares no counted object
// with anything else, so it may move to another thread.
unsafe impl Send for Kept {}
// SAFETY: as above; other threads never look inside a `Kept` that they do not own.
unsafe impl Sync for Kept {}

impl Kept {
    pub fn new(values: Vec<Value>) -> Self {
        Self(values)
    }

    pub fn share(&self) -> Kept {
        Kept(self.0.clone())
    }

    pub fn copy(&self) -> Kept {
        Kept(self.0.iter().map(Value::deep_copy).collect())
    }

    pub fn values(&self) -> &[Value] {
        &self.0
    }
}
