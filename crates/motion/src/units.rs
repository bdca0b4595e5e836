/// What an axis counts in. Velocities are these units per second, and so on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Units {
    pub(crate) per_turn: f64,
    pub(crate) period: Option<f64>,
    symbol: &'static str,
}

impl Units {
    /// Turns of the motor.
    pub const fn turns() -> Self {
        Self::custom("turns", 1.0)
    }

    /// Millimetres, of which the axis travels `per_motor_turn` in one turn of its motor.
    pub const fn millimetres(per_motor_turn: f64) -> Self {
        Self::custom("mm", per_motor_turn)
    }

    /// Degrees, of which the axis turns `per_motor_turn` in one turn of its motor.
    pub const fn degrees(per_motor_turn: f64) -> Self {
        Self::custom("°", per_motor_turn)
    }

    /// Any other unit.
    pub const fn custom(symbol: &'static str, per_motor_turn: f64) -> Self {
        Self { per_turn: per_motor_turn, period: None, symbol }
    }

    /// Positions repeat after `period`, and an absolute target is reached by the shorter way.
    pub const fn modulo(self, period: f64) -> Self {
        Self { period: Some(period), ..self }
    }

    /// What to print after a position.
    pub const fn symbol(self) -> &'static str {
        self.symbol
    }

    /// How far the axis moves in one turn of its motor.
    pub const fn per_motor_turn(self) -> f64 {
        self.per_turn
    }
}
