//! Why an axis is not homed.

use std::fmt;

/// Each variant has its word in a store's file, and its sentence.
macro_rules! reasons {
    ($($(#[$doc:meta])* $name:ident = $word:literal, $sentence:literal;)*) => {
        /// Why an axis is not homed, or has no [`AxisReference`](crate::AxisReference). It displays
        /// with its remedy.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum WhyNotHomed {
            $($(#[$doc])* $name,)*
        }

        impl WhyNotHomed {
            pub(super) const ALL: &[Self] = &[$(Self::$name,)*];

            /// Its name in a file.
            #[doc(hidden)]
            pub fn word(self) -> &'static str {
                match self {
                    $(Self::$name => $word,)*
                }
            }
        }

        impl fmt::Display for WhyNotHomed {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self {
                    $(Self::$name => $sentence,)*
                })
            }
        }
    };
}

reasons! {
    /// The axis does not declare [`absolute_encoder`](crate::AxisConfig::absolute_encoder).
    NotAbsolute = "not-absolute",
        "the axis does not declare `absolute_encoder`, so it must be homed after each start and \
         each loss of contact";
    /// It was never homed, or nothing has given its reference back.
    NoReference = "no-reference",
        "the axis has no reference from an earlier homing; home it";
    /// Homing or a change of position has begun, and has not ended.
    HomingUnfinished = "homing-unfinished",
        "homing or a change of position began and has not ended; home the axis";
    /// It has a reference, and waits for its drive's word or for a standstill.
    Waiting = "waiting",
        "the axis waits until its drive has confirmed the absolute position, and the motor stands";
    /// The drive has another alarm or warning, which may hide that of its encoder.
    OtherAlarm = "other-alarm",
        "the drive has an alarm or a warning that may hide one of its encoder; remove its cause \
         and reset the axis";
    /// The drive does not answer the questions about its encoder.
    NoAnswer = "no-answer",
        "the drive does not answer whether its absolute position is valid; check the `absolute` \
         table of its profile";
    /// The drive's profile does not tell how to ask it.
    DriveCannotSay = "drive-cannot-say",
        "the drive cannot say whether its absolute position is valid; on EtherCAT or CANopen, set \
         `absolute.valid_if`, `absolute.lost_if`, `absolute.lost_alarms` or \
         `absolute.always_valid` in its profile, with objects that it has";
    /// The drive uses its encoder as an incremental one.
    SwitchedOff = "switched-off",
        "the drive's absolute system is off (`absolute.enabled_if` in its profile: P2.069 on an \
         ASDA-A3, PA28 on an SDP); switch it on, restart the drive and home the axis";
    /// The drive says that its encoder has lost its position.
    PositionLost = "position-lost",
        "the encoder has lost its position; check its battery and cable, and have the drive home \
         the axis";
    /// The drive says that its encoder has no origin.
    NoOrigin = "no-origin",
        "the encoder has no origin, as after a change of motor, battery or gear ratio; have the \
         drive home the axis";
    /// The drive's count or the encoder's turns have overflowed, or nearly.
    Overflow = "overflow",
        "the axis has gone further than the drive or its encoder counts (`absolute.turns` in its \
         profile); have the drive home the axis";
    /// The drive has homed the axis, and is not known to keep that origin without power.
    OriginNotKept = "origin-not-kept",
        "the drive may forget the origin of its homing with its power; if it keeps it, set \
         `absolute.homing_sets_origin = true` in its profile";
    /// The drive's origin has been set anew.
    OriginChanged = "origin-changed",
        "the drive's origin has changed since the reference was made; home the axis";
    /// The reference is of another drive, or of another place on the bus.
    OtherDrive = "other-drive",
        "the reference is of a drive with another identity (0x1018), or at another place on the \
         bus; home the axis";
    /// The reference is of another motor.
    OtherMotor = "other-motor",
        "the reference is of a motor with another encoder (0x608F), rated current (0x6075), \
         rated torque (0x6076) or `absolute.motor_identity`; home the axis";
    /// The reference is of another gear ratio in the drive.
    OtherGearing = "other-gearing",
        "the reference is of other counts per turn, or another gear ratio (0x6091 to 0x6093); home \
         the axis";
    /// A setting that shifts or reverses the drive's position has changed.
    OtherSettings = "other-settings",
        "the drive's home offset (0x607C), its polarity (0x607E) or one of \
         `absolute.origin_settings` in its profile has changed; home the axis";
    /// The reference is of an axis with other units, another direction or another compensation.
    OtherUnits = "other-units",
        "the reference is of an axis with other units, another direction or another compensation; \
         home the axis";
    /// The motor is not where it could have gone while nobody watched.
    MovedTooFar = "moved-too-far",
        "the motor is beyond the soft limits, or has moved further than `max_unwatched_travel`, so \
         its count may have wrapped; home the axis";
    /// The program ended, or contact was lost, while an axis that can pass a wrap moved fast.
    LostInMotion = "lost-in-motion",
        "the axis was moving too fast to know how often its count would wrap; home it";
    /// The reference's text, or the store's file, is damaged.
    Damaged = "damaged",
        "the stored reference is damaged, or is no reference; home the axis";
    /// The reference's text, or the store's file, is of a later format.
    NewerFormat = "newer-format",
        "the stored reference is from a later version of servobus; home the axis";
}

impl std::error::Error for WhyNotHomed {}

impl WhyNotHomed {
    /// The reason with this [word](Self::word).
    #[doc(hidden)]
    pub fn of_word(word: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|it| it.word() == word)
    }
}
