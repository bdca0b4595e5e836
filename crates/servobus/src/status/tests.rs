use super::alarms;
use crate::backend::fake::{Fake, devices};
use crate::objects::{Jobs, Transfers};
use servobus_fieldbus::Cyclic;
use servobus_od::Address;

fn history(fake: &mut Fake) -> Vec<u32> {
    let mut transfers = Transfers::new(devices(1).into());
    let client = transfers.clients().at(0.into()).unwrap();
    let mut job = Jobs::new([alarms::history(&client)]);
    loop {
        if let Some(mut outputs) = job.poll() {
            return outputs.remove(0).unwrap().iter().map(|record| record.code).collect();
        }
        transfers.start_callers(fake);
        fake.poll();
        transfers.collect(fake, |_| {});
    }
}

#[test]
fn a_drive_with_a_command_for_its_alarms_is_asked_for_no_object() {
    let mut fake = Fake { own_alarms: Some(vec![12, 3, 0, 9]), ..Fake::default() };
    assert_eq!(history(&mut fake), [12, 3]);
    assert_eq!(fake.started, []);
}

#[test]
fn a_diagnosis_history_that_has_wrapped_is_read_newest_first() {
    // Room for three messages, of which the newest is in the second place, and is an emergency.
    let entries = [(1, 3), (2, 7), (6, 0x20), (7, 0x2310_E800), (8, 0x10)];
    let objects = entries.map(|(sub_index, value)| (Address::new(0x10F3, sub_index), value)).into();
    assert_eq!(history(&mut Fake { objects, ..Fake::default() }), [0x2310, 0x20, 0x10]);
}
