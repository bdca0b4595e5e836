//! A node's SDO server: expedited and segmented transfers, and the start of block transfers.

use super::sdo_blocks::{BlockDownload, BlockUpload, Progress};
use super::sdo_message::{MAX_DOWNLOAD, Message, Place, Store, padded};
use crate::little_endian;
use crate::sdo::{self, Abort};

#[derive(Debug, Default)]
pub(super) struct Server {
    place: Place,
    progress: Progress,
}

impl Server {
    /// Whether the client may send its next message without waiting for a reply.
    pub(super) fn is_within_block(&self) -> bool {
        matches!(self.progress, Progress::DownloadingBlocks(_))
    }

    pub(super) fn serve(&mut self, request: Message, store: &mut impl Store) -> Vec<Message> {
        let mut replies = Vec::new();
        let progress = std::mem::take(&mut self.progress);
        match self.step(progress, request, store, &mut replies) {
            Ok(progress) => self.progress = progress,
            Err(sdo::NO_REPLY) => replies.clear(),
            Err(code) => replies = vec![self.about(0x80, code)],
        }
        replies
    }

    fn about(&self, command: u8, value: u32) -> Message {
        let ([low, high], [a, b, c, d]) = (self.place.0.to_le_bytes(), value.to_le_bytes());
        [command, low, high, self.place.1, a, b, c, d]
    }

    fn step(
        &mut self,
        progress: Progress,
        request: Message,
        store: &mut impl Store,
        replies: &mut Vec<Message>,
    ) -> Result<Progress, Abort> {
        let command = request[0];
        match (progress, command >> 5) {
            _ if command == 0x80 => Ok(Progress::Idle),
            (Progress::DownloadingBlocks(blocks), _) => {
                blocks.step(request, self.place, store, replies)
            }
            (Progress::UploadingBlocks(blocks), 5) if command & 3 != 0 => {
                blocks.step(request, replies)
            }
            (Progress::Uploading { toggle, .. }, 3) | (Progress::Downloading { toggle, .. }, 0)
                if command & 0x10 != toggle =>
            {
                Err(sdo::TOGGLE)
            }
            (Progress::Uploading { mut rest, toggle }, 3) => {
                let part: Vec<_> = rest.drain(..rest.len().min(7)).collect();
                let flags = toggle | (7 - part.len() as u8) << 1 | u8::from(rest.is_empty());
                replies.push(padded(flags, &part));
                let toggle = toggle ^ 0x10;
                Ok(if rest.is_empty() {
                    Progress::Idle
                } else {
                    Progress::Uploading { rest, toggle }
                })
            }
            (Progress::Downloading { mut data, size, toggle }, 0) => {
                data.extend(&request[1..8 - usize::from(command >> 1 & 7)]);
                replies.push(padded(0x20 | toggle, &[]));
                match (command & 1 == 1, size) {
                    _ if data.len() > size.unwrap_or(MAX_DOWNLOAD).min(MAX_DOWNLOAD) => {
                        Err(sdo::TOO_LONG)
                    }
                    (false, _) => Ok(Progress::Downloading { data, size, toggle: toggle ^ 0x10 }),
                    (true, Some(size)) if size != data.len() => Err(sdo::WRONG_LENGTH),
                    (true, _) => store.write(self.place, &data).map(|()| Progress::Idle),
                }
            }
            (_, 0 | 3) => Err(sdo::UNKNOWN_COMMAND),
            _ => self.initiate(request, store, replies),
        }
    }

    fn initiate(
        &mut self,
        request: Message,
        store: &mut impl Store,
        replies: &mut Vec<Message>,
    ) -> Result<Progress, Abort> {
        let (command, number) = (request[0], little_endian(&request[4..]) as usize);
        self.place = (u16::from_le_bytes([request[1], request[2]]), request[3]);
        let (reply, progress) = match command >> 5 {
            _ if store.is_busy() => return Err(sdo::WRONG_STATE),
            1 if command & 2 != 0 => {
                let length = match command & 1 {
                    1 => 4 - usize::from(command >> 2 & 3),
                    _ => store.read(self.place).map_or(4, |old| old.len().clamp(1, 4)),
                };
                store.write(self.place, &request[4..4 + length])?;
                (self.about(0x60, 0), Progress::Idle)
            }
            1 => {
                store.check_writable(self.place)?;
                let size = (command & 1 != 0).then_some(number);
                (self.about(0x60, 0), Progress::Downloading { data: Vec::new(), size, toggle: 0 })
            }
            2 => match store.read(self.place)? {
                data if (1..=4).contains(&data.len()) && store.expedites() => {
                    let command = 0x43 | (4 - data.len() as u8) << 2;
                    (self.about(command, little_endian(&data) as u32), Progress::Idle)
                }
                rest => {
                    (self.about(0x41, rest.len() as u32), Progress::Uploading { rest, toggle: 0 })
                }
            },
            5 if store.knows_blocks() && command & 3 == 0 => {
                let data = store.read(self.place)?;
                let reply = self.about(0xC6, data.len() as u32);
                (reply, Progress::UploadingBlocks(BlockUpload::new(data, request[4])?))
            }
            6 if store.knows_blocks() && command & 1 == 0 => {
                store.check_writable(self.place)?;
                let blocks =
                    BlockDownload::new(command & 4 != 0, (command & 2 != 0).then_some(number));
                (self.about(0xA4, BlockDownload::SIZE.into()), Progress::DownloadingBlocks(blocks))
            }
            _ => return Err(sdo::UNKNOWN_COMMAND),
        };
        replies.push(reply);
        Ok(progress)
    }
}
