//! ethercrab's parts, kept together with the storage that they borrow.

use crate::link::MAX_FRAME;
use atomic_refcell::AtomicRefCell;
use ethercrab::{MainDevice, MainDeviceConfig, PduRx, PduStorage, PduTx, RetryBehaviour, Timeouts};
use std::time::Duration;

pub(super) const SLOTS: usize = 32;

type Storage = PduStorage<SLOTS, MAX_FRAME>;

struct Parts<'a> {
    main: MainDevice<'a>,
    ends: AtomicRefCell<(PduTx<'a>, PduRx<'a>)>,
}

self_cell::self_cell! {
    struct Cell {
        owner: Storage,
        #[not_covariant]
        dependent: Parts,
    }
}

pub(super) struct Stack(Cell);

impl Stack {
    pub(super) fn new() -> Self {
        // `InFlight` repeats and gives up on frames itself, so ethercrab's timer must never fire.
        let timeouts =
            Timeouts { pdu: Duration::from_secs(365 * 24 * 3600), ..Timeouts::default() };
        let config = MainDeviceConfig {
            dc_static_sync_iterations: 0,
            retry_behaviour: RetryBehaviour::None,
        };
        Self(Cell::new(Storage::new(), |storage| {
            let (tx, rx, pdu_loop) = storage.try_split().expect("new storage has not been split");
            Parts {
                main: MainDevice::new(pdu_loop, timeouts, config),
                ends: AtomicRefCell::new((tx, rx)),
            }
        }))
    }

    pub(super) fn main(&self) -> &MainDevice<'_> {
        self.0.with_dependent(|_, parts| -> &MainDevice<'_> { &parts.main })
    }

    /// Moves the next frame that a future has made into `buffer`.
    pub(super) fn take_frame(&self, buffer: &mut Vec<u8>) -> bool {
        self.0.with_dependent(|_, parts| {
            let copy = |bytes: &[u8]| {
                buffer.clear();
                buffer.extend_from_slice(bytes);
                Ok(bytes.len())
            };
            let frame = parts.ends.borrow_mut().0.next_sendable_frame();
            frame.is_some_and(|frame| frame.send_blocking(copy).is_ok())
        })
    }

    pub(super) fn give_reply(&self, reply: &[u8]) {
        // It fails only if the future has gone, and then nobody wants the reply.
        let _ = self.0.with_dependent(|_, parts| parts.ends.borrow_mut().1.receive_frame(reply));
    }
}
