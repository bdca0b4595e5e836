//! Typed entries of the process data, such as the channels of a terminal.

use crate::backend::DevicePlan;
use crate::bus::find;
use crate::cia402::field_of;
use crate::{At, Bus, Error, ErrorKind};
use servobus_fieldbus::Direction;
use servobus_motion::Owner;
use servobus_od::{Field, Need, Object, PdoEntry, Readable, Scalar, Wanted, Writable};
use std::marker::PhantomData;

/// A value that a device sends in every cycle. It belongs to the bus that made it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Input<T>(SignalId, PhantomData<T>);

/// A value that a device gets in every cycle. It belongs to the bus that made it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Output<T>(SignalId, PhantomData<T>);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct SignalId {
    owner: Owner,
    index: usize,
}

#[derive(Debug)]
pub(crate) struct Signal {
    at: At,
    entry: PdoEntry,
    direction: Direction,
    /// Its device and place, once the bus has started.
    bound: Option<(usize, Field)>,
}

impl Bus {
    /// Puts an object into the device's inputs.
    pub fn add_input<T: Scalar, A: Readable + Copy>(
        &mut self,
        at: impl Into<At>,
        object: Object<T, A>,
    ) -> Result<Input<T>, Error> {
        Ok(Input(self.add_signal(at.into(), object.pdo_entry(), Direction::Inputs)?, PhantomData))
    }

    /// Puts an object into the device's outputs.
    ///
    /// It is zero after every start, and is set to zero when the device is lost.
    pub fn add_output<T: Scalar, A: Writable + Copy>(
        &mut self,
        at: impl Into<At>,
        object: Object<T, A>,
    ) -> Result<Output<T>, Error> {
        Ok(Output(self.add_signal(at.into(), object.pdo_entry(), Direction::Outputs)?, PhantomData))
    }

    fn add_signal(
        &mut self,
        at: At,
        entry: PdoEntry,
        direction: Direction,
    ) -> Result<SignalId, Error> {
        self.check_stopped()?;
        self.device(at)?;
        self.declared.push((at, None));
        self.signals.push(Signal {
            at,
            entry: PdoEntry::new(at.shift(entry.address), entry.bits),
            direction,
            bound: None,
        });
        Ok(SignalId { owner: self.axes.owner(), index: self.signals.len() - 1 })
    }

    #[track_caller]
    fn signal(&self, id: SignalId) -> &Signal {
        assert!(id.owner == self.axes.owner(), "the input or output belongs to another bus");
        &self.signals[id.index]
    }

    /// The input's value, if the last cycle brought one. It panics for another bus's input.
    #[track_caller]
    pub fn get<T: Scalar>(&self, input: Input<T>) -> Option<T> {
        let (device, field) = self.signal(input.0).bound?;
        let image = self.backend.inputs().of(device)?;
        Some(T::from_raw(field.read(image), field.bits()))
    }

    /// Sets the output from the next cycle on, if the bus is running. It panics for another bus's
    /// output.
    #[track_caller]
    pub fn set<T: Scalar>(&mut self, output: Output<T>, value: T) {
        if let Some((_, field)) = self.signal(output.0).bound {
            field.write(self.backend.outputs(), value.to_raw());
        }
    }

    pub(crate) fn plan_signals(&self, plans: &mut [Option<DevicePlan>]) -> Result<(), Error> {
        for signal in &self.signals {
            let channels =
                &mut plans[find(&self.devices, signal.at)?].get_or_insert_default().setup.channels;
            if channels.is_empty() {
                channels.push(Default::default());
            }
            let channel = usize::from(signal.at.channel).min(channels.len() - 1);
            let wanted = &mut channels[channel][signal.direction as usize];
            match wanted.iter_mut().find(|it| it.entry.address == signal.entry.address) {
                Some(wanted) if signal.direction == Direction::Inputs => {
                    wanted.need = Need::Required
                }
                Some(_) => {
                    let (address, at) = (signal.entry.address, signal.at);
                    return Err(Error::usage(format_args!(
                        "output {address} at {at} is in use by an axis or another output"
                    )));
                }
                None => wanted.push(Wanted { entry: signal.entry, need: Need::Required }),
            }
        }
        Ok(())
    }

    pub(crate) fn bind_signals(&mut self) -> Result<(), Error> {
        for signal in &mut self.signals {
            let (device, PdoEntry { address, bits }) =
                (find(&self.devices, signal.at)?, signal.entry);
            let field = field_of(&self.backend.fields(device, signal.direction), address);
            let field = field.filter(|field| field.bits() <= bits).ok_or_else(|| {
                let message = format!(
                    "device {} has no entry {address} of {bits} bits in its process data",
                    self.devices[device]
                );
                Error::new(ErrorKind::Device, message)
            })?;
            signal.bound = Some((device, field));
        }
        Ok(())
    }
}
