//! Shares each device's one transfer at a time between the axes, the caller and other threads.

use crate::backend::{Reply, Request};
use crate::remote::Errand;
use crate::side_by_side::Script;
use crate::{Bus, Cause, Error};
use servobus_motion::cia402::SdoRequest;
use servobus_od::{Address, little_endian};
use std::sync::Arc;

#[derive(Debug)]
enum Client {
    Axis(usize),
    Caller,
    Remote(Arc<Errand>),
}

#[derive(Debug)]
pub(crate) struct Transfers {
    /// Each transfer under way, with its device.
    active: Vec<(usize, Client)>,
    is_busy: Vec<bool>,
    /// For each device, the number that the program is writing to it, of which its axes must learn.
    downloads: Vec<Option<(Address, u64)>>,
    /// For the axes, one for each device.
    buffers: Vec<Vec<u8>>,
    callers_request: Option<(usize, Request)>,
    callers_reply: Option<Reply>,
    /// While set, it answers the caller in place of the devices.
    pub(crate) script: Option<Script>,
}

impl Transfers {
    pub(crate) fn new(devices: usize) -> Self {
        let buffers = (0..devices).map(|_| Vec::with_capacity(8)).collect();
        Self {
            active: Vec::with_capacity(devices),
            is_busy: vec![false; devices],
            downloads: vec![None; devices],
            script: None,
            buffers,
            callers_request: None,
            callers_reply: None,
        }
    }

    fn is_free(&self, device: usize) -> bool {
        !self.is_busy[device]
    }

    fn note_download(&mut self, device: usize, request: &Request) {
        let is_number = request.is_write && !request.is_complete_access && request.data.len() <= 4;
        self.downloads[device] = is_number.then(|| (request.address, little_endian(&request.data)));
    }

    fn begin(&mut self, device: usize, client: Client) {
        self.is_busy[device] = true;
        self.active.push((device, client));
    }
}

impl Bus {
    /// Runs a request to its end. A running bus keeps cycling meanwhile.
    pub(crate) fn transfer(&mut self, device: usize, request: Request) -> Result<Vec<u8>, Error> {
        let (data, outcome) = match &mut self.transfers.script {
            _ if request.is_complete_access && !self.backend.has_complete_access() => {
                (request.data, Err(Cause::NoCompleteAccess))
            }
            Some(script) => script.play(device, request),
            None => self.run_request(device, request),
        };
        outcome.map(|()| data).map_err(|cause| Error::of_device(&self.devices[device], cause))
    }

    fn run_request(&mut self, device: usize, request: Request) -> Reply {
        self.transfers.callers_request = Some((device, request));
        loop {
            self.serve_transfers();
            if let Some(reply) = self.transfers.callers_reply.take() {
                self.publish_events();
                return reply;
            }
            self.make_progress();
        }
    }

    fn make_progress(&mut self) {
        if self.is_running() { drop(self.cycle()) } else { self.backend.poll() }
    }

    /// Whether a cycle has any to serve. The caller's own are served by their loop.
    #[inline]
    pub(crate) fn has_transfers(&self) -> bool {
        !self.transfers.active.is_empty()
            || self.crossing.is_some()
            || self.run.as_ref().is_some_and(|run| run.may_request)
    }

    pub(crate) fn serve_transfers(&mut self) {
        self.collect_replies();
        let transfers = &mut self.transfers;
        let waiting = transfers.callers_request.as_ref().map(|&(device, _)| device);
        if waiting.is_some_and(|device| transfers.is_free(device))
            && let Some((device, request)) = transfers.callers_request.take()
        {
            transfers.note_download(device, &request);
            self.backend.submit(device, request);
            transfers.begin(device, Client::Caller);
        }
        let Some(run) = &mut self.run else { return };
        // Axes may poll without end, so errands from other threads come first every other cycle.
        for serves_errands in [run.cycles % 2 == 0, run.cycles % 2 == 1] {
            if let Some(crossing) = self.crossing.as_mut().filter(|_| serves_errands) {
                while let Some((errand, request)) =
                    crossing.next_errand(|device| transfers.is_free(device))
                {
                    transfers.note_download(errand.device, &request);
                    self.backend.submit(errand.device, request);
                    transfers.begin(errand.device, Client::Remote(errand));
                }
            }
            if serves_errands || !run.may_request {
                continue;
            }
            for (index, (axis, cia402)) in run.axes.iter().zip(&mut run.drives).enumerate() {
                if axis.is_reachable
                    && transfers.is_free(axis.device)
                    && let Some(request) = cia402.drive.poll_request()
                {
                    let mut data = std::mem::take(&mut transfers.buffers[axis.device]);
                    data.clear();
                    let (address, is_write) = match request {
                        SdoRequest::Read(address) => (address, false),
                        SdoRequest::Write(write) => {
                            data.extend_from_slice(write.data());
                            (write.address(), true)
                        }
                    };
                    self.backend.submit(
                        axis.device,
                        Request { address, is_write, is_complete_access: false, data },
                    );
                    transfers.begin(axis.device, Client::Axis(index));
                    cia402.awaits_reply = true;
                }
            }
        }
    }

    fn collect_replies(&mut self) {
        for slot in (0..self.transfers.active.len()).rev() {
            let device = self.transfers.active[slot].0;
            let Some(reply) = self.backend.collect(device) else { continue };
            self.transfers.is_busy[device] = false;
            let download = self.transfers.downloads[device].take().filter(|_| reply.1.is_ok());
            if let Some(((address, raw), run)) = download.zip(self.run.as_mut()) {
                let axes = run.drives.iter_mut().filter(|axis| axis.device == device);
                axes.for_each(|axis| axis.drive.note_download(address, raw));
            }
            match self.transfers.active.swap_remove(slot) {
                (_, Client::Caller) => self.transfers.callers_reply = Some(reply),
                (_, Client::Remote(errand)) => {
                    if let Some(crossing) = &self.crossing {
                        crossing.finish(errand, reply);
                    }
                }
                (device, Client::Axis(index)) => {
                    let cia402 = self.run.as_mut().and_then(|run| run.drives.get_mut(index));
                    if let Some(cia402) = cia402.filter(|cia402| cia402.awaits_reply) {
                        cia402.drive.handle_reply(
                            reply.1.map(|()| &reply.0[..]).map_err(|cause| cause.abort_code()),
                        );
                    }
                    self.transfers.buffers[device] = reply.0;
                }
            }
        }
    }

    /// Lets the transfers under way end without starting any, and fails those that wait.
    pub(crate) fn finish_transfers(&mut self) {
        while !self.transfers.active.is_empty() {
            self.backend.poll();
            self.collect_replies();
        }
        self.crossing.iter_mut().for_each(|crossing| crossing.close());
    }
}
