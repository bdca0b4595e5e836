//! `servobus scan`: the devices as a tree.

use crate::Outcome;
use crate::output::{BAD, Output, heading, or_dash, paint};
use crate::target::BusArguments;
use serde_json::json;
use servobus::Device;
use servobus::dictionary::printable;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  servobus scan eth1\n  servobus scan sim:sdp,a3e --json")]
pub(crate) struct Arguments {
    #[command(flatten)]
    bus: BusArguments,
}

pub(crate) fn run(arguments: &Arguments, output: Output) -> Outcome {
    let mut bus = arguments.bus.open()?;
    let surveys = bus.survey()?;
    let titles = "  at\tname\tvendor\tproduct\trevision\tstate\talias\tclock\tlink errors";
    let (mut lines, mut devices) = (vec![heading(titles)], Vec::new());
    let mut failures = Vec::new();
    for ((device, survey), branch) in bus.devices().iter().zip(surveys).zip(tree(bus.devices())) {
        let Device { at, alias, identity, has_clock, .. } = device;
        let is_known = (identity.vendor_id, identity.product_code) != (0, 0);
        let codes = [identity.vendor_id, identity.product_code, identity.revision];
        let codes = codes.map(|code| Some(code).filter(|_| is_known));
        let [vendor, product, revision] = codes.map(|it| or_dash(it.map(|it| format!("{it:#X}"))));
        let errors = match survey.cable_errors {
            Some(count @ 1..) => paint(BAD, format_args!("{count}: check the cable into it")),
            count => or_dash(count),
        };
        lines.push(format!(
            "{branch}{at}\t{}\t{vendor}\t{product}\t{revision}\t{}\t{}\t{}\t{errors}",
            printable(&device.name),
            or_dash(survey.state.as_ref()),
            or_dash(*alias),
            if *has_clock { "DC" } else { "-" },
        ));
        if let Some(failure) = &survey.failure {
            failures.push(paint(BAD, printable(&format!("Device {device} {failure}"))));
        }
        devices.push(json!({
            "at": at,
            "name": device.name,
            "vendor_id": codes[0],
            "product_code": codes[1],
            "revision": codes[2],
            "model": device.model.map(|model| model.name),
            "profile": device.built_in_profile(),
            "state": survey.state,
            "failure": survey.failure,
            "alias": alias,
            "has_clock": has_clock,
            "cable_errors": survey.cable_errors,
            "upstream": device.upstream.map(|(at, port)| json!({"at": at, "port": port})),
        }));
    }
    lines.extend(failures);
    output.print(&json!({ "devices": devices }), &lines)
}

/// The lines to draw before each device. A chain stays in one column, and so does the last cable
/// out of a junction; the junction's other cables branch off.
fn tree(devices: &[Device]) -> Vec<String> {
    let parent = |device: &Device| device.upstream.map(|(at, _)| at);
    let mut depths: Vec<usize> = Vec::new();
    for (index, device) in devices.iter().enumerate() {
        let above = devices[..index].iter().position(|other| Some(other.at) == parent(device));
        let branches = devices[index + 1..].iter().any(|other| parent(other) == parent(device));
        depths.push(above.map_or(0, |above| depths[above] + usize::from(branches)));
    }
    let draw = |(index, &depth): (usize, &usize)| {
        let next = (index + 1..devices.len()).find(|&later| depths[later] <= depth);
        let goes_on = next.is_some_and(|next| {
            depth == 0 || depths[next] == depth && parent(&devices[next]) == Some(devices[index].at)
        });
        "│ ".repeat(depth) + if goes_on { "├ " } else { "└ " }
    };
    depths.iter().enumerate().map(draw).collect()
}

#[cfg(test)]
mod tests {
    use servobus::Bus;
    use servobus::sim::{Device, Simulation};

    #[test]
    fn a_junctions_side_cable_is_drawn_as_a_branch() {
        let sdp = Device::sdp;
        let devices = [sdp(), sdp().plugged_into(0, 3), sdp(), sdp().plugged_into(0, 1), sdp()];
        let bus = Bus::simulate(&Simulation::new(devices)).unwrap();
        assert_eq!(super::tree(bus.devices()), ["├ ", "│ ├ ", "│ └ ", "├ ", "└ "]);
    }
}
