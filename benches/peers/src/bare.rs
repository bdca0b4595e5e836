//! The floor: a socket that repeats one cyclic frame and looks at nothing. servobus starts the drives.

use crate::meter::{Meter, median};
use crate::{PERIOD, Trial, WARM_UP, ours, rig};
use servobus::ethercat::{Link, RawSocket};
use servobus::rt::{Clock, Histogram, Instant, MonotonicClock, Schedule};
use servobus::{Bus, Settings};
use std::ffi::c_int;
use std::io;
use std::sync::{Arc, Mutex};

/// The options of c/socket.c, by their bits.
const OPTIONS: [&str; 4] = ["ring", "bypass", "busy-poll", "spin-on-ring"];
const FRMW: u8 = 14;

// One thread calls these, and they work on the statics of their files.
unsafe extern "C" {
    safe fn socket_open(interface: u32, options: c_int) -> c_int;
    fn socket_send(frame: *const u8, length: c_int);
    safe fn socket_receive(buffer: &mut [u8; 2048], wait_ns: c_int) -> c_int;
    safe fn xdp_open(interface: u32) -> c_int;
    fn xdp_send(frame: *const u8, length: c_int);
    safe fn xdp_receive(buffer: &mut [u8; 2048], wait_ns: c_int) -> c_int;
}

/// A socket, with the last cyclic frame that it has sent.
type Loan = (RawSocket, Vec<u8>);

/// A link whose socket can be taken away.
#[derive(Clone)]
struct Borrowed(Arc<Mutex<Option<Loan>>>);

impl Clock for Borrowed {
    fn now(&self) -> Instant {
        MonotonicClock.now()
    }

    fn sleep_until(&mut self, deadline: Instant) {
        MonotonicClock.sleep_until(deadline);
    }
}

impl Link for Borrowed {
    fn send(&mut self, frame: &[u8]) -> io::Result<()> {
        let mut lent = self.0.lock().unwrap();
        let (socket, cyclic) = lent.as_mut().ok_or(io::ErrorKind::NotConnected)?;
        if frame[16] == FRMW {
            frame.clone_into(cyclic);
        }
        socket.send(frame)
    }

    fn receive(&mut self, buffer: &mut [u8], deadline: Instant) -> Option<usize> {
        self.0.lock().unwrap().as_mut()?.0.receive(buffer, deadline)
    }
}

/// Leaves the drives enabled, and returns the frame that keeps them so.
fn start_drives() -> Vec<u8> {
    let socket = RawSocket::open(rig::MASTER_END).unwrap();
    let link = Borrowed(Arc::new(Mutex::new(Some((socket, Vec::new())))));
    let mut bus = Bus::on_ethercat(link.clone(), Default::default()).unwrap();
    ours::start(&mut bus, Settings::default(), || ());
    std::mem::forget(bus);
    link.0.lock().unwrap().take().unwrap().1
}

/// Runs one trial. Its options are `deferred`, `xdp` and those in c/socket.c.
pub fn run(trial: &Trial) {
    let (frame, is_deferred, is_xdp) = (start_drives(), trial.has("deferred"), trial.has("xdp"));
    let interface = nix::net::if_::if_nametoindex(rig::MASTER_END).unwrap();
    let options = (0..).zip(OPTIONS).map(|(bit, word)| c_int::from(trial.has(word)) << bit).sum();
    let opened = if is_xdp { xdp_open(interface) } else { socket_open(interface, options) };
    assert_eq!(opened, 0, "{}", io::Error::last_os_error());
    let send = if is_xdp { xdp_send } else { socket_send };
    let receive = if is_xdp { xdp_receive } else { socket_receive };

    let mut schedule = Schedule::new(MonotonicClock.now(), PERIOD);
    let [mut lateness, mut round_trip] = [(); 2].map(|()| Histogram::default());
    let (mut meter, mut buffer, mut owed) = (None, [0; 2048], 0);
    for cycle in 0..WARM_UP + trial.cycles {
        meter = meter.or_else(|| (cycle == WARM_UP).then(Meter::start));
        let tick = schedule.wait(&mut MonotonicClock);
        // SAFETY: the call reads the frame's bytes, which fit in any of its buffers.
        unsafe { send(frame.as_ptr(), frame.len() as c_int) };
        owed += 1;
        // After a stall several replies are owed, and a stale one must not spare it the wait.
        let wait = if is_deferred { 0 } else { PERIOD.as_nanos() as c_int * 3 / 4 };
        while owed > u32::from(is_deferred) && receive(&mut buffer, wait) > 0 {
            owed -= 1;
        }
        lateness.record(tick.woke - tick.due);
        if !is_deferred {
            round_trip.record(MonotonicClock.now() - tick.woke);
        }
    }
    let figures = || vec![("lateness", median(&lateness)), ("round-trip", median(&round_trip))];
    meter.unwrap().finish(trial.cycles, figures);
    assert!(owed < WARM_UP, "{owed} replies never came");
}
