"""python-canopen as a drive for our master: canopen_node.py EDS

It prints its port, serves as node 5 until standard input ends, and prints what it saw as JSON.
The library does NMT, heartbeat, SDO and the PDO layout. The drive itself is an ideal one.
"""

import json
import sys

import canopen
from canopen.objectdictionary import DOMAIN, NUMBER_TYPES, VISIBLE_STRING, ODVariable
from canopen_wire import connect

NODE = 5
STATUSWORDS = {0x06: 0x0231, 0x07: 0x0233, 0x0F: 0x1237}
SWITCH_ON_DISABLED = 0x0250


def make_node(eds: str) -> canopen.LocalNode:
    node = canopen.LocalNode(NODE, eds)
    dictionary = node.object_dictionary
    for entry in dictionary.values():
        for variable in [entry] if isinstance(entry, ODVariable) else entry.values():
            if variable.default is None and variable.data_type in NUMBER_TYPES:
                variable.default = 0
    for index, data_type, default in (
        (0x1008, VISIBLE_STRING, "A node of python-canopen"),
        (0x5000, DOMAIN, b"-"),
    ):
        variable = ODVariable(f"Object {index:X}", index)
        variable.data_type, variable.default = data_type, default
        dictionary.add_object(variable)
    node.sdo[0x6502].raw = 0x6D
    # The EDS has no default, and a drive with a torque limit of 0 is not enabled.
    node.sdo[0x6072].raw = 3000
    node.sdo[0x6093][1].raw = 128
    node.sdo[0x6093][2].raw = 1
    node.sdo[0x6064].raw = 131_072
    return node


class Drive:
    def __init__(self, node: canopen.LocalNode) -> None:
        self.node = node
        self.heartbeats = 0
        self.consumer = 0
        self.cycle_us = 0
        self.was_enabled = False

    def on_nmt(self, _id: int, data: bytearray, _time: float) -> None:
        if data == bytes([1, NODE]):
            self.node.rpdo.read()
            self.node.tpdo.read()
            self.consumer = self.node.sdo[0x1016][1].raw
            self.cycle_us = self.node.sdo[0x1006].raw

    def on_heartbeat(self, _id: int, data: bytearray, _time: float) -> None:
        self.heartbeats += data == b"\x05"

    def on_sync(self, _id: int, _data: bytearray, _time: float) -> None:
        node = self.node
        if node.nmt.state != "OPERATIONAL":
            return
        for pdo in node.tpdo.values():
            if pdo.enabled and pdo.trans_type == 1:
                for variable in pdo:
                    variable.data = node.get_data(variable.index, variable.subindex)
                pdo.transmit()
        for pdo in node.rpdo.values():
            if pdo.enabled and pdo.timestamp is not None:
                for variable in pdo:
                    node.set_data(variable.index, variable.subindex, bytes(variable.data))
        command = node.sdo[0x6040].raw & 0x0F
        node.sdo[0x6041].raw = STATUSWORDS.get(command, SWITCH_ON_DISABLED)
        node.sdo[0x6061].raw = node.sdo[0x6060].raw
        if command == 0x0F:
            node.sdo[0x6064].raw = node.sdo[0x60C1][1].raw
            if not self.was_enabled:
                node.emcy.send(0x4210, 0x08, b"warm!")
            self.was_enabled = True


def main() -> None:
    network, port = connect()
    node = make_node(sys.argv[1])
    network.add_node(node)
    drive = Drive(node)
    network.subscribe(0x000, drive.on_nmt)
    network.subscribe(0x080, drive.on_sync)
    network.subscribe(0x77F, drive.on_heartbeat)
    node.nmt.state = "PRE-OPERATIONAL"
    print(port, flush=True)
    sys.stdin.read()
    seen = {
        "state": node.nmt.state,
        "position": node.sdo[0x6064].raw,
        "controlword": node.sdo[0x6040].raw,
        "cycle_us": drive.cycle_us,
        "cycle_us_left": node.sdo[0x1006].raw,
        "consumer": drive.consumer,
        "heartbeats": drive.heartbeats,
    }
    print(json.dumps(seen), flush=True)
    network.disconnect()


if __name__ == "__main__":
    main()
