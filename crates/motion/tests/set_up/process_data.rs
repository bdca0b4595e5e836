use crate::device::{Device, at_once};
use servobus_drives::{ASDA_A3, SDP};
use servobus_motion::cia402::{Cia402Drive, SdoRequest};
use servobus_motion::{Axes, AxisConfig, Command, Feature, HomingMethod, Mode, Probe};
use servobus_od::{AbortCode, Address, Field};
use std::time::Duration;

const PERIOD: Duration = Duration::from_millis(1);

fn config() -> AxisConfig {
    AxisConfig::new("x").counts_per_turn(10_000.0)
}

/// Each object gets 32 bits, in this order.
fn layout(indices: &[u16]) -> impl FnMut(Address) -> Option<Field> {
    move |address| Some(Field::new(32 * indices.iter().position(|&it| it == address.index)?, 32))
}

fn writes(drive: &Cia402Drive) -> Vec<(u16, u8, Vec<u8>)> {
    let writes = drive.start_up_writes().iter();
    writes.map(|it| (it.address().index, it.address().sub_index, it.data().to_vec())).collect()
}

#[test]
fn a_second_axis_gets_its_mode_and_the_cycle_at_its_own_offset() {
    let mut device = Device::with(&[(0x6860, 0, 0), (0x68C2, 1, 0), (0x68C2, 2, 0)]);
    let period = Duration::from_micros(125);
    let drive =
        at_once(Cia402Drive::set_up(&config(), period, 0x800, &Default::default(), &mut device))
            .unwrap();
    let expected = [(0x6860, 0, vec![8]), (0x68C2, 1, vec![125]), (0x68C2, 2, vec![-6i8 as u8])];
    assert_eq!(writes(&drive), expected);
}

#[test]
fn a_drive_without_csp_defaults_to_ip_and_refuses_csp_by_name() {
    let mut device = Device::with(&[(0x6502, 0, 0x6D), (0x6060, 0, 0)]);
    let drive = device.set_up(&config(), Some(&ASDA_A3)).unwrap();
    assert_eq!(writes(&drive), [(0x6060, 0, vec![7])]);
    assert_eq!(drive.wanted_outputs()[1].entry.address, Address::new(0x60C1, 1));
    let error = device.set_up(&config().modes([Mode::CyclicPosition]), None).unwrap_err();
    let refusal = "the drive does not offer cyclic synchronous position (CSP): its list of modes";
    assert!(error.to_string().starts_with(refusal), "{error}");
    let error = device.set_up(&config().feature(Feature::TouchProbe(Probe::Second)), None);
    assert_eq!(error.unwrap_err().to_string(), "the drive does not offer touch probe 2");
}

#[test]
fn cyclic_objects_that_are_not_mapped_are_refused_with_their_list() {
    let config = config().modes([Mode::CyclicVelocity, Mode::CyclicTorque]);
    let mut drive = Device::with(&[]).set_up(&config, None).unwrap();
    let error = drive.bind(layout(&[0x6041, 0x6064]), layout(&[0x6040, 0x607A])).unwrap_err();
    assert!(error.to_string().contains("lacks 0x60FF:00, 0x6071:00;"), "{error}");
}

#[test]
fn a_limit_in_a_fixed_pdo_keeps_the_drives_value() {
    let mut drive = Device::with(&[(0x6072, 0, 3000)]).set_up(&config(), None).unwrap();
    drive.bind(layout(&[0x6041, 0x6064]), layout(&[0x6040, 0x607A, 0x6072])).unwrap();
    let mut image = [0; 12];
    drive.write_outputs(&mut image);
    assert_eq!(image[8..], 3000u32.to_le_bytes());
}

