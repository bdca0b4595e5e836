use crate::handling::{Handling, Role, always};

pub(super) static HANDLING: Handling = Handling {
    bus_mode: Some(("PA01", 0xFF, 0x20)),
    roles: &[(["PA29", "PA29"], Role::Action), (["PC39", "PC39"], Role::Link)],
    // Manual, 2.2: PD01 has a digit each for the emergency stop, both limits and servo on.
    hazards: &[
        (["PA29", "PA29"], always, "moves the absolute origin"),
        (["PD01", "PD01"], |value| value & 0xF != 0, "forces the servo on"),
        (["PD01", "PD01"], |value| value != 0, "disables the emergency stop or a limit switch"),
    ],
    // Manual, 3.2: "save all" leaves the parameters out.
    store_entry: Some(4),
    after_writing: Some(
        "The SDP's manual describes few parameters, so others may need a restart too.",
    ),
    history: None,
    // Manual, 2.1.
    wiring: Some((
        &[0x12, 0x13],
        "An open input counts as pressed: wire EMG, LSP and LSN to SG through normally closed \
         switches. For a bare motor on a bench only, PD01 = 0x1110 and a restart disable all three.",
    )),
    // Manual, 3.2: the bit is set while the input is on, which by 2.2 is the free state.
    inverts_limit_inputs: true,
    ethercat_cycles_us: &[],
};
