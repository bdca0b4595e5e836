use super::*;
use std::ops::Range;

const PERIOD: f64 = 1e-3;
const ROUTE: Route = Route {
    direction: 1.0,
    mark: Mark::Switch,
    latch: None,
    search_velocity: 2.0,
    creep_velocity: 0.1,
    max_distance: 20.0,
    max_latch_distance: 1.25,
    max_skew: 0.5,
    back_off: 0.1,
    timeout: 60.0,
    stall_lag: 0.05,
};

/// Homes an ideal axis with limit switches beyond ±10, which brakes at 20 units/s².
fn home(route: Route, start: f64, switch: Range<f64>) -> Result<f64, AxisError> {
    let mut search = Search::new(route, 0, start);
    let (mut position, mut velocity, mut goal) = (start, 0.0f64, None::<(f64, f64)>);
    loop {
        let sense = Sense {
            position,
            demand: position,
            demand_velocity: velocity,
            held_for: goal.is_none().then_some(0.0),
            is_in_window: true,
            is_ready: true,
            is_at_home_switch: switch.contains(&position),
            is_at_limit: [position < -10.0, position > 10.0],
            ..Sense::default()
        };
        match search.advance(&[sense], PERIOD)? {
            Some(Next::Go { target, speed }) => goal = Some((target, speed)),
            Some(Next::Finish(home)) => return Ok(home),
            _ => {}
        }
        if let Some((target, speed)) = goal {
            let left = target - position;
            let wanted = speed.min((30.0 * left.abs()).sqrt()).copysign(left);
            velocity += (wanted - velocity).clamp(-0.02, 0.02);
            position += velocity * PERIOD;
            goal = goal.filter(|_| left.abs() > 1e-4);
        }
    }
}

#[test]
fn the_same_edge_is_found_from_anywhere_even_on_a_switch_shorter_than_the_braking_distance() {
    for switch in [3.0..3.02, 3.0..5.0, 3.0..30.0] {
        for start in [-10.2, -4.0, 2.999, 3.01, 4.0, 9.0, 10.2] {
            let found = home(ROUTE, start, switch.clone()).unwrap();
            assert!((found - 3.0).abs() < 2e-4, "{switch:?} from {start}: {found}");
        }
    }
}

#[test]
fn a_limit_switch_is_left_slowly() {
    let route = Route { direction: -1.0, mark: Mark::Limit, ..ROUTE };
    for start in [-10.5, 0.0] {
        assert!((home(route, start, 0.0..0.0).unwrap() + 10.0).abs() < 2e-4);
    }
}

#[test]
fn a_search_ends_at_its_distance_at_its_time_and_between_two_limits() {
    let ends = |route| home(route, 0.0, 40.0..41.0);
    assert_eq!(ends(Route { max_distance: 5.0, ..ROUTE }), Err(AxisError::HomeNotFound));
    assert_eq!(ends(Route { timeout: 2.0, ..ROUTE }), Err(AxisError::HomingTimeout));
    assert_eq!(ends(ROUTE), Err(AxisError::HomeNotFound));
    assert_eq!(home(ROUTE, 0.0, -40.0..40.0), Err(AxisError::LimitSwitch(Direction::Negative)));
}
