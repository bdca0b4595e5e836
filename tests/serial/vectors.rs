//! The manuals' examples. The master makes each request and the simulator each reply; each reads
//! what the other made, and the bytes are compared with the manuals'.

use crate::support::*;
use servobus::serial::vpv::{self, Register::*};

struct Recorder {
    sim: SerialSimulation,
    frames: Vec<(&'static str, Vec<u8>)>,
}

impl Recorder {
    fn fit(&mut self, devices: impl IntoIterator<Item = SerialDevice>) {
        self.sim = SerialSimulation::new(devices);
    }

    fn exchange(&mut self, request: Vec<u8>) -> Vec<u8> {
        self.sim.send(&request);
        let replies = wait(&self.sim, ms(60));
        self.frames.push(("request", request));
        self.frames.extend(replies.iter().map(|reply| ("response", reply.clone())));
        replies.concat()
    }

    fn modbus(&mut self, station: u8, framing: Framing, request: Request<'_>) -> Option<Vec<u16>> {
        let reply = self.exchange(request.emit(Station::new(station), framing));
        Some(request.parse_reply(Station::new(station), framing, &reply)?.1.unwrap())
    }

    fn multi(&mut self, commands: [MultiCommand; 2]) -> [(bool, i32); 2] {
        let order = |it: u8| {
            MultiOrder::new(
                Station::new(it + 1),
                PositionFormat::TurnsAndSteps,
                commands[usize::from(it)],
            )
        };
        let orders = [0, 1].map(order);
        let bytes = self.exchange(MultiOrder::emit(&orders));
        orders.map(|it| it.parse_reply(&bytes).unwrap().1).map(|it| (it.is_accepted, it.position))
    }

    fn lite(&mut self, parts: &[(LiteCommand, u8)]) -> Vec<(bool, Vec<i16>)> {
        let order = |(&(command, fields), at)| {
            LiteOrder::new(Station::new(at), command, LiteFields::from_bits_retain(fields))
        };
        let orders: Vec<_> = parts.iter().zip(1..).map(order).collect();
        let bytes = self.exchange(LiteOrder::emit(&orders, Framing::Rtu));
        let words = |reply: LiteReply| {
            LiteFields::all().iter().filter_map(|it| Some(reply.word(it)? as i16)).collect()
        };
        let replies = orders.iter().map(|it| it.parse_reply(Framing::Rtu, &bytes).unwrap().1);
        replies.map(|reply| (reply.is_accepted(), words(reply))).collect()
    }

