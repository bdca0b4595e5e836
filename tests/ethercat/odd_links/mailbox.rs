//! Replies that are spelled oddly, and replies that come late or never.

use super::*;
use crate::mailbox::with_long_object;
use servobus::ErrorKind;
use servobus::od::{AbortCode, Address, standard};

const LONG: Address = Address::new(0x5000, 0);

/// That values of each size and an abort come through rightly, and that the drives run.
#[track_caller]
fn assert_understood(quirks: &[Quirk]) {
    for length in [5, 241, 250, 1000] {
        let sim = Simulation::new([with(with_long_object(length), quirks)]);
        let mut bus = Bus::simulate(&sim).unwrap();
        assert_eq!(bus.read(0, standard::VENDOR_ID).unwrap(), 0x5BC);
        assert_eq!(bus.read(0, standard::PRODUCT_CODE).unwrap(), 1);
        bus.write(0, standard::MODE, 9).unwrap();
        assert_eq!(bus.read(0, standard::MODE).unwrap(), 9);
        assert_eq!(bus.read(0, standard::ERROR_CODE).unwrap(), 0);

        let error = bus.read_bytes(0, Address::new(0x5555, 0)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Aborted(AbortCode(0x0602_0000)), "{error}");
        assert_says(error, &["0x5555:00"]);

        let data: Vec<_> = (0..length).map(|at| at as u8).collect();
        bus.write_bytes(0, LONG, &data).unwrap();
        assert_eq!(bus.read_bytes(0, LONG).unwrap(), data);
    }
    assert_swings(quirks);
}

#[test]
fn an_abort_without_the_low_byte_of_its_index_is_taken_at_once() {
    let sim = Simulation::new([sdp(&[Quirk::AbortsWithoutIndexLowByte])]);
    let mut bus = Bus::simulate(&sim).unwrap();
    let before = elapsed(&sim);
    assert!(bus.read_bytes(0, Address::new(0x5555, 0)).unwrap_err().is_absent_object());
    assert!(elapsed(&sim) - before < ms(10));
    assert_understood(&[Quirk::AbortsWithoutIndexLowByte]);
}

#[test]
fn an_abort_that_names_another_object_is_taken_if_nothing_else_comes() {
    assert_understood(&[Quirk::AbortsWithLastAddress]);
}

#[test]
fn a_reply_without_its_sub_index_is_taken() {
    assert_understood(&[Quirk::RepliesWithoutSubIndex]);
}

#[test]
fn the_complete_access_bit_of_a_reply_means_nothing() {
    assert_understood(&[Quirk::RepliesWithCompleteAccessBit]);
}

#[test]
fn an_expedited_reply_without_a_size_has_the_standard_width() {
    assert_understood(&[Quirk::ExpeditedWithoutSize]);
}

#[test]
fn short_values_may_come_by_normal_transfer() {
    assert_understood(&[Quirk::NeverExpedited]);
}

#[test]
fn a_reply_may_be_shorter_than_ten_bytes() {
    assert_understood(&[Quirk::UnpaddedReplies]);
}

#[test]
fn a_length_beyond_the_mailbox_is_cut_to_it() {
    assert_understood(&[Quirk::OverlongReplies]);
}

#[test]
fn the_smallest_mailbox_carries_everything() {
    assert_understood(&[Quirk::MailboxSize(16)]);
}

#[test]
fn a_device_that_drops_the_counter_zero_is_asked_with_one() {
    assert_understood(&[Quirk::IgnoresCounterZero]);
}

#[test]
fn a_busy_mailbox_is_asked_again() {
    assert_understood(&[Quirk::BusyMailbox(2)]);
}

#[test]
fn a_devices_own_request_is_not_taken_for_a_reply() {
    assert_understood(&[Quirk::SendsOwnRequests]);
    let mut bus = Bus::simulate(&Simulation::new([Device::a3e().quirk(Quirk::SendsOwnRequests)]));
    assert_eq!(bus.as_mut().unwrap().read(0, standard::DEVICE_TYPE).unwrap(), 0x0402_0192);
}

#[test]
fn an_empty_segment_is_called_malformed_and_the_mailbox_goes_on() {
    let sim = Simulation::new([with_long_object(1000).quirk(Quirk::EmptySegments)]);
    let mut bus = Bus::simulate(&sim).unwrap();
    assert_says(bus.read_bytes(0, LONG).unwrap_err(), &["malformed", "0x5000:00"]);
    assert_eq!(bus.read(0, standard::VENDOR_ID).unwrap(), 0x5BC);
}

#[test]
fn replies_that_come_late_need_no_repeat_request() {
    for delay in [ms(7), ms(60)] {
        let sim = Simulation::new([sdp(&[Quirk::NoRepeatRequest])]);
        let mut bus = Bus::simulate(&sim).unwrap();
        sim.inject(Fault::Noise(Noise::default().hold(0.3, delay)));
        for window in 1000..1020 {
            bus.write(0, standard::FOLLOWING_ERROR_WINDOW, window).unwrap();
            assert_eq!(bus.read(0, standard::FOLLOWING_ERROR_WINDOW).unwrap(), window);
        }
    }
}

#[test]
fn a_lost_reply_that_cannot_be_repeated_is_asked_for_again() {
    let sim = Simulation::new([sdp(&[Quirk::NoRepeatRequest])]);
    let mut bus = Bus::simulate(&sim).unwrap();
    sim.inject(Fault::Noise(Noise::default().lose(0.1)));
    for window in 1000..1100 {
        bus.write(0, standard::FOLLOWING_ERROR_WINDOW, window).unwrap();
        assert_eq!(bus.read(0, standard::FOLLOWING_ERROR_WINDOW).unwrap(), window);
    }
}

#[test]
fn a_refused_write_whose_reply_is_lost_never_counts_as_done() {
    let sim = Simulation::new([sdp(&[Quirk::NoRepeatRequest, Quirk::RefusesWritesTo(0x6065)])]);
    let mut bus = Bus::simulate(&sim).unwrap();
    sim.inject(Fault::Noise(Noise::default().lose(0.1)));
    let mut write = || bus.write(0, standard::FOLLOWING_ERROR_WINDOW, 77).unwrap_err().to_string();
    let errors: Vec<_> = (0..100).map(|_| write()).collect();
    assert!(errors.iter().any(|error| error.contains("was lost")), "{errors:?}");
}

#[test]
fn an_information_error_without_its_code_is_still_an_error() {
    let sim = Simulation::new([with_long_object(1).quirk(Quirk::InformationErrorsWithoutCode)]);
    let mut bus = Bus::simulate(&sim).unwrap();
    assert_says(bus.describe_object(0, 0x5555).unwrap_err(), &["refused access to 0x5555:00"]);
    // This record has a gap before its last entry.
    assert_eq!(bus.describe_object(0, 0x1C32).unwrap().entries.last().unwrap().sub_index, 32);
}

#[test]
fn a_list_whose_fragment_is_lost_comes_whole_or_not_at_all() {
    let device = with(with_long_object(1), &[Quirk::NoRepeatRequest, Quirk::MailboxSize(128)]);
    let sim = Simulation::new([device]);
    let mut bus = Bus::simulate(&sim).unwrap();
    let whole = bus.object_list(0).unwrap();
    sim.inject(Fault::Noise(Noise::default().lose(0.1)));
    let lists: Vec<_> = (0..50).filter_map(|_| bus.object_list(0).ok()).collect();
    assert!(lists.len() > 40 && lists.iter().all(|list| *list == whole), "{}", lists.len());
}
