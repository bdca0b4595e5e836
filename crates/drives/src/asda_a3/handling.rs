use crate::handling::{Handling, Role, always};

/// Servo on, from a normally closed contact. An unwired input then enables the drive.
fn is_inverted_servo_on(function: i64) -> bool {
    function == 0x0001
}

// Manual, 8.3.
pub(super) static HANDLING: Handling = Handling {
    bus_mode: Some(("P1.001", 0xFF, 0x0C)),
    roles: &[
        (["P0.025", "P0.032"], Role::Action),
        (["P0.049", "P0.049"], Role::Action),
        (["P0.063", "P0.063"], Role::State),
        (["P2.008", "P2.008"], Role::Action),
        (["P2.030", "P2.030"], Role::Action),
        (["P2.071", "P2.071"], Role::Action),
        (["P3.000", "P3.002"], Role::Link),
        (["P4.005", "P4.005"], Role::Action),
        (["P4.010", "P4.010"], Role::Action),
        (["P4.011", "P4.021"], Role::Calibration),
        (["P5.007", "P5.007"], Role::Action),
        (["P5.016", "P5.018"], Role::State),
        (["P5.037", "P5.037"], Role::State),
        // The lowest digit of these starts a capture, a compare or the cam.
        (["P5.039", "P5.039"], Role::Action),
        (["P5.057", "P5.057"], Role::State),
        (["P5.059", "P5.059"], Role::Action),
        (["P5.088", "P5.088"], Role::Action),
        (["P5.097", "P5.097"], Role::Action),
    ],
    hazards: &[
        (["P0.025", "P0.032"], always, "writes whichever parameter is mapped to it"),
        (["P2.008", "P2.008"], |code| code == 10, "restores the factory settings"),
        (["P2.008", "P2.008"], always, "runs a special command"),
        (["P2.010", "P2.017"], is_inverted_servo_on, "forces the servo on if the input is open"),
        (["P2.030", "P2.030"], |code| code == 1, "forces the servo on"),
        (["P2.030", "P2.030"], |code| !matches!(code, 0 | 5), "runs an auxiliary function"),
        (["P2.036", "P2.040"], is_inverted_servo_on, "forces the servo on if the input is open"),
        (["P2.071", "P2.071"], always, "moves the absolute origin"),
        (["P3.001", "P3.002"], always, "can cut a serial link at once"),
        (["P3.006", "P3.006"], |inputs| inputs != 0, "takes inputs away from their wires"),
        (["P4.005", "P4.005"], |code| matches!(code, 4998 | 4999), "starts the motor"),
        (["P4.007", "P4.007"], |inputs| inputs != 0, "forces inputs, servo on among them"),
        (["P4.010", "P4.021"], always, "changes the factory's calibration"),
        (["P5.007", "P5.007"], |code| code != 1000, "starts the motor"),
        (["P5.088", "P5.088"], |control| control & 1 != 0, "starts the cam"),
        (["PM.000", "PM.053"], always, "changes the motor's data, which can burn the motor"),
    ],
    store_entry: None,
    after_writing: None,
    history: Some(["P4.000", "P4.004"]),
    wiring: Some((
        &[0x013, 0x014, 0x015],
        "From the factory the limit and emergency stop inputs are normally closed, so an unwired \
         drive will not enable. Wire the inputs whose function (P2.010 to P2.017) is 0x22, 0x23 or \
         0x21, or for a bare motor on a bench set those functions to 0.",
    )),
    inverts_limit_inputs: false,
    // From users' notes on the B3-E and a digest of the A3-EP's manual. Unconfirmed on the A3-E.
    ethercat_cycles_us: &[
        125, 250, 500, 1000, 2000, 3000, 4000, 5000, 6000, 7000, 8000, 9000, 10_000,
    ],
};
