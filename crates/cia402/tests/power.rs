//! The drive logic against a model of a drive that answers late.

use servobus_cia402::{
    Command, Drive, Failure, Inputs, Mode, Outputs, PowerState, Request, Statusword, Targets,
};
use std::collections::VecDeque;
use std::time::Duration;

const TIMEOUT_CYCLES: u32 = 1000;

struct Rig {
    drive: Drive,
    now: Duration,
    in_flight: VecDeque<Outputs>,
    lag: usize,
    state: PowerState,
    mode: i8,
    position: i32,
    last_command: Command,
    reset_edges: u32,
    resets_needed: u32,
    halted: bool,
    deaf: bool,
}

impl Rig {
    fn new(lag: usize, position: i32) -> Self {
        let mut rig = Self {
            drive: Drive::new(Mode::CyclicPosition, Duration::from_millis(TIMEOUT_CYCLES.into())),
            now: Duration::ZERO,
            in_flight: VecDeque::new(),
            lag,
            state: PowerState::SwitchOnDisabled,
            mode: 8,
            position,
            last_command: Command::DisableVoltage,
            reset_edges: 0,
            resets_needed: 1,
            halted: true,
            deaf: false,
        };
        rig.report();
        rig
    }

    fn enabled() -> Self {
        let mut rig = Self::new(2, 0);
        rig.complete(Request::Enable);
        assert!(rig.drive.is_enabled());
        rig
    }

    fn report(&mut self) {
        let bits = match self.state {
            PowerState::NotReadyToSwitchOn => 0x0000,
            PowerState::SwitchOnDisabled => 0x0250,
            PowerState::ReadyToSwitchOn => 0x0231,
            PowerState::SwitchedOn => 0x0233,
            PowerState::OperationEnabled => 0x1237,
            PowerState::QuickStopActive if self.halted => 0x0617,
            PowerState::QuickStopActive => 0x0217,
            PowerState::FaultReactionActive => 0x021F,
            PowerState::Fault => 0x0218,
        };
        let inputs = Inputs::new(Statusword::from_bits_retain(bits), self.mode, self.position);
        self.drive.handle_inputs(inputs, self.now);
    }

    fn run(&mut self, cycles: u32) {
        for _ in 0..cycles {
            self.in_flight.push_back(self.drive.poll_outputs());
            if self.in_flight.len() > self.lag {
                let outputs = self.in_flight.pop_front().unwrap();
                self.obey(outputs);
            }
            self.now += Duration::from_millis(1);
            self.report();
        }
    }

    fn obey(&mut self, outputs: Outputs) {
        let command = outputs.controlword.command();
        self.reset_edges +=
            u32::from(command == Command::FaultReset && self.last_command != command);
        self.last_command = command;
        if !self.deaf && (command != Command::FaultReset || self.reset_edges >= self.resets_needed)
        {
            self.state = self.state.after(command);
        }
        if self.state == PowerState::OperationEnabled {
            self.position = outputs.target_position;
        }
    }

    fn complete(&mut self, request: Request) {
        self.drive.request(request);
        self.run(TIMEOUT_CYCLES + 20);
        assert!(!self.drive.is_busy());
    }
}

#[test]
fn no_sequence_of_requests_and_faults_moves_the_axis() {
    let requests = [
        Request::Enable,
        Request::Enable,
        Request::Disable,
        Request::QuickStop,
        Request::ResetFault,
    ];
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let start = random.i32(..);
        let mut rig = Rig::new(random.usize(0..8), start);
        for _ in 0..40 {
            rig.drive.request(requests[random.usize(..requests.len())]);
            if random.u8(..10) == 0 {
                rig.state = PowerState::Fault;
            }
            rig.run(random.u32(1..80));
            assert_eq!(rig.position, start, "seed {seed}");
        }
        rig.complete(Request::ResetFault);
        rig.complete(Request::Disable);
        assert_eq!(rig.state, PowerState::SwitchOnDisabled, "seed {seed}");
        rig.complete(Request::Enable);
        assert!(rig.drive.is_enabled(), "seed {seed}");
    }
}

#[test]
fn a_target_set_while_disabled_is_dropped() {
    let mut rig = Rig::new(1, 500);
    rig.drive.follow(Mode::CyclicPosition, Targets::position(9000));
    rig.complete(Request::Enable);
    assert_eq!(rig.position, 500);
}

#[test]
fn position_continues_across_the_32_bit_wrap() {
    let mut rig = Rig::enabled();
    for step in (0..=50).chain((-50..50).rev()) {
        rig.drive.follow(Mode::CyclicPosition, Targets::position(step * 200_000_000));
        rig.run(3);
        assert_eq!(rig.drive.position(), Some(step * 200_000_000));
    }
}

#[test]
fn a_reset_fault_leaves_the_drive_disabled() {
    let mut rig = Rig::enabled();
    (rig.state, rig.resets_needed) = (PowerState::Fault, 3);
    rig.run(100);
    assert_eq!((rig.drive.failure(), rig.reset_edges), (Some(Failure::Fault), 0));
    rig.complete(Request::ResetFault);
    assert_eq!((rig.state, rig.drive.failure()), (PowerState::SwitchOnDisabled, None));
}

#[test]
fn a_lasting_fault_gets_a_bounded_number_of_resets() {
    let mut rig = Rig::enabled();
    (rig.state, rig.resets_needed) = (PowerState::Fault, u32::MAX);
    rig.run(1);
    rig.complete(Request::ResetFault);
    assert_eq!((rig.drive.failure(), rig.reset_edges), (Some(Failure::FaultPersists), 5));
}

#[test]
fn a_drive_that_stops_by_itself_is_not_enabled_again() {
    let mut rig = Rig::enabled();
    rig.state = PowerState::SwitchOnDisabled;
    rig.run(500);
    assert_eq!(rig.state, PowerState::SwitchOnDisabled);
    assert!(matches!(rig.drive.failure(), Some(Failure::StoppedByItself(_))));
}

#[test]
fn a_braking_axis_keeps_its_voltage_until_it_has_halted() {
    let mut rig = Rig::enabled();
    rig.halted = false;
    rig.drive.request(Request::QuickStop);
    rig.run(1);
    rig.drive.request(Request::Disable);
    rig.run(200);
    assert_eq!(rig.state, PowerState::QuickStopActive);
    rig.halted = true;
    rig.run(10);
    assert_eq!(rig.state, PowerState::SwitchOnDisabled);
}

#[test]
fn an_enable_repeated_every_cycle_still_times_out_and_names_the_awaited_state() {
    let mut rig = Rig::new(0, 0);
    rig.deaf = true;
    for _ in 0..=TIMEOUT_CYCLES {
        rig.drive.request(Request::Enable);
        rig.run(1);
    }
    let message = rig.drive.failure().unwrap().to_string();
    assert!(message.contains("\"operation enabled\" (statusword 0x0250)"), "{message}");
}

#[test]
fn a_drive_in_another_mode_is_never_enabled() {
    let mut rig = Rig::new(0, 0);
    rig.mode = 3;
    rig.drive.request(Request::Enable);
    for _ in 0..TIMEOUT_CYCLES + 5 {
        rig.run(1);
        assert_ne!(rig.state, PowerState::OperationEnabled);
    }
    assert_eq!(
        rig.drive.failure(),
        Some(Failure::WrongMode { wanted: Mode::CyclicPosition, shown: 3 })
    );
}