    fn vpv(&mut self, station: u8, request: vpv::Request<'_>) -> Vec<u16> {
        let reply = self.exchange(request.emit(Station::new(station)));
        request.parse_reply(Station::new(station), &reply).unwrap().1.unwrap()
    }
}

fn asda_a3(on: &mut Recorder) {
    let drive = SerialDevice::asda_a3().preset(0x0200, 0x1F40_00B1);
    for (framing, drive) in [(Framing::Rtu, drive.clone()), (Framing::Ascii, drive.ascii(true))] {
        on.fit([drive.clone(), drive.station(0x7F)]);
        assert_eq!(on.modbus(1, framing, Request::Read(0x0200, 2)), Some(vec![0x00B1, 0x1F40]));
        assert_eq!(on.modbus(1, framing, Request::Write(0x0200, 0x64)), Some(vec![]));
        assert_eq!(on.modbus(1, framing, Request::WriteMany(0x0112, &[3000, 0])), Some(vec![]));
        assert_eq!(on.modbus(1, framing, Request::Read(0x0101, 2)).unwrap().len(), 2);
        assert_eq!(on.modbus(0x7F, framing, Request::Read(0x05C4, 1)).unwrap().len(), 1);
    }
}

fn multi_drive(on: &mut Recorder) {
    use MultiCommand::*;
    on.fit([0; 2].map(|_| SerialDevice::ev().shaft_at(0.0016)));
    assert_eq!(on.multi([MoveBy(16); 2]), [(false, 16); 2]);
    on.multi([Enable; 2]);
    assert_eq!(on.multi([MoveBy(16); 2]), [(true, 16); 2]);

    on.fit([0; 2].map(|_| SerialDevice::ev().shaft_at(100.55)));
    on.multi([Enable; 2]);
    assert_eq!(on.multi([Run(300), Run(-300)]), [(true, 1_005_500); 2]);
    wait(&on.sim, ms(200));
    assert_eq!([0, 1].map(|it| on.sim.device(it).axis.velocity), [5.0, -5.0]);
    assert!(on.multi([Stop; 2]).iter().all(|reply| reply.0));
    on.multi([RetargetTo(3_002_000), RetargetTo(3_101_500)]);
    wait(&on.sim, ms(6000));
    assert_eq!(on.multi([Report; 2]), [(true, 3_002_000), (true, 3_101_500)]);
}

fn multi_drive_lite(on: &mut Recorder) {
    use LiteCommand::*;
    // Enabled from power-up, so that it refuses EN-ON. Eight poles make 24 counts a turn.
    let drive = SerialDevice::ev_lite().preset(0x020D, 0).preset(0x4609, 100);
    on.fit([
        drive.clone().shaft_at(500.0 / 24.0),
        drive.shaft_at(-500.0 / 24.0).preset(0x4607, 2450),
    ]);
    assert_eq!(on.lite(&[(Run(0), 0x01), (Run(0), 0x10)]), [(true, vec![0]), (true, vec![0])]);
    let replies = on.lite(&[(Run(300), 0x03), (Run(-300), 0x23)]);
    assert_eq!(replies, [(true, vec![0, 500]), (true, vec![0, -500, 2450])]);
    wait(&on.sim, ms(200));
    assert_eq!(on.lite(&[(Run(0), 4), (Run(0), 4)]), [(true, vec![300]), (true, vec![-300])]);
    on.lite(&[(Run(256), 4)]);
    wait(&on.sim, ms(200));
    for (command, is_accepted) in [(Report, true), (Enable, false)] {
        assert_eq!(on.lite(&[(command, 0x04)]), [(is_accepted, vec![256])]);
        assert_eq!(on.lite(&[(command, 0x64)]), [(is_accepted, vec![256, 2400, 100])]);
    }
}

fn ev_registers(on: &mut Recorder) {
    on.fit([0; 2].map(|_| SerialDevice::ev().preset(0x0800, 0).preset(0x020D, 0)));
    let mut ask = |station, request| on.modbus(station, Framing::Rtu, request);
    assert_eq!(ask(1, Request::Read(0x0308, 2)), Some(vec![3000, 3000]));
    assert_eq!(ask(2, Request::WriteMany(0x3F08, &[300, 600, 300, 600])), Some(vec![]));
    for (address, value) in [(0x3F08, 300), (0x1400, 1), (0x3F08, 1000), (0x1400, 0), (0x1400, 8)] {
        assert_eq!(ask(1, Request::Write(address, value)), Some(vec![]));
    }
    assert_eq!(ask(0, Request::Write(0x1400, 0x0D)), None);
    assert_eq!(ask(0, Request::WriteMany(0x3F08, &[1000, 500])), None);
    assert_eq!(ask(2, Request::Read(0x3F08, 2)), Some(vec![1000, 500]));
}

fn vpv(on: &mut Recorder) {
    use vpv::Request::*;
    on.fit([SerialDevice::vpv(), SerialDevice::vpv().station(10)]);
    assert_eq!(on.vpv(1, Read(D(0), 2)), [0, 0]);
    on.vpv(1, Write(D(0), &[0, 0]));
    on.vpv(10, Write(R(1146), &[10_000, 0]));
    on.vpv(10, WriteWide(R(1146), &[10_000, 0]));
    on.vpv(10, WriteBits(0, &[true, false, false, false]));
    on.vpv(10, WriteBits(3, &[true, true]));
    assert_eq!(on.vpv(10, ReadBits(0, 8)), [1, 0, 0, 1, 1, 0, 0, 0]);
    for (number, level) in [(0x00, false), (0x07, true), (0x0A, true), (0x0B, true), (0x1E, true)] {
        on.vpv(10, WriteBits(number, &[level]));
    }
    wait(&on.sim, ms(100));
    for request in [Read(D(2), 4), ReadWide(D(2), 4)] {
        let words = on.vpv(10, request);
        let value = |at: usize| vpv::WordOrder::LowFirst.join([words[at], words[at + 1]]);
        assert_eq!([value(0), value(2)], [360_000, 1_800_000]);
    }
    on.vpv(10, Watch(&[D(2), D(3), D(808)]));
    assert_eq!(on.vpv(10, ReadWatched(3)), [0x7E40, 0x0005, 0x0C98]);

    // The simulated line has no parity, so this reply is only read.
    let refusal = b"\x1501FF01\r\n".to_vec();
    assert_says(Read(D(0), 2).parse_reply(ONE, &refusal).unwrap().1, "NAK 01: parity error");
    on.frames.push(("response", refusal));
}

fn all_frames() -> Vec<(&'static str, Vec<u8>)> {
    let mut recorder = Recorder { sim: SerialSimulation::new([]), frames: Vec::new() };
    for examples in [asda_a3, multi_drive, multi_drive_lite, ev_registers, vpv] {
        examples(&mut recorder);
    }
    recorder.frames
}

#[test]
fn the_manuals_examples_give_the_manuals_values() {
    let read_two_words = vec![0x01, 0x03, 0x02, 0x00, 0x00, 0x02, 0xC5, 0xB3];
    assert_eq!(all_frames()[0], ("request", read_two_words));
}

#[test]
#[ignore = "needs the manuals' folder in SERVOBUS_MANUALS"]
fn every_serial_frame_of_the_manuals_is_made_byte_for_byte() {
    let folder = std::env::var("SERVOBUS_MANUALS").expect("SERVOBUS_MANUALS");
    let table = std::fs::read_to_string(format!("{folder}/vectors.tsv")).unwrap();
    let rows: Vec<_> = table.lines().skip(1).filter(|row| !row.contains("CANopen")).collect();
    let frames = all_frames();
    for row in &rows {
        let cells: Vec<_> = row.split('\t').collect();
        let bytes = cells[4].split(' ').map(|it| u8::from_str_radix(it, 16).unwrap()).collect();
        assert!(frames.contains(&(cells[2], bytes)), "{row}");
    }
    assert_eq!(rows.len(), 73);
}

#[test]
fn negative_positions_are_written_as_the_manual_shows() {
    let data =
        |format| MultiOrder::emit(&[MultiOrder::new(ONE, format, MultiCommand::MoveBy(-22_500))]);
    assert_eq!(data(PositionFormat::TurnsAndSteps)[5..9], [0xFF, 0xFD, 0x1D, 0x4C]);
    assert_eq!(data(PositionFormat::Steps)[5..9], [0xFF, 0xFF, 0xA8, 0x1C]);
}
