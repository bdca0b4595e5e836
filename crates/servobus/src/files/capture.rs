//! A bus's frames to a pcap file.

use super::writer::{Flags, Recorded, Writer};
use crate::Error;
use crate::files::whole_file::WholeFile;
use crossbeam_queue::ArrayQueue;
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapWriter};
use pcap_file::{DataLink, PcapError, TsResolution};
use servobus_rt::Instant;
use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, SystemTime};

const MAX_FRAME: usize = 1514;
const QUEUED_FRAMES: usize = 1 << 13;

#[derive(Debug)]
struct Frame {
    time: Duration,
    length: usize,
    bytes: [u8; MAX_FRAME],
}

#[derive(Debug)]
struct Shared {
    frames: ArrayQueue<Frame>,
    /// The kind of frames, and the date and the link's time when it was tapped.
    link: OnceLock<(DataLink, Duration, Instant)>,
}

/// A link's end of a [`Capture`].
#[derive(Debug, Clone)]
pub(crate) struct Tap(Arc<Shared>, Arc<Flags>);

impl PartialEq for Tap {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Tap {}

impl Tap {
    pub(super) fn attach(&self, kind: DataLink, now: Instant) {
        let date = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        self.0.link.get_or_init(|| (kind, date, now));
    }

    pub(crate) fn is_attached(&self) -> bool {
        self.0.link.get().is_some()
    }

    pub(super) fn copy(&self, now: Instant, frame: &[u8], is_simulated: bool) {
        let Some(&(_, date, origin)) = self.0.link.get() else { return };
        let (time, length, mut bytes) =
            (date + (now - origin), frame.len().min(MAX_FRAME), [0; MAX_FRAME]);
        bytes[..length].copy_from_slice(&frame[..length]);
        self.1.offer(is_simulated, || self.0.frames.push(Frame { time, length, bytes }).is_ok());
    }
}

/// Writes every frame that an EtherCAT or CAN bus sends and receives to a file that Wireshark
/// opens. Dropping it finishes it, and logs any error.
///
/// Pass it to [`Options::capture`](crate::Options::capture) of one bus.
#[derive(Debug)]
pub struct Capture {
    shared: Arc<Shared>,
    writer: Writer,
}

impl Capture {
    /// Opens the pcap file and starts the thread that writes it.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut file = WholeFile::create(path.as_ref())?;
        let shared =
            Arc::new(Shared { frames: ArrayQueue::new(QUEUED_FRAMES), link: OnceLock::new() });
        let seen = shared.clone();
        let writer = Writer::spawn(move |flags| {
            let mut count = 0;
            let written = write(&seen, flags, &mut file, &mut count);
            // A bus that never opened must not replace an earlier capture.
            if seen.link.get().is_some() { file.finish(written).map(|()| count) } else { Ok(0) }
        })?;
        Ok(Self { shared, writer })
    }

    pub(crate) fn tap(&self) -> Tap {
        Tap(self.shared.clone(), self.writer.flags.clone())
    }

    /// Completes the file. It waits for the disk, so call it once the bus has shut down.
    pub fn finish(mut self) -> Result<Recorded, Error> {
        self.writer.finish()
    }
}

fn write(
    shared: &Shared,
    flags: &Flags,
    file: &mut WholeFile,
    count: &mut u64,
) -> Result<(), PcapError> {
    let (mut file, mut pcap) = (Some(file), None);
    flags.until_the_end(|| {
        let Some(&(datalink, ..)) = shared.link.get() else { return Ok(()) };
        if let Some(file) = file.take() {
            let header = PcapHeader {
                datalink,
                ts_resolution: TsResolution::NanoSecond,
                ..Default::default()
            };
            pcap = Some(PcapWriter::with_header(file, header)?);
        }
        while let Some((pcap, frame)) =
            pcap.as_mut().and_then(|it| Some((it, shared.frames.pop()?)))
        {
            pcap.write_packet(&PcapPacket::new(
                frame.time,
                frame.length as u32,
                &frame.bytes[..frame.length],
            ))?;
            *count += 1;
        }
        Ok(())
    })
}
