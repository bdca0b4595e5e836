//! What a device held before the master changed it.

use super::download::{Download, LONGEST_COMPARED, Ownership};
use super::list::{self, List};
use crate::Failure;
use crate::coe::Mailbox;

#[derive(Debug, Default)]
pub(super) struct Journal {
    lists: Vec<List>,
    /// In the order of their first change.
    values: Vec<Download>,
}

impl Journal {
    pub(super) fn has_list(&self, index: u16) -> bool {
        self.lists.iter().any(|list| list.index() == index)
    }

    /// To be called before the list at `index` gets `length` items.
    pub(super) async fn note_list(
        &mut self,
        mailbox: &mut Mailbox,
        index: u16,
        length: usize,
    ) -> Result<(), Failure> {
        if !self.has_list(index) {
            self.lists.extend(List::read(mailbox, index).await?);
        }
        match self.lists.iter_mut().find(|list| list.index() == index) {
            Some(list) => list.read_spare(mailbox, length).await,
            None => Ok(()),
        }
    }

    /// Makes those downloads that change something, and notes the values before them.
    pub(super) async fn download(
        &mut self,
        mailbox: &mut Mailbox,
        downloads: &[Download],
    ) -> Result<(), Failure> {
        let mut found = Vec::with_capacity(LONGEST_COMPARED);
        for download in downloads {
            let address = download.address;
            if download.is_held(mailbox, &mut found).await? {
                continue;
            }
            let is_list = list::is_list(address.index);
            if is_list {
                self.note_list(mailbox, address.index, address.sub_index.into()).await?;
            }
            let is_first = !self.values.iter().any(|value| value.address == address);
            if download.write(mailbox).await? && is_first && !is_list && !found.is_empty() {
                self.values.push(Download { data: found.clone(), ..download.clone() });
            }
        }
        Ok(())
    }

    /// Leaves the device the values that the program and its description asked for.
    pub(super) fn forget_owned(&mut self) {
        self.values.retain(|value| value.ownership == Ownership::Borrowed);
    }

    /// Puts back all that the device in PRE-OP takes back, and returns its first refusal.
    pub(super) async fn put_back(
        &self,
        mailbox: &mut Mailbox,
        has_complete_access: bool,
    ) -> Result<(), Failure> {
        let (mut scratch, mut outcome) = (Vec::with_capacity(LONGEST_COMPARED), Ok(()));
        for value in self.values.iter().rev() {
            let value = Download { ownership: Ownership::Owned, ..value.clone() };
            match value.write_if_differing(mailbox, &mut scratch).await {
                refusal @ Err(Failure::Aborted { .. }) => outcome = outcome.and(refusal),
                other => other?,
            }
        }
        outcome.and(list::write_differing(mailbox, &self.lists, has_complete_access).await)
    }
}
