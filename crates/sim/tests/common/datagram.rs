//! Takes a captured EtherCAT frame apart.

pub(crate) struct Datagram<'a> {
    pub(crate) command: u8,
    pub(crate) address: u16,
    pub(crate) register: u16,
    pub(crate) data: &'a [u8],
    pub(crate) working_counter: u16,
}

pub(crate) fn datagrams(frame: &[u8]) -> Vec<Datagram<'_>> {
    let word = |at: usize| u16::from_le_bytes([frame[at], frame[at + 1]]);
    let (mut all, mut at) = (Vec::new(), 16);
    loop {
        let (flags, command) = (word(at + 6), frame[at]);
        let end = at + 10 + usize::from(flags & 0x7FF);
        let (address, register) = (word(at + 2), word(at + 4));
        all.push(Datagram {
            command,
            address,
            register,
            data: &frame[at + 10..end],
            working_counter: word(end),
        });
        if flags & 0x8000 == 0 {
            return all;
        }
        at = end + 2;
    }
}
