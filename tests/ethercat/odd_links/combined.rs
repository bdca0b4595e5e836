//! Seeded sets of the quirks that the master gets past without a setting.

use super::*;
use fastrand::Rng;
use servobus::od::sdp as sdp_objects;

fn odd_quirks(random: &mut Rng) -> Vec<Quirk> {
    let all = [
        Quirk::MainLoop(ms(random.u64(1..120))),
        Quirk::BootTime(ms(random.u64(1..4000))),
        Quirk::LeftInState([0x02, 0x03, 0x04, 0x08, 0x11, 0x12, 0x14][random.usize(..7)]),
        Quirk::StateChangeTime(ms(random.u64(1..1500))),
        Quirk::EchoesAcknowledge,
        Quirk::IgnoresAcknowledge,
        Quirk::ForwardingRuleOff,
        Quirk::KeepsSourceAddress,
        Quirk::PortsLeftClosed,
        Quirk::ComparesWholeTime,
        Quirk::Clock(ClockKind::Bits32),
        Quirk::EepromTime(ms(random.u64(1..20))),
        Quirk::EepromReadsFourBytes,
        Quirk::EepromInFirmware,
        Quirk::EepromHeldByFirmware,
        Quirk::EepromMissesAcknowledge(random.u8(2..9)),
        Quirk::EepromChecksumError,
        Quirk::NeedsEepromForPreOp,
        Quirk::EepromWithoutSyncManagers,
        Quirk::EepromWithoutMailboxWords,
        Quirk::EepromWithWrongMailboxWords,
        Quirk::EepromWithoutMailboxControl,
        Quirk::EepromWithoutEndMarker,
        Quirk::EepromWithoutStrings,
        Quirk::EepromWithOddStrings,
        Quirk::MailboxTime(ms(random.u64(1..30))),
        Quirk::StaleMailbox,
        Quirk::EmergenciesBeforeReply(random.u8(1..4)),
        Quirk::NoRepeatRequest,
        Quirk::IgnoresCounterZero,
        Quirk::BusyMailbox(random.u8(1..8)),
        Quirk::SendsOwnRequests,
        Quirk::AbortsWithoutIndexLowByte,
        Quirk::AbortsWithLastAddress,
        Quirk::RepliesWithoutSubIndex,
        Quirk::RepliesWithCompleteAccessBit,
        Quirk::ExpeditedWithoutSize,
        Quirk::NeverExpedited,
        Quirk::UnpaddedReplies,
        Quirk::OverlongReplies,
    ];
    all.into_iter().filter(|_| random.u8(..5) == 0).collect()
}

fn swing_and_recover(devices: [Device; 2], seed: u64) {
    let sim = Simulation::builder().devices(devices).seed(seed).build();
    let mut bus = Bus::simulate(&sim).unwrap();
    (0..2).for_each(|at| bus.declare(at, &sdp_objects::DESCRIPTION).unwrap());
    let mut machine = Machine::with_bus(sim, bus).enable(Settings::default());
    machine.swing(1000);
    (0..2).for_each(|device| assert_has_swung(&machine, device));

    let loss_of_power = [Fault::PowerOff(1), Fault::PowerOn(1)];
    let faults =
        if seed.is_multiple_of(2) { &loss_of_power[..] } else { &[Fault::RestartProcessor(1)] };
    faults.iter().for_each(|&fault| machine.sim.inject(fault));
    let is_back = (0..60_000).any(|_| {
        machine.bus.cycle().unwrap().is_complete && machine.bus.health().devices[1].recoveries == 1
    });
    assert!(is_back && !machine.sim.axis(1).powered, "{:?}", machine.events().last());
    machine.bus.shut_down().unwrap();
    assert_eq!([0, 1].map(|device| machine.sim.device(device).al_status), [1, 1]);
}

#[test]
fn drives_with_any_set_of_odd_habits_swing_and_recover() {
    for seed in 0..setting("SERVOBUS_ODD_LINK_SEEDS", 30) {
        let random = &mut Rng::with_seed(seed);
        let quirks = [odd_quirks(random), odd_quirks(random)];
        let devices = quirks.each_ref().map(|quirks| sdp(quirks));
        let outcome = std::panic::catch_unwind(|| swing_and_recover(devices, seed));
        assert!(outcome.is_ok(), "seed {seed}: {quirks:?}");
    }
}
