//! What a tool must know before it writes a drive's parameters.

/// What a parameter is to a backup.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// A setting of the machine, which a replacement drive should get.
    Setting,
    /// A bus address, bit rate or frame format. A new value can cut the drive off.
    Link,
    /// A write makes the drive do something.
    Action,
    /// A reading, or a value that is lost with the power.
    State,
    /// A trim that fits one unit only.
    Calibration,
}

/// The first and the last parameter of a run.
pub(crate) type Span = [&'static str; 2];

/// Parameters, the values that are dangerous in them, and the words that follow "this".
pub(crate) type Hazard = (Span, fn(i64) -> bool, &'static str);

pub(crate) struct Handling {
    /// The parameter that selects the bus, its digits that do, and their value.
    pub(crate) bus_mode: Option<(&'static str, u16, u16)>,
    pub(crate) roles: &'static [(Span, Role)],
    pub(crate) hazards: &'static [Hazard],
    pub(crate) store_entry: Option<u8>,
    pub(crate) after_writing: Option<&'static str>,
    pub(crate) history: Option<Span>,
    /// The alarms that open emergency and limit inputs raise, and how to wire those.
    pub(crate) wiring: Option<(&'static [u16], &'static str)>,
    pub(crate) inverts_limit_inputs: bool,
    pub(crate) ethercat_cycles_us: &'static [u16],
}

impl Handling {
    pub(crate) const PLAIN: Self = Self {
        bus_mode: None,
        roles: &[],
        hazards: &[],
        store_entry: None,
        after_writing: None,
        history: None,
        wiring: None,
        inverts_limit_inputs: false,
        ethercat_cycles_us: &[],
    };
}

pub(crate) fn always(_: i64) -> bool {
    true
}
