use super::*;
use crate::backend::fake::{Fake, devices};
use servobus_fieldbus::Cyclic;
use servobus_motion::cia402::SdoRequest;
use servobus_od::Address;

/// Object `index` holds `index`, from 0 to 9.
fn fake() -> Fake {
    let objects = (0..10).map(|index| (Address::new(index, 0), index.into())).collect();
    Fake { objects, ..Fake::default() }
}

/// The outputs, and what the axes were told.
fn run<F: Future>(
    transfers: &mut Transfers,
    fake: &mut Fake,
    jobs: impl IntoIterator<Item = F>,
) -> (Vec<F::Output>, Vec<String>) {
    let (mut jobs, mut told) = (Jobs::new(jobs), Vec::new());
    loop {
        if let Some(outputs) = jobs.poll() {
            return (outputs, told);
        }
        transfers.start_callers(fake);
        transfers.start_remote(fake);
        fake.poll();
        transfers.collect(fake, |news| told.push(format!("{news:?}")));
    }
}

async fn read(clients: &Clients, at: u16, index: u16) -> Option<u8> {
    Some(clients.at(at.into()).ok()?.read_bytes(Address::new(index, 0)).await.ok()?[0])
}

#[test]
fn devices_work_side_by_side_and_each_takes_its_requests_in_order() {
    let (mut transfers, mut fake) = (Transfers::new(devices(2).into()), fake());
    let clients = transfers.clients();
    let jobs = [(0, 1), (0, 2), (1, 3), (1, 99)].map(|(at, index)| read(&clients, at, index));
    assert_eq!(run(&mut transfers, &mut fake, jobs).0, [Some(1), Some(2), Some(3), None]);
    assert_eq!((fake.started, fake.polls), (vec![(0, 1), (1, 3), (0, 2), (1, 99)], 2));
}

#[test]
fn more_jobs_than_the_queue_holds_all_end() {
    let mut transfers = Transfers::new(devices(100).into());
    let clients = transfers.clients();
    let jobs = (0..3000).map(|job| read(&clients, job % 100, 7));
    assert_eq!(run(&mut transfers, &mut fake(), jobs).0, [Some(7); 3000]);
}

#[test]
fn axes_get_their_own_replies_and_learn_of_the_programs_writes_that_succeed() {
    let (mut transfers, mut fake) = (Transfers::new(devices(1).into()), fake());
    transfers.start_for_axis(&mut fake, 4, 0, SdoRequest::Read(Address::new(2, 0)));
    let client = transfers.clients().at(0.into()).unwrap();
    let writes = [99, 3].map(|index| client.write_bytes(Address::new(index, 0), &[5]));
    let written = AxisNews::Written { device: 0, address: Address::new(3, 0), raw: 5 };
    let expected = [AxisNews::Reply(4, Ok(&[2, 0, 0, 0])), written].map(|it| format!("{it:?}"));
    assert_eq!(run(&mut transfers, &mut fake, writes).1, expected);
}

#[test]
fn a_remote_request_that_a_stop_has_refused_never_runs() {
    let (mut transfers, mut fake) = (Transfers::new(devices(1).into()), fake());
    let clients = transfers.remote_clients(true);
    transfers.start_for_axis(&mut fake, 0, 0, SdoRequest::Read(Address::new(1, 0)));
    let mut waiting = Jobs::new([read(&clients, 0, 2)]);
    assert_eq!(waiting.poll(), None);
    transfers.start_remote(&mut fake);
    fake.poll();
    transfers.collect(&mut fake, |_| {});
    transfers.set_remote_open(false);
    transfers.set_remote_open(true);
    assert_eq!(waiting.poll(), Some(vec![None]));
    assert_eq!(run(&mut transfers, &mut fake, [read(&clients, 0, 3)]).0, [Some(3)]);
    assert_eq!(fake.started, [(0, 1), (0, 3)]);
}
