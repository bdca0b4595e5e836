use crate::device::Device;
use servobus_drives::{ASDA_A3, Model, SDP};
use servobus_motion::AxisConfig;
use servobus_motion::cia402::SetUpError;
use servobus_motion::drive::Drive;
use servobus_od::{AbortCode, Address};

fn scale(ratios: &[(u16, u32, u32)], model: Option<&'static Model>) -> Option<f64> {
    match Device::with_ratios(ratios).set_up(&AxisConfig::new("x"), model) {
        Ok(drive) => Some(drive.capabilities().counts_per_turn()),
        Err(error) => {
            assert!(error.to_string().ends_with("give the counts per turn"), "{error}");
            None
        }
    }
}

#[test]
fn a_known_model_is_scaled_by_its_own_objects() {
    assert_eq!(scale(&[(0x6093, 16_777_216, 100_000)], Some(&ASDA_A3)), Some(100_000.0));
    let sdp = [(0x608F, 1 << 22, 1), (0x6091, 4, 1), (0x6092, 1, 1)];
    assert_eq!(scale(&sdp, Some(&SDP)), Some(f64::from(1 << 20)));
    assert_eq!(scale(&sdp[..1], Some(&SDP)), None);
}

#[test]
fn another_drive_is_scaled_only_where_its_objects_leave_no_doubt() {
    let encoder = (0x608F, 4096, 1);
    assert_eq!(scale(&[encoder], None), Some(4096.0));
    assert_eq!(scale(&[(0x6092, 3600, 1)], None), Some(3600.0));
    assert_eq!(scale(&[encoder, (0x6091, 10, 1), (0x6092, 36_000, 1)], None), Some(3600.0));
    assert_eq!(scale(&[], None), None);
    for doubt in [(0x6091, 2, 1), (0x6092, 1, 1), (0x6093, 128, 10), (0x6091, 1, 0)] {
        assert_eq!(scale(&[encoder, doubt], None), None, "{doubt:x?}");
    }
}

#[test]
fn explicit_counts_per_turn_win() {
    let config = AxisConfig::new("x").counts_per_turn(1000.0);
    let drive = Device::with_ratios(&[(0x608F, 4096, 1)]).set_up(&config, None).unwrap();
    assert_eq!(drive.capabilities().counts_per_turn(), 1000.0);
}

#[test]
fn a_gear_ratio_that_cannot_be_read_just_now_is_not_taken_for_absent() {
    let mut device = Device::with_ratios(&[(0x608F, 4096, 1)]);
    device.0.insert(Address::new(0x6091, 1), Err(AbortCode(0x0800_0022)));
    let outcome = device.set_up(&AxisConfig::new("x"), None);
    assert!(matches!(outcome, Err(SetUpError::UnknownScale(why)) if why.contains("0x08000022")));
}
