use servobus_fieldbus::{Direction, Setup};
use servobus_motion::AxisConfig;
use servobus_motion::cia402::Cia402Drive;
use servobus_od::{Need, PdoEntry, Wanted};

/// All that has been declared for one device.
#[derive(Debug, Default)]
pub(crate) struct DevicePlan {
    pub(crate) setup: Setup,
    /// Each axis on it, with its index on the bus.
    pub(crate) axes: Vec<(usize, AxisConfig)>,
}

impl DevicePlan {
    /// Adds what an axis's drive needs, as the next channel.
    pub(crate) fn add_drive(&mut self, drive: &Cia402Drive) {
        let (setup, writes) = (&mut self.setup, drive.start_up_writes());
        setup.channels.push([drive.wanted_outputs().to_vec(), drive.wanted_inputs().to_vec()]);
        // The drive would otherwise get the program's value and ours in turn, at every start.
        setup.writes.retain(|&(address, _)| writes.iter().all(|ours| ours.address() != address));
        setup.writes.extend(writes.iter().map(|write| (write.address(), write.data().to_vec())));
        setup.resting_outputs.extend(drive.resting_outputs());
        setup.expectations.extend(drive.expectations());
    }

    /// Requires an entry in the process data. Returns `false` for an output that is in use.
    pub(crate) fn require(&mut self, channel: u8, direction: Direction, entry: PdoEntry) -> bool {
        let channels = &mut self.setup.channels;
        if channels.is_empty() {
            channels.push(Default::default());
        }
        let channel = usize::from(channel).min(channels.len() - 1);
        let wanted = &mut channels[channel][direction as usize];
        match wanted.iter_mut().find(|it| it.entry.address == entry.address) {
            Some(_) if direction == Direction::Outputs => return false,
            Some(wanted) => wanted.need = Need::Required,
            None => wanted.push(Wanted { entry, need: Need::Required }),
        }
        true
    }
}
