use heapless::Deque;
use servobus_od::Emergency;

const CAPACITY: usize = 1024;

/// Something that happened unasked on a bus whose devices go by `At`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Event<At, Failure> {
    /// A device sent an emergency.
    Emergency(At, Emergency),
    /// A device dropped out of the cycle. The master keeps trying to bring it back.
    Lost(At, Failure),
    /// An attempt to bring it back failed, for another reason than the last.
    RecoveryFailed(At, Failure),
    /// It is operational again.
    Recovered(At),
    /// So many frames arrived damaged through the cable into this device.
    CableErrors(At, u32),
    /// A device that takes no part in the cycle has booted.
    Booted(At),
    /// A device with outputs cannot watch the master, so it will not stop if the master dies.
    Unguarded(At),
    /// The controller has reported so many errors since the last such event, at most one a second.
    BusErrors(u64),
    /// The controller has left the bus.
    BusOff,
    /// More replies in a row were lost than the settings allow.
    Silent,
    /// Replies arrive again.
    Answering,
    /// So many events were dropped because nobody collected them.
    Overflow(u64),
}

/// A queue that never grows.
#[derive(Debug)]
pub struct Events<At, Failure> {
    queue: Box<Deque<Event<At, Failure>, CAPACITY>>,
    dropped: u64,
}

impl<At, Failure> Default for Events<At, Failure> {
    fn default() -> Self {
        Self { queue: Box::default(), dropped: 0 }
    }
}

impl<At, Failure> Events<At, Failure> {
    /// Adds an event, or counts it if 1024 are waiting.
    pub fn report(&mut self, event: Event<At, Failure>) {
        self.dropped += u64::from(self.queue.push_back(event).is_err());
    }

    /// Takes the oldest.
    #[inline]
    pub fn take(&mut self) -> Option<Event<At, Failure>> {
        self.queue.pop_front().or_else(|| {
            (self.dropped > 0).then(|| Event::Overflow(std::mem::take(&mut self.dropped)))
        })
    }
}
