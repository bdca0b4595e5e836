//! How a drive's position units relate to turns of its motor.

use crate::value::choice;

section! {
    ScaleSection in scale {
        /// The position units in one turn of the motor. By default the drive is asked.
        counts_per_turn => counts_per_turn: f64,
        /// Which of the drive's objects give its scale. The default is the factor group, as far
        /// as vendors agree on it.
        gearing => gearing: ScaleSource,
        /// What the drive counts in one turn before its gearing. The default is 0x608F.
        increments_per_turn => increments_per_turn: f64,
    }
}

choice! {
    /// The objects from which a drive's position units per turn are learned.
    ScaleSource {
        /// CiA 402's factor group: 0x608F, 0x6091 and 0x6092.
        FactorGroup = "factor-group",
        /// The increments in a turn, divided by the gear ratio (0x6091).
        GearRatio = "gear-ratio",
        /// The increments in a turn, divided by the position factor (0x6093).
        PositionFactor = "position-factor",
    }
}