#[test]
fn a_drive_that_knows_only_method_37_is_homed_with_it() {
    let config = config().modes([Mode::Homing]);
    let mut drive = Device::with(&[(0x6098, 0, 0)]).set_up(&config, None).unwrap();
    drive.bind(layout(&[0x6041, 0x6064]), layout(&[0x6040])).unwrap();
    let mut axes = Axes::new();
    let x = axes.add(config);
    axes[x].attach(&drive, PERIOD).unwrap();
    axes[x].enable().unwrap();
    axes[x].queue(Command::home(HomingMethod::CurrentPosition)).unwrap();
    let (mut outputs, mut methods) = ([0; 4], Vec::new());
    // A position of 0 takes a second to be confirmed, since no SDO reads it.
    for cycle in 0..2000 {
        let status = match outputs[0] & 0xF {
            0x6 => 0x21,
            0x7 => 0x23,
            0xF => 0x27,
            _ => 0x40,
        };
        drive.handle_inputs(Some(&[status, 0, 0, 0, 0, 0, 0, 0]), PERIOD * cycle);
        axes[x].handle_feedback(&drive, 0);
        axes.advance();
        axes[x].apply(&mut drive);
        drive.write_outputs(&mut outputs);
        assert!(outputs[0] & 0x10 == 0 || methods == [35, 37], "started with {methods:?}");
        if let Some(SdoRequest::Write(write)) = drive.poll_request() {
            methods.extend_from_slice(write.data());
            let refusal = Err(Some(AbortCode(0x0609_0030)));
            drive.handle_reply(if write.data() == [37] { Ok(&[]) } else { refusal });
        }
    }
    assert_eq!(outputs[0], 0x1F);
}

#[test]
fn no_bytes_from_the_bus_cause_a_panic_or_leave_a_disable_unfinished() {
    let indices = [0x6041, 0x6064, 0x6061, 0x606C, 0x6077, 0x60FD, 0x60B9];
    let objects: Vec<_> = (0x6000..0x6100).flat_map(|i| (0..3).map(move |j| (i, j, 1))).collect();
    let config =
        config().modes(Mode::ALL.iter().copied()).feature(Feature::TouchProbe(Probe::First));
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let model = [None, Some(&SDP), Some(&ASDA_A3)][random.usize(..3)];
        let mut drive = Device::with(&objects).set_up(&config, model).unwrap();
        let outputs = layout(&[0x6040, 0x607A, 0x60C1, 0x60FF, 0x6071, 0x6060]);
        drive.bind(layout(&indices), outputs).unwrap();
        let mut axes = Axes::new();
        let x = axes.add(config.clone());
        axes[x].attach(&drive, PERIOD).unwrap();
        let mut outputs = [0; 24];
        for cycle in 0..3000 {
            let mut inputs = [0; 28];
            inputs.fill_with(|| random.u8(..));
            // Mostly plausible, or the axis would never be enabled.
            if random.u8(..50) > 0 {
                inputs[0] =
                    [0x40, 0x21, 0x23, 0x27][(outputs[0] & 0xFu8).count_ones().max(1) as usize - 1];
                (inputs[1], inputs[8], inputs[20]) = (inputs[1] & 0x1F, outputs[20], 0);
            }
            let now = PERIOD * cycle * 10;
            drive.handle_inputs(Some(&inputs[..if random.u8(..) == 0 { 5 } else { 28 }]), now);
            axes[x].handle_feedback(&drive, 0);
            let commands = [
                Command::reset(),
                Command::enable(),
                Command::move_by(1.0).mode(Mode::ProfilePosition),
                Command::move_to(0.0),
                Command::run_at(1.0).mode(Mode::CyclicVelocity),
                Command::apply_torque(1.0),
                Command::home(HomingMethod::CurrentPosition),
            ];
            let _ = match (cycle, commands.get(random.usize(..60))) {
                (..1000, Some(&command)) => axes[x].start(command).map(drop),
                (500, _) => axes[x].arm_probe(Probe::First, servobus_motion::Trigger::Index),
                (1000, _) => axes[x].disable().map(drop),
                _ => Ok(()),
            };
            axes.advance();
            axes[x].apply(&mut drive);
            drive.write_outputs(&mut outputs);
            if drive.poll_request().is_some() {
                let data = &inputs[..random.usize(..12)];
                drive.handle_reply(if random.u8(..9) > 0 { Ok(data) } else { Err(None) });
            }
        }
        assert!(!axes[x].is_enabled() && !axes[x].is_busy(), "seed {seed}");
    }
}
