//! The account of one reading: its files, its warnings and what it has spent.

use crate::error::Remark;
use crate::{Entry, Field, Object, Warning};
use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// For a file and those that it refers to, together.
pub(super) const MAX_INPUT_BYTES: usize = 256 << 20;
const MAX_WARNINGS: usize = 1000;

// Arrays, shared types, modules and dictionary files all make much from little. What they make
// may take this many bytes, and so many more for each byte of input.
const BASE_ALLOWANCE: usize = 128 << 20;
const ALLOWANCE_PER_BYTE: usize = 6;

#[derive(Default)]
pub(crate) struct Report {
    files: RefCell<Vec<PathBuf>>,
    warnings: RefCell<Vec<Warning>>,
    seen: RefCell<HashSet<Remark>>,
    unlisted: Cell<usize>,
    input: Cell<usize>,
    spent: Cell<usize>,
}

impl Report {
    pub(crate) fn new() -> Rc<Self> {
        Rc::default()
    }

    pub(super) fn input_left(&self) -> usize {
        MAX_INPUT_BYTES - self.input.get()
    }

    /// Whether `bytes` more input are within the limit.
    pub(super) fn admit(&self, file: Option<&Path>, bytes: usize) -> bool {
        let fits = bytes <= self.input_left();
        if fits {
            self.input.set(self.input.get() + bytes);
            self.files.borrow_mut().extend(file.map(Path::to_owned));
        }
        fits
    }

    /// Whether `bytes` more of the model are within the allowance.
    pub(super) fn spend(&self, bytes: usize) -> bool {
        self.spent.set(self.spent.get().saturating_add(bytes));
        self.spent.get() <= BASE_ALLOWANCE + ALLOWANCE_PER_BYTE * self.input.get()
    }

    pub(super) fn warn(&self, remark: impl FnOnce() -> Remark) {
        let mut warnings = self.warnings.borrow_mut();
        if warnings.len() == MAX_WARNINGS {
            return self.unlisted.set(self.unlisted.get() + 1);
        }
        // A module is read once for each slot that holds it.
        let remark = remark();
        if self.seen.borrow_mut().insert(remark.clone()) {
            warnings.push(Warning(remark));
        }
    }

    /// The warnings, and the files that were read.
    pub(crate) fn finish(&self) -> (Vec<Warning>, Vec<PathBuf>) {
        let (mut warnings, files) = (self.warnings.take(), self.files.take());
        if self.unlisted.get() > 0 {
            let cause = format!("{} more warnings are not listed", self.unlisted.get());
            warnings.push(Warning(Remark::new(files.first().map(PathBuf::as_path), None, cause)));
        }
        (warnings, files)
    }
}

/// The bytes that a copy takes.
pub(crate) trait Footprint {
    fn footprint(&self) -> usize;
}

impl Footprint for Entry {
    fn footprint(&self) -> usize {
        let values = [&self.default, &self.configured].into_iter().flatten().map(Vec::len);
        let choices = self.choices.iter().map(|(_, name)| size_of::<(i64, String)>() + name.len());
        let fields = self.fields.iter().map(|field| size_of::<Field>() + field.name.len());
        size_of::<Self>() + self.name.len() + values.chain(choices).chain(fields).sum::<usize>()
    }
}

impl Footprint for Object {
    fn footprint(&self) -> usize {
        size_of::<Self>() + self.name.len() + self.entries.footprint()
    }
}

impl<T: Footprint> Footprint for [T] {
    fn footprint(&self) -> usize {
        self.iter().map(T::footprint).sum()
    }
}
