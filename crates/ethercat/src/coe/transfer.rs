use super::Mailbox;
use super::information::Query;
use crate::Failure;
use servobus_od::Address;

#[derive(Debug, Clone, Copy)]
enum Kind {
    Upload,
    Download,
    Information(Query),
}

/// An SDO transfer. It brings its own buffer, so that running it allocates nothing.
#[derive(Debug)]
pub struct Transfer {
    kind: Kind,
    address: Address,
    is_complete_access: bool,
    data: Vec<u8>,
    outcome: Result<(), Failure>,
}

impl Transfer {
    fn new(kind: Kind, address: Address, data: Vec<u8>) -> Self {
        Self { kind, address, is_complete_access: false, data, outcome: Ok(()) }
    }

    /// Reads an object into `buffer`, whose capacity is the limit.
    pub fn upload(address: Address, buffer: Vec<u8>) -> Self {
        Self::new(Kind::Upload, address, buffer)
    }

    /// Writes `data` to an object.
    pub fn download(address: Address, data: Vec<u8>) -> Self {
        Self::new(Kind::Download, address, data)
    }

    /// Covers all entries of the object from its sub-index on, which must be 0 or 1.
    pub fn complete_access(self) -> Self {
        Self { is_complete_access: true, ..self }
    }

    /// Lists the indices of all objects.
    pub(crate) fn object_list(buffer: Vec<u8>) -> Self {
        Self::new(Kind::Information(Query::List), Address::new(0, 0), buffer)
    }

    pub(crate) fn object_description(index: u16, buffer: Vec<u8>) -> Self {
        Self::new(Kind::Information(Query::Object), Address::new(index, 0), buffer)
    }

    pub(crate) fn entry_description(address: Address, buffer: Vec<u8>) -> Self {
        Self::new(Kind::Information(Query::Entry), address, buffer)
    }

    /// The buffer, and how the transfer ended.
    pub fn into_parts(self) -> (Vec<u8>, Result<(), Failure>) {
        (self.data, self.outcome)
    }

    pub(crate) fn fail(&mut self, failure: Failure) {
        self.outcome = Err(failure);
    }

    pub(crate) fn outcome(&self) -> Result<(), Failure> {
        self.outcome
    }

    pub(crate) async fn run(&mut self, mailbox: &mut Mailbox) {
        let (address, whole) = (self.address, self.is_complete_access);
        self.outcome = match self.kind {
            Kind::Upload => mailbox.upload(address, whole, &mut self.data).await,
            Kind::Download => mailbox.download(address, whole, &self.data).await,
            Kind::Information(query) => mailbox.ask(query, address, &mut self.data).await,
        };
    }
}
