//! A file with every key of format 1.

use servobus_cia402::Mode;
use servobus_profile::*;
use std::time::Duration;

#[test]
fn a_file_of_format_1_opens_whole() {
    let (s, ms, us) = (Duration::from_secs, Duration::from_millis, Duration::from_micros);
    let expected = Profile::named("asda-b3")
        .unwrap()
        .vendor_id(0x1DD)
        .product_code(0x6080)
        .velocity_unit(SpeedUnit::Rpm(0.1))
        .profile_velocity_unit(SpeedUnit::CountsPerSecond(1.0))
        .acceleration_unit(AccelerationUnit::MillisecondsToRpm(3000.0))
        .torque_slope_unit(TorqueSlopeUnit::Milliseconds)
        .longest_ramp(65_500)
        .counts_per_second_if(ObjectBits::new(0x2312, 0x000F))
        .inverted_velocity(true)
        .counts_per_turn(100_000.0)
        .gearing(ScaleSource::PositionFactor)
        .increments_per_turn(16_777_216.0)
        .sync_mode(SyncMode::Clock)
        .verify_sync(false)
        .cycles(vec![us(500), ms(1)])
        .assign_activate(0x0300)
        .mapping(Mapping::AsFound)
        .leave_unmapped(vec![0x60F4, 0x606C])
        .tell_cycle(false)
        .heartbeat_tells_state(false)
        .sync_window(us(50))
        .supported_modes(vec![Mode::ProfilePosition, Mode::Homing, Mode::CyclicPosition])
        .mode_change(ModeChange::SwitchedOn)
        .mode_display(ModeDisplay::WhenEnabled)
        .mode_delay(ms(700))
        .power_step_delay(ms(200))
        .has_quick_stop_bit(false)
        .cyclic_controlword_bits(vec![4, 5, 6])
        .confirm_position(false)
        .position_delay(s(2))
        .moves_after_wrap(true)
        .limit_switch_bits(vec![15, 14])
        .inverted_limit_inputs(true)
        .no_limit_switch_bits_if(ObjectBits::new(0x2313, 0x0F00))
        .own_stop(true)
        .check_caps(false)
        .torque_limit_percent(150.0)
        .brake_release_delay(ms(120))
        .brake_engage_delay(ms(80))
        .brake_release_delay_object(0x212A)
        .brake_engage_delay_object(0x212B)
        .boot_timeout(s(21))
        .reply_timeout(s(2))
        .store_timeout(s(23))
        .state_change_timeout(s(24))
        .settle_time(s(1))
        .power_timeout(s(25))
        .reset_timeout(s(6))
        .mode_change_timeout(s(27))
        .following_timeout(s(3))
        .acknowledge_timeout(s(9));
    let opened = Profile::parse(include_bytes!("fixtures/format-1.toml")).unwrap();
    assert_eq!(opened, expected);
    assert_eq!(Profile::parse(opened.to_string()).unwrap(), expected);
}
