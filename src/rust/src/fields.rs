//! R's values, read strictly and without copying. A field that is absent, unexpected, of another
//! type or not among its choices is an error, which holds no text of the user's.

use crate::jump::Jump;
use extendr_api::prelude::*;
use std::cell::Cell;
use std::ffi::c_void;
use std::marker::PhantomData;

// extendr asks R for writable memory, which makes R copy a vector that it has wrapped.
unsafe extern "C" {
    fn REAL_RO(x: *mut c_void) -> *const f64;
    fn INTEGER_RO(x: *mut c_void) -> *const i32;
    fn RAW_RO(x: *mut c_void) -> *const u8;
}

/// The name of the field that could not be read.
pub struct Misread(pub &'static str);

pub type Read<T> = std::result::Result<T, Misread>;

/// A value that an argument of the call keeps alive for `'a`.
pub struct Field<'a> {
    name: &'static str,
    value: Robj,
    argument: PhantomData<&'a Robj>,
}

impl<'a> Field<'a> {
    pub fn root(name: &'static str, argument: &'a Robj) -> Self {
        Self { name, value: argument.clone(), argument: PhantomData }
    }

    /// `found`, or this field's error.
    pub fn demand<T>(&self, found: Option<T>) -> Read<T> {
        found.ok_or(Misread(self.name))
    }

    fn slice<T>(
        &self,
        kind: Rtype,
        data: unsafe extern "C" fn(*mut c_void) -> *const T,
    ) -> Read<&'a [T]> {
        let vector = self.demand((self.value.rtype() == kind).then_some(&self.value))?;
        let found = Cell::new((std::ptr::null(), 0));
        // R makes a lazy (ALTREP) vector's values only now, which can fail and so jump.
        self.demand(Jump::halting_here(&|| {
            // SAFETY: the vector has the type that `data` reads, and this is R's thread.
            unsafe {
                found.set((data(vector.get().cast()), vector.len()));
                vector.get().cast()
            }
        }))?;
        let (start, len) = found.get();
        // SAFETY: the vector has this type and length. The argument keeps it alive, R never moves a
        // vector, and R copies one that is in use before changing it.
        Ok(if len == 0 { &[] } else { unsafe { std::slice::from_raw_parts(start, len) } })
    }

    pub fn reals(&self) -> Read<&'a [f64]> {
        self.slice(Rtype::Doubles, REAL_RO)
    }

    pub fn integers(&self) -> Read<&'a [i32]> {
        self.slice(Rtype::Integers, INTEGER_RO)
    }

    pub fn bytes(&self) -> Read<&'a [u8]> {
        self.slice(Rtype::Raw, RAW_RO)
    }

    /// Positions from 1 to `most`, renumbered from 0.
    pub fn positions(&self, most: usize) -> Read<Vec<usize>> {
        let inside = |at: &i32| usize::try_from(*at).ok()?.checked_sub(1).filter(|&at| at < most);
        self.demand(self.integers()?.iter().map(inside).collect())
    }

    pub fn flag(&self) -> Read<bool> {
        self.demand(self.value.as_bool())
    }

    pub fn number(&self) -> Read<f64> {
        self.demand(self.value.as_real().or(self.value.as_integer().map(f64::from)))
    }

    pub fn text(&self) -> Read<&str> {
        self.demand(self.value.as_str())
    }

    pub fn function(self) -> Read<Robj> {
        self.demand(self.value.is_function().then(|| self.value.clone()))
    }

    /// The choice that each of the strings names.
    pub fn choices<T: Clone>(&self, known: &[(&str, T)]) -> Read<Vec<T>> {
        let find = |name| known.iter().find(|choice| choice.0 == name).map(|found| found.1.clone());
        self.demand(self.value.as_str_iter().and_then(|names| names.map(find).collect()))
    }

    pub fn choice<T: Clone>(&self, known: &[(&str, T)]) -> Read<T> {
        self.demand(self.choices(known)?.pop().filter(|_| self.value.len() == 1))
    }

    /// `None` for `NULL`.
    pub fn optional<T>(self, read: impl FnOnce(Self) -> Read<T>) -> Read<Option<T>> {
        (!self.value.is_null()).then(|| read(self)).transpose()
    }

    /// Reads each element of a list.
    pub fn each<T>(&self, read: impl FnMut(Self) -> Read<T>) -> Read<Vec<T>> {
        let list = self.demand(self.value.as_list())?;
        list.values().map(|value| Self { value, ..*self }).map(read).collect()
    }

    /// Reads a named list, all of whose fields `read` must take.
    pub fn record<T>(&self, read: impl FnOnce(&mut Record<'a>) -> Read<T>) -> Read<T> {
        let mut record =
            Record { list: self.demand(self.value.as_list())?, taken: 0, argument: PhantomData };
        let value = read(&mut record)?;
        self.demand((record.taken == record.list.len()).then_some(value))
    }
}

pub struct Record<'a> {
    list: List,
    taken: usize,
    argument: PhantomData<&'a Robj>,
}

impl<'a> Record<'a> {
    pub fn take(&mut self, name: &'static str) -> Read<Field<'a>> {
        let at = self.list.names().and_then(|mut names| names.position(|key| key == name));
        let value = at.and_then(|at| self.list.elt(at).ok()).ok_or(Misread(name))?;
        self.taken += 1;
        Ok(Field { name, value, argument: PhantomData })
    }
}
