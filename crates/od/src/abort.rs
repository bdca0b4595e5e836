use core::fmt;

/// Why a device refused an SDO transfer (CiA 301, table 22; ETG.1000.6, table 41).
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct AbortCode(pub u32);

macro_rules! standard_codes {
    ($($name:ident $code:literal $meaning:literal,)*) => {
        impl AbortCode {
            $(#[doc(hidden)] pub const $name: Self = Self($code);)*

            /// The code in words, if it is a standard one.
            pub const fn meaning(self) -> Option<&'static str> {
                match self {
                    $(Self::$name => Some($meaning),)*
                    _ => None,
                }
            }
        }
    };
}

standard_codes! {
    TOGGLE_WRONG 0x0503_0000 "the toggle bit did not alternate",
    TIMED_OUT 0x0504_0000 "the transfer timed out",
    UNKNOWN_COMMAND 0x0504_0001 "the command is unknown",
    BAD_BLOCK_SIZE 0x0504_0002 "the block size is invalid",
    BAD_SEQUENCE 0x0504_0003 "the sequence number is invalid",
    BAD_CHECKSUM 0x0504_0004 "the checksum is wrong",
    OUT_OF_MEMORY 0x0504_0005 "the device is out of memory",
    UNSUPPORTED_ACCESS 0x0601_0000 "this access is not supported",
    WRITE_ONLY 0x0601_0001 "the object is write-only",
    READ_ONLY 0x0601_0002 "the object is read-only",
    COUNT_NOT_ZERO 0x0601_0003 "sub-index 0 must be 0 before an entry is written",
    NO_COMPLETE_ACCESS 0x0601_0004 "the object has no complete access",
    LONGER_THAN_MAILBOX 0x0601_0005 "the object is longer than the mailbox",
    MAPPED_TO_PDO 0x0601_0006 "the object is mapped to a PDO, which blocks downloads",
    NO_SUCH_OBJECT 0x0602_0000 "the object does not exist",
    NOT_MAPPABLE 0x0604_0041 "the object cannot be mapped to a PDO",
    PDO_TOO_LONG 0x0604_0042 "the entries do not fit in the PDO",
    PARAMETER_CONFLICT 0x0604_0043 "the value conflicts with another parameter",
    INTERNAL_CONFLICT 0x0604_0047 "the value conflicts with the device's internal state",
    HARDWARE_ERROR 0x0606_0000 "the device has a hardware error",
    WRONG_LENGTH 0x0607_0010 "the data has the wrong length",
    TOO_LONG 0x0607_0012 "the data is too long",
    TOO_SHORT 0x0607_0013 "the data is too short",
    NO_SUCH_SUB_INDEX 0x0609_0011 "the sub-index does not exist",
    OUT_OF_RANGE 0x0609_0030 "the value is out of range",
    TOO_HIGH 0x0609_0031 "the value is too high",
    TOO_LOW 0x0609_0032 "the value is too low",
    MODULES_DIFFER 0x0609_0033 "the configured modules differ from those detected",
    MAXIMUM_BELOW_MINIMUM 0x0609_0036 "the maximum is below the minimum",
    NO_CONNECTION 0x060A_0023 "no SDO connection is available",
    GENERAL_ERROR 0x0800_0000 "general error",
    NOT_STORED 0x0800_0020 "the value cannot be transferred or stored",
    LOCAL_CONTROL 0x0800_0021 "the device is under local control",
    WRONG_STATE 0x0800_0022 "the device's present state does not allow it",
    NO_DICTIONARY 0x0800_0023 "the device has no object dictionary",
    NO_DATA 0x0800_0024 "no data is available",
}

impl AbortCode {
    /// Whether it says that the object or its sub-index does not exist.
    pub const fn is_absent(self) -> bool {
        matches!(self, Self::NO_SUCH_OBJECT | Self::NO_SUCH_SUB_INDEX)
    }

    /// Whether it is of class 5, a failure of the SDO protocol itself.
    #[doc(hidden)]
    pub const fn is_protocol_error(self) -> bool {
        self.0 >> 24 == 5
    }

    /// Whether it speaks of the transfer or of the moment, and not of the object.
    #[doc(hidden)]
    pub const fn is_transient(self) -> bool {
        self.is_protocol_error()
            || matches!(self, Self::HARDWARE_ERROR | Self::LOCAL_CONTROL | Self::WRONG_STATE)
    }
}

impl fmt::Display for AbortCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let meaning = self.meaning().unwrap_or("a reason of the vendor's own");
        write!(f, "{meaning} (abort code {:#010X})", self.0)
    }
}

impl fmt::Debug for AbortCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "AbortCode({:#010X})", self.0)
    }
}
