"""durand as a drive for our master.

It prints its port, serves as node 7 until standard input ends, and prints what it saw as JSON.
The library does NMT, heartbeat, SYNC, SDO and the PDOs. The drive itself is an ideal one in CSP.
"""

import json
import sys
import threading

import can
import durand
from canopen_wire import joined_ports
from durand import DatatypeEnum as Type
from durand.scheduler import SyncScheduler

NODE = 7
STATUSWORDS = {0x06: 0x0231, 0x07: 0x0233, 0x0F: 0x1237}
SWITCH_ON_DISABLED = 0x0250
OBJECTS = (
    (0x1000, Type.UNSIGNED32, "ro", 0x20192),
    (0x1008, Type.VISIBLE_STRING, "ro", b"A node of durand"),
    (0x5000, Type.DOMAIN, "rw", b"-"),
    (0x6040, Type.UNSIGNED16, "rw", 0),
    (0x6041, Type.UNSIGNED16, "ro", SWITCH_ON_DISABLED),
    (0x6060, Type.INTEGER8, "rw", 0),
    (0x6061, Type.INTEGER8, "ro", 0),
    (0x6064, Type.INTEGER32, "ro", 10_000),
    (0x607A, Type.INTEGER32, "rw", 0),
    (0x6502, Type.UNSIGNED32, "ro", 0x80),
)


def communication(dictionary: durand.object_dictionary.ObjectDictionary) -> list[int]:
    """The heartbeat time, and each PDO's COB-ID, transmission type and mapping."""
    places = [(0x1017, 0)]
    for index in [*range(0x1400, 0x1404), *range(0x1800, 0x1804)]:
        places += [(index, 1), (index, 2), *((index + 0x200, entry) for entry in range(9))]
    return [dictionary.read(*place) for place in places]


class Drive:
    def __init__(self, node: durand.Node) -> None:
        self.dictionary = node.object_dictionary
        self.largest_step = 0
        node.sync.callbacks.add(self.on_sync)

    def on_sync(self) -> None:
        read, write = self.dictionary.read, self.dictionary.write
        command = read(0x6040, 0) & 0x0F
        write(0x6041, 0, STATUSWORDS.get(command, SWITCH_ON_DISABLED))
        write(0x6061, 0, read(0x6060, 0))
        if command == 0x0F:
            self.largest_step = max(self.largest_step, abs(read(0x607A, 0) - read(0x6064, 0)))
            write(0x6064, 0, read(0x607A, 0))


def main() -> None:
    near, far = joined_ports()
    scheduler = SyncScheduler()
    durand.set_scheduler(scheduler)
    threading.Thread(target=scheduler.run, daemon=True).start()
    bus = can.Bus(interface="slcan", channel=near, bitrate=500_000, sleep_after_open=0)
    network = durand.CANBusNetwork(bus)
    node = durand.MinimalNode(network, NODE)
    dictionary = node.object_dictionary
    for index, data_type, access, value in OBJECTS:
        dictionary[index] = durand.Variable(data_type, access, value)
    drive = Drive(node)
    found = communication(dictionary)
    print(far, flush=True)
    sys.stdin.read()
    seen = {
        "state": node.nmt.state.name,
        "position": dictionary.read(0x6064, 0),
        "controlword": dictionary.read(0x6040, 0),
        "largest_step": drive.largest_step,
        "is_as_found": communication(dictionary) == found,
    }
    print(json.dumps(seen), flush=True)
    network.stop()
    bus.shutdown()


if __name__ == "__main__":
    main()
