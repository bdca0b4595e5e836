//! How a drive says whether the position of its absolute encoder is valid.

use crate::ObjectBits;

section! {
    AbsoluteSection in absolute {
        /// Bits of which one is set while the drive uses its encoder as an absolute one. By default
        /// it is taken to do so.
        enabled_if => absolute_enabled_if: ObjectBits,
        /// The index of an object that must be given 1, and then returns to 0, before the bits below
        /// are up to date. The drive must not keep it in EEPROM. By default there is none.
        refresh_object => absolute_refresh_object: u16,
        /// Bits of which one is set while the position is valid.
        valid_if => absolute_valid_if: ObjectBits,
        /// Bits of which one is set once the encoder has lost its position.
        lost_if => absolute_lost_if: ObjectBits,
        /// Bits of which one is set until the encoder has been given an origin.
        no_origin_if => absolute_no_origin_if: ObjectBits,
        /// Bits of which one is set once the count or the turns have overflowed.
        overflow_if => absolute_overflow_if: ObjectBits,
        /// The index of the object that shows the present alarm or warning. By default 0x603F.
        alarm_object => absolute_alarm_object: u16,
        /// The values of that object that say that the encoder has lost its position.
        lost_alarms => absolute_lost_alarms: Vec<u16>,
        /// The values that say that the encoder has no origin.
        no_origin_alarms => absolute_no_origin_alarms: Vec<u16>,
        /// The values that say that the count or the turns have overflowed.
        overflow_alarms => absolute_overflow_alarms: Vec<u16>,
        /// The values that leave the position valid, such as a low battery. On a drive without
        /// `valid_if` or `lost_if`, any other alarm may hide a loss, so the axis waits until it is gone.
        harmless_alarms => absolute_harmless_alarms: Vec<u16>,
        /// Whether the encoder cannot lose its position, as one with gears in place of a battery.
        /// By default false.
        always_valid => absolute_always_valid: bool,
        /// How many turns the encoder tells apart. By default 4096.
        turns => absolute_turns: u32 where |turns| check_turns(*turns),
        /// Whether the origin that the drive's homing sets outlasts a power cycle. By default
        /// false, and such a home is then not kept.
        homing_sets_origin => absolute_homing_sets_origin: bool,
        /// The index of the object that sets the encoder's origin. A write to it ends the axis's home.
        origin_object => absolute_origin_object: u16,
        /// The drive's own settings that shift or reverse its position. A change ends the axis's home.
        origin_settings => absolute_origin_settings: Vec<ObjectBits>,
        /// What tells one motor from another, such as its serial number. A change ends the axis's home.
        motor_identity => absolute_motor_identity: Vec<ObjectBits>,
    }
}

fn check_turns(turns: u32) -> Result<(), String> {
    (turns > 0).then_some(()).ok_or_else(|| "needs at least 1 turn".into())
}
