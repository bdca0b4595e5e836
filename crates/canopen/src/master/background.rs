//! Sorts what arrives, and sends SDO requests and NMT commands where the cycle leaves room.

use super::MAX_BURST;
use super::cycle::Window;
use crate::nmt::{self, Command};
use crate::node::{Arrival, Member};
use crate::{Event, Failure, Frame, Master, NEVER, NodeId, Received, State};
use servobus_fieldbus::Cyclic;
use servobus_od::Emergency;
use servobus_rt::Instant;

const MAX_BLOCK_SIZE: u8 = 127;

impl Master {
    /// Takes in frames until `deadline` or until a node needs attention, and gives it that.
    pub(crate) fn attend(&mut self, deadline: Instant) {
        self.listen(|master| deadline.min(master.background_due));
        let now = self.now();
        if now >= self.background_due {
            // The host may have stalled since, with replies waiting.
            let heard_until = deadline.min(self.background_due);
            self.serve(now, heard_until);
        }
    }

    /// Takes in frames until the time that `deadline` gives, or until a flood has to be cut short.
    pub(crate) fn listen(&mut self, deadline: impl Fn(&Self) -> Instant) {
        for _ in 0..MAX_BURST {
            let deadline = deadline(self);
            let Some(received) = self.wire.link.receive(deadline) else { break };
            self.dispatch(received);
        }
    }

    #[inline(always)]
    pub(crate) fn dispatch(&mut self, received: Received) {
        match received {
            Received::Frame(frame) if frame.is_remote() => {}
            Received::Frame(frame) => {
                self.is_bus_off = false;
                self.wire.handle_received(&frame);
                let is_in_pdo_range = matches!(frame.id(), 0x100..nmt::SDO_REPLY);
                if !self.take_input(&frame) && !is_in_pdo_range {
                    self.take_other(&frame);
                }
            }
            Received::Error => self.wire.counts.bus_errors += 1,
            Received::BusOff => self.handle_bus_off(),
        }
    }

    /// Returns whether the frame is an input PDO.
    #[inline(always)]
    fn take_input(&mut self, frame: &Frame) -> bool {
        let Some(&Some(route)) = self.images.routes.get(usize::from(frame.id())) else {
            return false;
        };
        let node = self.nodes.list.get_mut(usize::from(route.node));
        let member = node.and_then(|node| node.member.as_mut()).filter(|it| it.is_started());
        let (Some(member), Some(exchange)) = (member, &mut self.exchange) else { return true };
        let counts = &mut self.wire.counts;
        if frame.data().len() < route.length.into() {
            counts.damaged += 1;
            return true;
        }
        let arrival = member.arrivals.take(route.number, exchange.window == Window::Open);
        match arrival {
            Arrival::Late => counts.late += 1,
            Arrival::Duplicate => counts.duplicated += 1,
            Arrival::Awaited | Arrival::Unprompted => {
                exchange.awaited -= u32::from(arrival == Arrival::Awaited).min(exchange.awaited);
                if let Some(slot) = self.images.inputs.get_mut(usize::from(route.slot)) {
                    *slot = frame.bytes();
                }
            }
        }
        true
    }

    #[inline(never)]
    fn take_other(&mut self, frame: &Frame) {
        if let (nmt::SYNC, Some(exchange)) = (frame.id(), &mut self.exchange) {
            return exchange.handle_sync_echo();
        }
        let Some(id) = NodeId::new(frame.id() as u8 & 0x7F) else { return };
        match (frame.id() & !0x7F, frame.data()) {
            // Some nodes leave out the vendor's bytes.
            (nmt::EMERGENCY, [_, _, ..]) => {
                self.events.report(Event::Emergency(id, Emergency::from_bytes(frame.bytes())));
            }
            (nmt::SDO_REPLY, data @ [_, ..]) => {
                let now = self.now();
                if let Some(node) = self.nodes.get_mut(id) {
                    node.client.handle_reply(frame.bytes(), data.len(), now, self.sdo_timing);
                    self.background_due = Instant::default();
                }
            }
            // Some nodes pad these to eight bytes.
            (nmt::ERROR_CONTROL, &[nmt::BOOT_UP, ..]) => self.handle_boot_up(id),
            (nmt::ERROR_CONTROL, &[byte, ..]) => {
                let now = self.now();
                let Some(node) = self.nodes.get_mut(id) else { return };
                node.state = State::parse(byte);
                if let Some(member) = &mut node.member {
                    member.handle_state(byte, now, &mut self.events);
                }
            }
            _ => {}
        }
    }

    fn handle_boot_up(&mut self, id: NodeId) {
        let now = self.now();
        if self.nodes.member(id).is_none() && self.exchange.is_some() {
            self.events.report(Event::Booted(id));
        }
        if let Some(node) = self.nodes.get_mut(id) {
            (node.boots, node.state) = (node.boots.wrapping_add(1), Some(State::PreOperational));
            if node.member.is_some() {
                node.lose(Failure::Restarted, now, &mut self.events);
                self.background_due = Instant::default();
            }
        }
    }

    fn handle_bus_off(&mut self) {
        if std::mem::replace(&mut self.is_bus_off, true) {
            return;
        }
        let now = self.now();
        self.events.report(Event::BusOff);
        for node in &mut self.nodes.list {
            node.lose(Failure::BusOff, now, &mut self.events);
        }
        self.background_due = Instant::default();
    }

    /// Lets each node's transfers and commands go one frame further.
    pub(crate) fn serve(&mut self, now: Instant, heard_until: Instant) {
        let Self { wire, nodes, exchange, events, images, sdo_timing, .. } = self;
        let count = nodes.list.len();
        let block_size = exchange.as_ref().map_or(MAX_BLOCK_SIZE, |it| it.block_size);
        let is_blocked = wire.refused_since.is_some_and(|since| now >= since + sdo_timing.timeout);
        let (mut due, mut is_refused, first) = (NEVER, false, self.turn);
        for place in (first..first + count).map(|place| place % count) {
            let node = &mut nodes.list[place];
            node.client.handle_time(heard_until, *sdo_timing);
            node.pass_transfers(now, block_size, exchange.is_some(), images, events);
            let command = node.member.as_ref().and_then(Member::command);
            let command_now = command.filter(|&(_, at)| now >= at).map(|(command, _)| command);
            let request = |bytes| Frame::of(node.id.cob_id(nmt::SDO_REQUEST), bytes, 8);
            let Some(frame) = command_now
                .map(|command| command.to(Some(node.id)))
                .or_else(|| node.client.poll_message(now).map(request))
            else {
                due = due.min(node.client.due()).min(command.map_or(NEVER, |(_, at)| at));
                continue;
            };
            if exchange.as_mut().is_some_and(|exchange| !exchange.has_room(wire, now)) {
                continue;
            }
            is_refused = is_refused || !wire.send(&frame, now);
            if is_refused {
                if is_blocked {
                    node.client.handle_blockage();
                }
                due = due.min(now + wire.frame_time());
                continue;
            }
            match (command_now, &mut node.member) {
                (Some(_), Some(member)) => member.handle_command_sent(now),
                _ => node.client.handle_sent(wire.free_at(), *sdo_timing),
            }
            if let Some(exchange) = exchange {
                exchange.handle_background_sent(command_now == Some(Command::Start));
            }
            // More may follow without a reply, as the segments of a block do.
            due = due.min(wire.free_at());
            self.turn = place + 1;
        }
        self.background_due = due;
    }
}
