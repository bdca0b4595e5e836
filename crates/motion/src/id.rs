//! Identifiers that know whose they are, so that one bus's cannot move another's axis.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

/// Tells one collection of axes from every other in the process.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Owner(u32);

impl Owner {
    pub(crate) fn unique() -> Self {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        Self(NEXT.fetch_add(1, Relaxed))
    }
}

/// Identifies an axis, and the bus that it was added to. It displays as `axis "its name"`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AxisId(Owner, u32, &'static String);

impl AxisId {
    /// `label` is what follows the word "axis".
    pub(crate) fn new(owner: Owner, index: usize, label: String) -> Self {
        Self(owner, index as u32, keep(label))
    }

    /// Its place in the order of adding, from 0.
    #[inline]
    pub fn index(self) -> usize {
        self.1 as usize
    }

    #[inline]
    pub(crate) fn owner(self) -> Owner {
        self.0
    }
}

impl fmt::Display for AxisId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "axis {}", self.2)
    }
}

impl fmt::Debug for AxisId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "AxisId({})", self.index())
    }
}

/// Keeps each distinct name once, for the life of the process, so that errors can be `Copy`.
fn keep(name: String) -> &'static String {
    static KEPT: Mutex<BTreeSet<&String>> = Mutex::new(BTreeSet::new());
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    let name = kept.get(&name).copied().unwrap_or_else(|| Box::leak(Box::new(name)));
    kept.insert(name);
    name
}

/// Identifies a [`Cam`](crate::Cam) that was [added](crate::Axes::add_cam) to one bus's axes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct CamId(Owner, u32, u32);

impl CamId {
    pub(crate) fn new(owner: Owner, index: usize, generation: u32) -> Self {
        Self(owner, index as u32, generation)
    }

    pub(crate) fn owner(self) -> Owner {
        self.0
    }

    pub(crate) fn index(self) -> usize {
        self.1 as usize
    }

    /// How many cams have had its place before.
    pub(crate) fn generation(self) -> u32 {
        self.2
    }
}
