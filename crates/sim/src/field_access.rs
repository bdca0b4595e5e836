//! What a [`Simulation`] offers for sensors, outputs and the belt.

use crate::field::Field;
use crate::{Pin, Sensor, Simulation, Track};
use servobus_rt::Instant;

impl Simulation {
    /// The wires and the time, after all devices have caught up with that time.
    fn field(&self) -> (Field, u64) {
        let mut world = self.world();
        world.catch_up();
        (world.field.clone(), world.host.now)
    }

    #[track_caller]
    fn field_with(&self, pin: Pin) -> (Field, u64) {
        let (field, now) = self.field();
        let exists = self.with_dictionary(pin.device, |dictionary| field.has(pin, dictionary));
        assert!(exists, "the simulated device has no such pin: {pin:?}");
        (field, now)
    }

    /// Connects `sensor` to an input, in place of what was there.
    ///
    /// It panics if there is no such input, or if the sensor watches a device that is no drive.
    #[track_caller]
    pub fn wire(&self, input: Pin, sensor: Sensor) {
        let (field, now) = self.field_with(input);
        assert!(field.wire(input, sensor, now), "a sensor needs an input, and a drive or the belt");
    }

    /// Holds an input on or off, in place of its sensor. It panics if there is no such input.
    #[track_caller]
    pub fn set_input(&self, input: Pin, is_on: bool) {
        let (field, now) = self.field_with(input);
        assert!(field.set_input(input, is_on, now), "only an input can be set, and not {input:?}");
    }

    /// Whether an output is on. It panics if there is no such pin.
    #[track_caller]
    pub fn output(&self, output: Pin) -> bool {
        self.watch_output(output);
        self.field().0.output(output)
    }

    /// Keeps an output's changes from now on. It panics if there is no such pin.
    #[track_caller]
    pub fn watch_output(&self, output: Pin) {
        let (field, _) = self.field_with(output);
        if field.watch(output) {
            self.world().switch_outputs(output.device);
            field.take_changes(output);
        }
    }

    /// The time and the new level of each change since the last call, up to the latest 65,536.
    ///
    /// It panics without an earlier [`watch_output`](Self::watch_output).
    #[track_caller]
    pub fn take_output_changes(&self, output: Pin) -> Vec<(Instant, bool)> {
        let changes = self.field().0.take_changes(output).expect("`watch_output` must come first");
        changes.into_iter().map(|(time, is_on)| (Instant::from_nanos(time), is_on)).collect()
    }

    /// Ramps the belt from its present speed to `speed`, per second. It starts at rest at zero.
    ///
    /// It panics unless the speed is finite and the acceleration is positive, or infinite.
    #[track_caller]
    pub fn run_belt(&self, speed: f64, acceleration: f64) {
        let is_valid = speed.is_finite() && acceleration > 0.0;
        assert!(is_valid, "a belt needs a finite speed and a positive acceleration");
        let (field, now) = self.field();
        field.run_belt(speed, acceleration, now);
    }

    /// The belt's true speed at `time`.
    pub fn belt_speed(&self, time: Instant) -> f64 {
        self.field().0.belt_speed(time.as_nanos())
    }

    /// The true position of the belt or of a drive's load at `time`.
    ///
    /// The belt's whole past is known. A load's is known for the last 4096 periods of its drive,
    /// and between them it is interpolated. It panics for an older time or a device without a load.
    #[track_caller]
    pub fn position_at(&self, track: Track, time: Instant) -> f64 {
        let position = self.field().0.position(track, time.as_nanos());
        position.expect("the device must be a drive, and the time within its last 4096 periods")
    }
}
