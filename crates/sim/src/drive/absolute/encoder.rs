//! What the encoder itself knows. Positions are turns of the shaft.

use crate::Battery;

/// Both vendors count from -32,768 to 32,767 turns.
const TURNS: f64 = 65_536.0;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Status {
    pub(super) has_no_origin: bool,
    pub(super) has_lost_turns: bool,
    pub(super) has_miscounted: bool,
    pub(super) has_turn_overflow: bool,
    pub(super) has_count_overflow: bool,
    pub(super) has_low_battery: bool,
}

impl Status {
    pub(super) fn is_valid(self) -> bool {
        let has_overflow = self.has_turn_overflow || self.has_count_overflow;
        !(self.has_no_origin || self.has_lost_turns || self.has_miscounted || has_overflow)
    }
}

#[derive(Debug, Clone)]
pub(super) struct Encoder {
    origin: f64,
    status: Status,
    battery: Battery,
    has_supply: bool,
    /// It has been without any power since it last started.
    is_blank: bool,
    serial: u32,
}

impl Encoder {
    pub(super) fn new(origin: Option<f64>) -> Self {
        Self {
            origin: origin.unwrap_or(0.0),
            status: Status { has_no_origin: origin.is_none(), ..Status::default() },
            battery: Battery::Good,
            has_supply: true,
            is_blank: false,
            serial: 1,
        }
    }

    pub(super) fn origin(&self) -> f64 {
        self.origin
    }

    pub(super) fn serial(&self) -> u32 {
        self.serial
    }

    pub(super) fn battery(&self) -> Battery {
        self.battery
    }

    pub(super) fn status(&self) -> Status {
        Status { has_low_battery: self.battery != Battery::Good, ..self.status }
    }

    pub(super) fn set_origin(&mut self, origin: f64) {
        (self.origin, self.status) = (origin, Status::default());
    }

    /// From now on its only complaint is that it has no origin.
    pub(super) fn forget_origin(&mut self) {
        self.status = Status { has_no_origin: true, ..Status::default() };
    }

    /// The position that it reports grows by `turns`.
    pub(super) fn shift_origin(&mut self, turns: f64) {
        self.origin -= turns;
    }

    pub(super) fn set_supply(&mut self, is_on: bool) {
        self.has_supply = is_on;
        self.set_battery(self.battery);
    }

    pub(super) fn set_battery(&mut self, battery: Battery) {
        self.battery = battery;
        self.is_blank |= battery == Battery::Dead && !self.has_supply;
    }

    pub(super) fn miscount(&mut self, turns: i32) {
        self.shift_origin(turns.into());
        self.status.has_miscounted = true;
    }

    pub(super) fn exchange(&mut self, shift: f64, has_origin: bool) {
        let (origin, serial) = (self.origin - shift, self.serial.wrapping_add(1));
        let other = Self::new(has_origin.then_some(origin));
        *self = Self { origin, serial, has_supply: self.has_supply, ..other };
    }

    /// The whole turns that lie beyond its range.
    fn excess(&self, shaft: f64) -> f64 {
        ((shaft - self.origin) / TURNS + 0.5).floor() * TURNS
    }

    pub(super) fn watch_turns(&mut self, shaft: f64) {
        self.status.has_turn_overflow |= self.excess(shaft) != 0.0;
    }

    pub(super) fn flag_turn_overflow(&mut self) {
        self.status.has_turn_overflow = true;
    }

    pub(super) fn flag_count_overflow(&mut self) {
        self.status.has_count_overflow = true;
    }

    /// A drive that starts gets only what the encoder holds. Returns whether the turns have wrapped.
    pub(super) fn restart(&mut self, shaft: f64) -> bool {
        if std::mem::take(&mut self.is_blank) {
            // The angle within a turn needs no battery.
            self.origin += (shaft - self.origin).floor();
            self.status.has_lost_turns = true;
        }
        let excess = self.excess(shaft);
        self.origin += excess;
        excess != 0.0
    }
}
