//! A value in one word, and the reference counting of what it points to.
//!
//! ```text
//! top 16 bits   low 48 bits
//! 7FF8          1, 2, 3       empty, unreadable, a sheet cell never written
//! 7FF9          days          a date
//! 7FFA          milliseconds  a time, if it has no finer fraction and is near enough to 1970
//! 7FFB          0, 1          a boolean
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

use super::{Failure, Integers, Lent, List, Row, Table, Text, Wide, region, spare};
use crate::value::Datum;
use crate::value::number;

pub const TAG_SHIFT: u32 = 48;
pub const OBJECT_TAG: u64 = 0x7FFC;
pub const ADDRESS_MASK: u64 = (1 << TAG_SHIFT) - 1;
/// Where an object's body starts. Its count is at offset zero.
pub const BODY_OFFSET: usize = size_of::<Header>();
const DATE_TAG: u64 = 0x7FF9;
const TIME_TAG: u64 = 0x7FFA;
const BOOLEAN_TAG: u64 = 0x7FFB;

/// An owned value: cloning retains and dropping releases.
#[repr(transparent)]
pub struct Value(u64, PhantomData<*const ()>);

/// Which type an object's body has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ObjectKind {
    Text,
    Lent,
    List,
    Integers,
    Table,
    Row,
    Wide,
    Failure,
}

/// A body that can live on the heap. Each type has its own kind, which [`Value::get`] relies on.
pub trait Object: Sized {
    const KIND: ObjectKind;
}

/// What every object starts with.
#[repr(C)]
struct Header {
    count: Cell<usize>,
    kind: ObjectKind,
    /// A counted object's place in its thread's list; see `region`.
    index: Cell<u32>,
}

/// An object as it lies in memory.
#[repr(C)]
pub struct Boxed<T> {
    header: Header,
    body: T,
}

impl<T: Object> Boxed<T> {
    /// An object that is never counted or freed, so it can live in any storage.
    #[inline]
    pub fn immortal(body: T) -> Self {
        Self { header: Header { count: Cell::new(0), kind: T::KIND, index: Cell::new(0) }, body }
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
        let value = Self::immortal(body);
        let header = value.header().expect("it is an object");
        header.count.set(1);
        header.index.set(region::register(value.0));
        value
    }

    /// An object that is not counted, and so lasts until `free_together` is given it.
    #[inline(always)]
    pub(super) fn immortal<T: Object>(body: T) -> Value {
        let object: *mut Boxed<T> = match T::KIND {
            ObjectKind::Text => Box::into_raw(spare::take()).cast(),
            _ => Box::into_raw(Box::<Boxed<T>>::new_uninit()).cast(),
        };
        // SAFETY: the room is for a boxed `T`, since only `Text` has that kind.
        unsafe { object.write(Boxed::immortal(body)) };
        Value(object.expose_provenance() as u64 | OBJECT_TAG << TAG_SHIFT, PhantomData)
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

    #[inline]
    pub fn time(microseconds: i64) -> Value {
        let milliseconds = microseconds / 1000;
        if milliseconds * 1000 != microseconds || milliseconds.unsigned_abs() >= 1 << (TAG_SHIFT - 1) {
            return Value::new(Wide::Time(microseconds));
        }
        Value(TIME_TAG << TAG_SHIFT | milliseconds as u64 & ADDRESS_MASK, PhantomData)
    }

    #[inline(always)]
    pub fn boolean(truth: bool) -> Value {
        Value(BOOLEAN_TAG << TAG_SHIFT | u64::from(truth), PhantomData)
    }

    /// The value, unless it is on the heap.
    #[inline(always)]
    pub fn immediate(&self) -> Option<Datum<'static>> {
        Some(match self.0 >> TAG_SHIFT {
            OBJECT_TAG => return None,
            DATE_TAG => Datum::Date(self.0 as i32),
            // Shifting up and down again spreads the sign.
            TIME_TAG => Datum::Time(((self.0 << 16) as i64 >> 16) * 1000),
            BOOLEAN_TAG => Datum::Boolean(self.0 & 1 != 0),
            _ if self.is_unwritten() => Datum::Empty,
            _ => Datum::from_number(f64::from_bits(self.0)),
        })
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
        let other = matches!(self.0 >> TAG_SHIFT, DATE_TAG..=OBJECT_TAG) || self.is_unwritten();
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

    /// Frees an object whose last reference this is.
    #[inline(never)]
    fn free(&mut self) {
        let index = self.header().expect("it is an object").index.get();
        if let Some(moved) = region::unregister(index) {
            borrowed(moved).header().expect("only objects are listed").index.set(index);
        }
        // SAFETY: nothing else refers to the object.
        unsafe { self.destroy(true, true) }
    }

    /// Drops an object's body, frees its memory, or both.
    ///
    /// # Safety
    /// `immortal` must have made the object, and what is destroyed must never be used again.
    #[inline(always)]
    unsafe fn destroy(&self, body: bool, memory: bool) {
        #[inline(always)]
        unsafe fn of<T: Object>(value: &Value, body: bool, memory: bool) {
            // SAFETY: the object is a boxed `T`; the rest is the caller's promise.
            unsafe {
                if body {
                    std::ptr::drop_in_place(&raw mut (*value.address::<T>()).body);
                }
                if memory && T::KIND == ObjectKind::Text {
                    spare::give(Box::from_raw(value.address::<T>().cast()));
                } else if memory {
                    drop(Box::from_raw(value.address::<ManuallyDrop<T>>()));
                }
            }
        }
        // SAFETY: the kind says what the body is.
        unsafe {
            match self.header().expect("it is an object").kind {
                ObjectKind::Text => of::<Text>(self, body, memory),
                ObjectKind::Lent => of::<Lent>(self, body, memory),
                ObjectKind::List => of::<List>(self, body, memory),
                ObjectKind::Integers => of::<Integers>(self, body, memory),
                ObjectKind::Table => of::<Table>(self, body, memory),
                ObjectKind::Row => of::<Row>(self, body, memory),
                ObjectKind::Wide => of::<Wide>(self, body, memory),
                ObjectKind::Failure => of::<Failure>(self, body, memory),
            }
        }
    }
}

/// Frees objects whatever their counts, though they may refer to each other.
///
/// # Safety
/// No region may list them, and nothing but they may refer to them.
pub(super) unsafe fn free_together(objects: &[u64]) {
    // With no count, none is freed by the dropping of another; but each is still looked at then.
    objects.iter().for_each(|&word| borrowed(word).header().expect("it is an object").count.set(0));
    for is_body in [true, false] {
        // SAFETY: promised by the caller.
        objects.iter().for_each(|&word| unsafe { borrowed(word).destroy(is_body, !is_body) });
    }
}

/// The value of a word that refers to a live object, with no count of its own.
#[inline(always)]
fn borrowed(word: u64) -> ManuallyDrop<Value> {
    ManuallyDrop::new(Value(word, PhantomData))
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
            1 => self.free(),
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
