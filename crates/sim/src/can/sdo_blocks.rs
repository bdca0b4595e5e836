//! The server's side of block transfers.

use super::sdo_message::{MAX_DOWNLOAD, Message, Place, Store, padded};
use crate::sdo::{self, Abort};
use crc::{CRC_16_XMODEM, Crc};

const BLOCK_SIZE: Abort = 0x0504_0002;
const SEQUENCE: Abort = 0x0504_0003;
const CHECKSUM: Abort = 0x0504_0004;

fn checksum(data: &[u8]) -> [u8; 2] {
    Crc::<u16>::new(&CRC_16_XMODEM).checksum(data).to_le_bytes()
}

fn checked_size(segments: u8) -> Result<usize, Abort> {
    if matches!(segments, 1..=127) { Ok(segments.into()) } else { Err(BLOCK_SIZE) }
}

#[derive(Debug)]
pub(super) struct BlockUpload {
    data: Vec<u8>,
    block_size: usize,
    /// In segments.
    confirmed: usize,
    sent: usize,
}

impl BlockUpload {
    pub(super) fn new(data: Vec<u8>, block_size: u8) -> Result<Self, Abort> {
        Ok(Self { data, block_size: checked_size(block_size)?, confirmed: 0, sent: 0 })
    }

    pub(super) fn step(
        mut self,
        request: Message,
        replies: &mut Vec<Message>,
    ) -> Result<Progress, Abort> {
        let segments = self.data.len().div_ceil(7).max(1);
        match request[0] & 3 {
            1 => return Ok(Progress::Idle),
            2 if usize::from(request[1]) > self.sent => return Err(SEQUENCE),
            2 => {
                self.confirmed += usize::from(request[1]);
                self.block_size = checked_size(request[2])?;
            }
            _ => {}
        }
        self.sent = self.block_size.min(segments - self.confirmed);
        for (number, segment) in (1..).zip(self.confirmed..self.confirmed + self.sent) {
            let last = if segment + 1 == segments { 0x80 } else { 0 };
            replies.push(padded(last | number, self.data.chunks(7).nth(segment).unwrap_or(&[])));
        }
        if self.sent == 0 {
            let unused = (7 * segments - self.data.len()) as u8;
            replies.push(padded(0xC1 | unused << 2, &checksum(&self.data)));
        }
        Ok(Progress::UploadingBlocks(self))
    }
}

#[derive(Debug)]
pub(super) struct BlockDownload {
    data: Vec<u8>,
    size: Option<usize>,
    has_checksum: bool,
    received: u8,
    is_complete: bool,
}

impl BlockDownload {
    pub(super) const SIZE: u8 = 16;

    pub(super) fn new(has_checksum: bool, size: Option<usize>) -> Self {
        Self { data: Vec::new(), size, has_checksum, received: 0, is_complete: false }
    }

    pub(super) fn step(
        mut self,
        request: Message,
        place: Place,
        store: &mut impl Store,
        replies: &mut Vec<Message>,
    ) -> Result<Progress, Abort> {
        if self.is_complete {
            return self.end(request, place, store, replies);
        }
        let (number, is_last) = (request[0] & 0x7F, request[0] & 0x80 != 0);
        if number == 0 || number > Self::SIZE {
            return Err(SEQUENCE);
        }
        if number == self.received + 1 {
            self.data.extend(&request[1..]);
            (self.received, self.is_complete) = (number, is_last);
        }
        if is_last || number == Self::SIZE {
            replies.push(padded(0xA2, &[std::mem::take(&mut self.received), Self::SIZE]));
        }
        match self.data.len() > MAX_DOWNLOAD + 7 {
            true => Err(sdo::TOO_LONG),
            false => Ok(Progress::DownloadingBlocks(self)),
        }
    }

    fn end(
        self,
        request: Message,
        place: Place,
        store: &mut impl Store,
        replies: &mut Vec<Message>,
    ) -> Result<Progress, Abort> {
        let data = &self.data[..self.data.len() - usize::from(request[0] >> 2 & 7)];
        match () {
            () if request[0] & 0xE1 != 0xC1 => Err(sdo::UNKNOWN_COMMAND),
            () if self.size.is_some_and(|size| size != data.len()) => Err(sdo::WRONG_LENGTH),
            () if self.has_checksum && request[1..3] != checksum(data) => Err(CHECKSUM),
            () => store.write(place, data),
        }?;
        replies.push(padded(0xA1, &[]));
        Ok(Progress::Idle)
    }
}

#[derive(Debug, Default)]
pub(super) enum Progress {
    #[default]
    Idle,
    Uploading {
        rest: Vec<u8>,
        toggle: u8,
    },
    Downloading {
        data: Vec<u8>,
        size: Option<usize>,
        toggle: u8,
    },
    UploadingBlocks(BlockUpload),
    DownloadingBlocks(BlockDownload),
}
