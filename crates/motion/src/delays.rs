//! When a device samples its inputs and acts on its outputs, for what has to happen on time.

use crate::SignalId;

/// In cycles, from the exchange that has brought the latest inputs.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Delay {
    /// The inputs were sampled this long before it.
    pub input: f64,
    /// An output that is set now changes this long after it.
    pub output: f64,
    /// A drive's own demand is at a position target that is set now this long after it.
    pub target: f64,
}

/// The delays of a running bus.
#[doc(hidden)]
#[derive(Debug, Clone, Default)]
pub struct Delays {
    /// Seconds in a cycle.
    pub period: f64,
    /// Of the device of each axis that has one.
    pub axes: Vec<Option<Delay>>,
    /// Of the device of each input and output.
    pub signals: Vec<Delay>,
    /// That of the drives' targets, which is when a demand counts.
    pub target: f64,
}

impl Delays {
    pub(crate) fn of_axis(&self, index: usize) -> Delay {
        // The position of a virtual axis is its demand of the cycle before.
        let of_virtual =
            Delay { input: 1.0 - self.target, output: self.target, target: self.target };
        self.axes.get(index).copied().flatten().unwrap_or(of_virtual)
    }

    pub(crate) fn of_signal(&self, signal: SignalId) -> Delay {
        self.signals.get(signal.index).copied().unwrap_or_default()
    }
}
