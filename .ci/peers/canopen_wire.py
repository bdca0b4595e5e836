"""Two joined pseudo-terminals, and python-canopen on one of them."""

import os
import threading
import tty

import canopen


def _copy(source: int, sink: int) -> None:
    while data := os.read(source, 4096):
        os.write(sink, data)


def joined_ports() -> tuple[str, str]:
    """Returns the paths of two ports, each of which reads what the other writes."""
    (near, near_port), (far, far_port) = os.openpty(), os.openpty()
    for port in (near_port, far_port):
        tty.setraw(port)
    for source, sink in ((near, far), (far, near)):
        threading.Thread(target=_copy, args=(source, sink), daemon=True).start()
    return os.ttyname(near_port), os.ttyname(far_port)


def connect() -> tuple[canopen.Network, str]:
    """Returns the network, and the path of the port at the other end."""
    near, far = joined_ports()
    network = canopen.Network()
    network.connect(interface="slcan", channel=near, bitrate=500_000, sleep_after_open=0)
    return network, far
