//! Any damage between the master and a drive. The fuzz target and the mutation test share this.

use servobus::mechatrolink::{HiwinDrive, ParameterId, PayloadSize, Query, Slot, Station};
use servobus::sim::mechatrolink::{HiwinE, MechatrolinkSimulation};
use servobus_motion::drive::{Drive, Order, Power, Request, Task};
use std::time::Duration;

const TURN: f64 = 262_144.0;

/// Each two bytes of `damage` change one byte of a payload. Returns the cycles spent enabled.
///
/// A damaged command may ask for anything. Until one has, the shaft must keep to what was ordered.
pub(crate) fn exchange(damage: &[u8]) -> usize {
    let (sim, cycle) = (MechatrolinkSimulation::new([HiwinE::new()]), Duration::from_millis(1));
    let mut drive = HiwinDrive::new(PayloadSize::Long, cycle, true);
    let mut slot = Slot::new(Station::new(3).unwrap(), PayloadSize::Long);
    let (mut enabled, mut is_obedient) = (0, true);
    for round in 0..4 * damage.len() {
        let feedback = drive.feedback();
        match (feedback.power, feedback.error) {
            (Power::Disabled, Some(_)) => drive.obey(Order::Power(Request::ResetFault)),
            (Power::Disabled, None) => drive.obey(Order::Power(Request::Enable)),
            _ if round % 50 == 0 => drive.ask(Query::Read(ParameterId::new(0x21))),
            _ if round % 50 == 25 => {
                drive.obey(Order::Start(Task::Move {
                    target: round as i64,
                    velocity: 1e5,
                    acceleration: 1e7,
                    deceleration: 1e7,
                }));
            }
            _ => enabled += usize::from(feedback.power == Power::Enabled),
        }
        let change = damage.get(round / 8 * 2..round / 8 * 2 + 2).filter(|_| round % 8 == 0);
        let spoil = |payload: &mut [u8], direction| {
            if let Some(&[place, bits]) = change.filter(|change| change[0] >> 7 == direction) {
                payload[usize::from(place) % 48] ^= bits;
            }
        };
        drive.emit(&mut slot);
        let mut command = slot.command().to_vec();
        spoil(&mut command, 0);
        if let Some(mut response) = sim.exchange(3, &command, cycle) {
            spoil(&mut response, 1);
            slot.set_response(&response);
        }
        drive.handle(&slot);
        is_obedient &= command == slot.command();
        let shaft = sim.device(0).axis;
        let is_within = shaft.lowest >= -1e-3 && shaft.highest <= round as f64 / TURN + 1e-3;
        let is_slow = shaft.peak_demand_velocity <= 1.001e5 / TURN;
        assert!(!is_obedient || (is_within && is_slow), "cycle {round}: {shaft:?}");
    }
    enabled
}
