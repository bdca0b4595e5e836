use super::*;
use crate::backend::fake::devices;

const ENTRY: PdoEntry = PdoEntry::new(Address::new(0x60FE, 1), 32);

fn declaration() -> Declaration {
    Declaration::new(devices(3).into())
}

fn plan(declaration: &Declaration) -> Result<Vec<Option<DevicePlan>>, Error> {
    declaration.plan(&[AxisConfig::new("x")], std::iter::empty())
}

#[test]
fn only_devices_that_were_named_take_part() {
    let mut declaration = declaration();
    declaration.add_axis(At::alias(102)).unwrap();
    declaration.add_start_up_write(0, ENTRY.address, vec![1]);
    let summary =
        |plan: DevicePlan| (plan.axes.len(), plan.setup.writes.len(), plan.setup.needs_sync0);
    let plans: Vec<_> = plan(&declaration).unwrap().into_iter().map(|it| it.map(summary)).collect();
    assert_eq!(plans, [Some((0, 1, false)), None, Some((1, 0, true))]);
}

#[test]
fn an_axis_is_found_by_position_and_by_alias() {
    let mut declaration = declaration();
    assert!(declaration.add_axis(3.into()).is_err());
    declaration.add_axis(At::alias(101)).unwrap();
    let places = [1.into(), At::alias(101), At::from(1).channel(1), 0.into()];
    assert_eq!(places.map(|at| declaration.axis_at(at)), [Some(0), Some(0), None, None]);
    assert!(declaration.check().is_ok());
}

#[test]
fn an_input_can_be_shared_and_an_output_cannot() {
    let mut declaration = declaration();
    for direction in [Direction::Inputs, Direction::Inputs, Direction::Outputs] {
        declaration.add_signal(0.into(), ENTRY, direction).unwrap();
    }
    let plans = plan(&declaration).unwrap();
    assert_eq!(plans[0].as_ref().unwrap().setup.channels[0].each_ref().map(Vec::len), [1, 1]);
    declaration.add_signal(0.into(), ENTRY, Direction::Outputs).unwrap();
    assert!(plan(&declaration).unwrap_err().to_string().contains("is in use"));
    assert!(plan(&declaration.devices_only()).unwrap()[0].is_some());
}
