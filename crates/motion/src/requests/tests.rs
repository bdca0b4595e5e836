use super::*;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::task::{Context, Poll, Wake, Waker};

fn poll(pending: &mut Pending<u8, u8>, waker: &Waker) -> Poll<Result<u8, Refusal>> {
    Pin::new(pending).poll(&mut Context::from_waker(waker))
}

#[derive(Default)]
struct WakeCount(AtomicU32);

impl Wake for WakeCount {
    fn wake(self: Arc<Self>) {
        self.0.fetch_add(1, SeqCst);
    }
}

#[test]
fn each_request_gets_its_own_reply_in_any_order() {
    let mut server = Server::polled(2);
    let [mut first, mut second] = [1, 2].map(|it| server.client().send(it, 0).unwrap());
    let [earlier, later] = [(); 2].map(|()| server.take().unwrap());
    server.reply(later.0, later.1 * 10);
    assert_eq!(poll(&mut first, Waker::noop()), Poll::Pending);
    assert_eq!(poll(&mut second, Waker::noop()), Poll::Ready(Ok(20)));
    server.reply(earlier.0, earlier.1 * 10);
    assert_eq!(poll(&mut first, Waker::noop()), Poll::Ready(Ok(10)));
}

#[test]
fn a_request_holds_its_place_until_it_is_answered_even_if_nobody_waits() {
    let mut server = Server::polled(2);
    let client = server.client();
    drop(client.send(1, 1).unwrap());
    let (ticket, _) = server.take().unwrap();
    assert_eq!(client.send(2, 1).err(), Some(Refusal::Full));
    assert!(client.send(3, 0).is_ok());
    assert_eq!(client.send(4, 0).err(), Some(Refusal::Full));
    server.reply(ticket, 0);
    assert!(client.send(5, 0).is_ok());
}

#[test]
fn closing_keeps_the_replies_and_refuses_the_rest_for_good() {
    let mut server = Server::polled(3);
    let mut all = [1, 2, 3].map(|it| server.client().send(it, 0).unwrap());
    let [(answered, _), _] = [(); 2].map(|()| server.take().unwrap());
    server.reply(answered, 10);
    assert_eq!(server.close(), all[2].ticket());
    assert_eq!(server.client().send(4, 0).err(), Some(Refusal::Closed));
    server.open();
    assert!(server.take().is_none());
    let expected = [Ok(10), Err(Refusal::Closed), Err(Refusal::Closed)].map(Poll::Ready);
    assert_eq!(all.each_mut().map(|it| poll(it, Waker::noop())), expected);
    assert!((0..3).all(|it| server.client().send(it, 0).is_ok()));
}

#[test]
fn a_task_is_woken_once_for_its_reply() {
    let (mut server, count) = (Server::new(1), Arc::new(WakeCount::default()));
    for round in 1..=100 {
        let mut pending = server.client().send(1, 0).unwrap();
        assert_eq!(poll(&mut pending, &count.clone().into()), Poll::Pending);
        let (ticket, _) = server.take().unwrap();
        server.reply(ticket, 0);
        server.wait_until_woken();
        assert_eq!(count.0.load(SeqCst), round);
    }
}
