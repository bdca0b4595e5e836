//! The Trumman EV's group frames as exchanges.

use super::TURNAROUND;
use crate::channel::{Exchange, Repeat, Reply};
use crate::modbus::{Framing, GroupOrder, LiteOrder, LiteReply, MultiOrder, MultiReply};
use crate::{Channel, Error};
use std::time::Duration;

fn expected_reply(order: GroupOrder, framing: Framing) -> Option<Reply> {
    match order {
        GroupOrder::Multi(order) => order.wants_reply.then(|| {
            let find = move |bytes: &[u8]| Some(order.parse_reply(bytes)?.0);
            Reply::new(order.station, Framing::Rtu.length(6), find)
        }),
        GroupOrder::Lite(order) => (!order.fields.is_empty()).then(|| {
            let find = move |bytes: &[u8]| Some(order.parse_reply(framing, bytes)?.0);
            Reply::new(order.station, framing.length(order.reply_length()), find)
        }),
    }
}

impl Channel {
    /// Sends one Multi-drive frame, and returns the replies in the order of the orders.
    pub(crate) async fn multi_drive(
        &self,
        orders: &[MultiOrder],
    ) -> Vec<Result<Option<MultiReply>, Error>> {
        let is_repeatable = orders.iter().all(|order| order.command.is_repeatable());
        let repeat = if is_repeatable { Repeat::Safe } else { Repeat::Never };
        let parts: Vec<_> = orders.iter().copied().map(GroupOrder::Multi).collect();
        let parse = |index: usize, bytes: &[u8]| Some(orders[index].parse_reply(bytes)?.1);
        self.group("Multi-drive", &parts, repeat, parse).await
    }

    /// The same for Multi-drive Lite, all of whose commands can be repeated.
    pub(crate) async fn multi_drive_lite(
        &self,
        orders: &[LiteOrder],
    ) -> Vec<Result<Option<LiteReply>, Error>> {
        let parts: Vec<_> = orders.iter().copied().map(GroupOrder::Lite).collect();
        let parse =
            |index: usize, bytes: &[u8]| Some(orders[index].parse_reply(self.framing, bytes)?.1);
        self.group("Multi-drive Lite", &parts, Repeat::Safe, parse).await
    }

    async fn group<T>(
        &self,
        name: &'static str,
        orders: &[GroupOrder],
        repeat: Repeat,
        parse: impl Fn(usize, &[u8]) -> Option<T>,
    ) -> Vec<Result<Option<T>, Error>> {
        let replies: Vec<_> =
            orders.iter().filter_map(|&it| expected_reply(it, self.framing)).collect();
        let busy = if replies.is_empty() { TURNAROUND } else { Duration::ZERO };
        let may_share = orders.len() == 1 && replies.len() == 1 && repeat == Repeat::Safe;
        let mut exchange =
            Exchange::new(GroupOrder::emit(orders, self.framing), replies, repeat, busy);
        exchange.order = orders.first().copied().filter(|_| may_share);
        let (replies, outcome) = self.exchange(exchange).await;
        let outcome_of = |(index, order): (usize, &GroupOrder)| {
            let reply = replies.iter().find(|reply| reply.station == order.station());
            match reply.and_then(|reply| parse(index, reply.outcome.as_ref().ok()?)) {
                None => outcome.map(|()| None).map_err(|it| it.of(order.station(), name)),
                reply => Ok(reply),
            }
        };
        orders.iter().enumerate().map(outcome_of).collect()
    }
}
